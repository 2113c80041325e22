#include "collision/nearest_free_cell.hpp"

#include "base/float_tolerances.hpp"

namespace clearway {
namespace {

/// Searches boxes of doubling size around `from`.
std::optional<Cell> find_nearest_at_level(const Map& map, const Point& from, Level min_level,
                                          double max_distance, const Cancellation& cancellation,
                                          const CellPredicate& accept) {
  const Shape& shape = map.shape();
  const ClearanceField& field = map.clearance();
  const Cell middle = shape.nearest_cell(from);
  const double off_centre = distance(from, centre(middle));
  std::optional<Cell> best;
  double best_distance = max_distance * (1 + float_error);
  for (int half_size = 4;; half_size *= 2) {
    const Box box = shape.grown({middle, middle}, half_size);
    Box row_starts = box;
    row_starts.high[0] = box.low[0];
    row_starts.for_each([&](Cell cell) {
      cancellation.check();
      for (const Level* row = field.row(shape.row(cell)); cell[0] <= box.high[0]; ++cell[0]) {
        if (row[cell[0]] < min_level || distance(from, centre(cell)) >= best_distance ||
            !accept(cell)) {
          continue;
        }
        best = cell;
        best_distance = distance(from, centre(cell));
      }
    });
    if (best_distance + off_centre <= half_size || box == shape.box()) return best;
  }
}

/// Whether the straight line from `from` to `to` enters no blockage, though it may begin in one.
bool is_visible(const Map& map, const Cell& from, const Cell& to) {
  // Traverse backwards, which usually hits a wall sooner than starting deep in unknown space.
  Blockage last = Blockage::none;
  bool is_clear = true;
  for_each_touch(map.shape(), centre(to), centre(from), TouchRule::closed, [&](const Touch& touch) {
    Blockage max_blockage = Blockage::none;
    touch.cells.for_each([&](const Cell& cell) {
      max_blockage = std::max(max_blockage, get_cell_blockage(map, cell));
    });
    is_clear = max_blockage >= last;
    last = max_blockage;
    return is_clear;
  });
  return is_clear;
}

/// Finds the free cells nearest to the occupied cell `from`, to within half a cell.
CellPath find_nearest_faces(const Map& map, const Cell& from, double max_distance,
                            const Cancellation& cancellation, const CellPredicate& accept) {
  const auto is_face = [&](const Cell& cell) {
    return get_cell_blockage(map, cell) == Blockage::none && accept(cell) &&
           is_visible(map, from, cell);
  };
  const std::optional<Cell> nearest =
      find_nearest_at_level(map, centre(from), 1, max_distance, cancellation, is_face);
  CellPath faces;
  if (!nearest) return faces;
  find_nearest_at_level(map, centre(from), 1, distance(from, *nearest) + 0.5, cancellation,
                        [&](const Cell& cell) {
                          if (is_face(cell)) faces.push_back(cell);
                          return false;
                        });
  return faces;
}

}  // namespace

Blockage get_cell_blockage(const Map& map, const Cell& cell) {
  const Occupancy value = map.grid().at(cell);
  const std::optional<BitGrid>& soft = map.grid().soft();
  if (value == Occupancy::occupied && !(map.options().soft_is_free && soft && soft->at(cell)))
    return Blockage::occupied;
  if (value == Occupancy::unknown && (!map.options().unknown_is_free || map.forbids(cell)))
    return Blockage::unknown;
  return map.grid().keeps_out(cell) ? Blockage::keepout : Blockage::none;
}

std::optional<Cell> find_nearest_free_cell(const Map& map, const Point& from, double max_distance,
                                           const Cancellation& cancellation,
                                           const CellPredicate& accept) {
  return find_nearest_at_level(map, from, map.min_level(), max_distance, cancellation, accept);
}

std::optional<Cell> find_nearest_visible_free_cell(const Map& map, const Point& endpoint,
                                                   double max_distance,
                                                   const Cancellation& cancellation,
                                                   const CellPredicate& accept,
                                                   const CellPredicate& is_open_face) {
  const Cell from = get_containing_cell(map.shape(), endpoint);
  const CellPath faces =
      get_cell_blockage(map, from) == Blockage::occupied
          ? find_nearest_faces(map, from, max_distance, cancellation, is_open_face)
          : CellPath{from};
  if (faces.empty()) return std::nullopt;
  return find_nearest_free_cell(map, endpoint, max_distance, cancellation, [&](const Cell& cell) {
    const auto is_visible_from = [&](const Cell& viewpoint) {
      return is_visible(map, viewpoint, cell);
    };
    return accept(cell) && is_visible_from(from) &&
           (faces[0] == from || std::any_of(faces.begin(), faces.end(), is_visible_from));
  });
}

}  // namespace clearway
