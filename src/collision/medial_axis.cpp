#include "collision/medial_axis.hpp"

#include "collision/tuning.hpp"

namespace clearway {
namespace {

// The squared distance to one obstacle has a second difference of 2 along each axis. Where the
// nearest obstacle changes, it drops by at least the two obstacles' separation on that axis.
// `visit` receives the medial cells, and returns whether to continue.
template <int Dim, typename Visit>
void visit_medial_cells(const DiscChecker& checker, const Box& box, Level limit, Visit visit) {
  const ClearanceField& field = checker.field();
  const auto [first, last] = checker.map().allowed();
  const auto min_level_drop = static_cast<std::int64_t>(std::ceil(std::max(
      (checker.radius() + 0.5) / checker.half_diagonal(), tuning::medial_axis.min_level_drop)));
  const Level min_level = checker.min_level();
  for (int z = box.low[2]; z <= box.high[2]; ++z) {
    for (int y = box.low[1]; y <= box.high[1]; ++y) {
      const std::size_t row = checker.shape().row({0, y, z});
      const Level* levels = field.row(row);
      const bool is_border_row =
          y == 0 || y == last[1] || (Dim == 3 && (z <= first[2] || z >= last[2]));
      // The previous and the next row along each axis.
      std::array<std::array<const Level*, 2>, Dim> neighbour_rows{};
      if (!is_border_row) neighbour_rows[1] = {field.row(row - 1), field.row(row + 1)};
      if constexpr (Dim == 3) {
        if (!is_border_row)
          neighbour_rows[2] = {field.row(row - last[1] - 1), field.row(row + last[1] + 1)};
      }
      for (int x = box.low[0]; x <= box.high[0]; ++x) {
        const Level level = levels[x];
        if (level < min_level || level >= limit) continue;
        // The border bounds paths even if it is not an obstacle.
        if (is_border_row || x == 0 || x == last[0]) {
          if (!visit({{x, y, z}, level, MedialKind::saddle})) return;
          continue;
        }
        std::int64_t min_sum = std::int64_t{levels[x - 1]} + levels[x + 1];
        for (int axis = 1; axis < Dim; ++axis)
          min_sum = std::min(min_sum,
                             std::int64_t{neighbour_rows[axis][0][x]} + neighbour_rows[axis][1][x]);
        if (2 - (min_sum - 2 * std::int64_t{level}) < min_level_drop) continue;
        Point gradient{static_cast<double>(levels[x + 1]) - levels[x - 1]};
        for (int axis = 1; axis < Dim; ++axis)
          gradient[axis] =
              static_cast<double>(neighbour_rows[axis][1][x]) - neighbour_rows[axis][0][x];
        // The central difference of the squared clearance is 4 * clearance * slope.
        const bool is_flat = dot(gradient, gradient) < 16 * tuning::medial_axis.saddle_slope *
                                                           tuning::medial_axis.saddle_slope * level;
        if (!visit({{x, y, z}, level, is_flat ? MedialKind::saddle : MedialKind::ridge})) return;
      }
    }
  }
}

}  // namespace

MedialKind classify_medial_box(const DiscChecker& checker, const Box& box, Level limit) {
  MedialKind narrowest = MedialKind::none;
  const auto record = [&](const MedialCell& medial) {
    narrowest = medial.kind;
    return narrowest != MedialKind::saddle;
  };
  checker.shape().dims() == 2 ? visit_medial_cells<2>(checker, box, limit, record)
                              : visit_medial_cells<3>(checker, box, limit, record);
  return narrowest;
}

std::vector<MedialCell> find_medial_cells(const DiscChecker& checker, const Box& box) {
  std::vector<MedialCell> medial_cells;
  const auto record = [&](const MedialCell& medial) {
    medial_cells.push_back(medial);
    return true;
  };
  checker.shape().dims() == 2 ? visit_medial_cells<2>(checker, box, infinite_level, record)
                              : visit_medial_cells<3>(checker, box, infinite_level, record);
  return medial_cells;
}

}  // namespace clearway
