// A cell's clearance can change only if a changed cell is no farther than its nearest obstacle
// was. Those cells form a star-shaped region around the change, which a growing box encloses; the
// transform of a slightly larger window then gives their new values.
#include <map>
#include <optional>

#include "map/distance_transform.hpp"

namespace clearway {
namespace {

/// If more than 1 / this of the cells have changed, a rebuild is faster than a repair.
constexpr std::size_t cells_per_repairable_change = 16;

std::vector<Box> cluster_cells(const std::vector<Cell>& cells) {
  std::map<Cell, Box> by_block;
  for (const Cell& cell : cells) {
    Box& box = by_block.try_emplace({cell[0] / 64, cell[1] / 64, cell[2] / 64}, Box{cell, cell})
                   .first->second;
    box = box.including(cell);
  }
  std::vector<Box> boxes;
  for (const auto& [block, box] : by_block) {
    const Box merged = boxes.empty() ? box : boxes.back().including(box.low).including(box.high);
    if (!boxes.empty() && std::max({merged.extent(0), merged.extent(1), merged.extent(2)}) <= 64) {
      boxes.back() = merged;
    } else {
      boxes.push_back(box);
    }
  }
  return boxes;
}

Cell clamp_to_box(const Box& box, Cell cell) {
  for (int axis = 0; axis < 3; ++axis)
    cell[axis] = std::clamp(cell[axis], box.low[axis], box.high[axis]);
  return cell;
}

bool is_face_affected(const ClearanceField& before, const Box& change, const Box& face) {
  // The edge of the star-shaped region can pass between cell centres.
  constexpr double slack = 2;
  bool is_affected = false;
  face.for_each([&](const Cell& cell) {
    is_affected = is_affected || distance(cell, clamp_to_box(change, cell)) <=
                                     clearance_of(before.at(cell)) + slack;
  });
  return is_affected;
}

Box find_affected_box(const ClearanceField& before, const Box& change,
                      const Cancellation& cancellation) {
  const Shape& shape = before.shape();
  Box box = change;
  for (bool has_grown = true; has_grown;) {
    cancellation.check();
    has_grown = false;
    for (int side = 0; side < 2 * shape.dims(); ++side) {
      const int axis = side / 2;
      const bool is_upper = side % 2 == 1;
      int& edge = is_upper ? box.high[axis] : box.low[axis];
      const int limit = is_upper ? shape.size(axis) - 1 : 0;
      Box face = box;
      face.low[axis] = face.high[axis] = edge;
      if (edge == limit || !is_face_affected(before, change, face)) continue;
      const int stride = 4 + box.extent(axis) / 16;
      edge = is_upper ? std::min(edge + stride, limit) : std::max(edge - stride, limit);
      has_grown = true;
    }
  }
  return box;
}

template <typename Visit>
void for_each_row_start(Box box, Visit visit) {
  box.high[0] = box.low[0];
  box.for_each(visit);
}

Cell to_window_cell(const Box& window, const Cell& cell) {
  return {cell[0] - window.low[0], cell[1] - window.low[1], cell[2] - window.low[2]};
}

/// Returns a margin around `box` that contains the nearest obstacle of each of its cells.
int get_required_margin(const ClearanceField& field, const Box& box, const Kernels& kernels) {
  Level max_level = 0;
  for_each_row_start(box, [&](const Cell& cell) {
    const Level* row = field.row(field.shape().row(cell)) + cell[0];
    max_level = std::max(max_level, kernels.max_of_minima(row, row, box.extent(0)));
  });
  return static_cast<int>(std::min(clearance_of(max_level), 2e6)) + 1;
}

/// Updates `field`, a copy of `before`, around the boxes of `changes`. Returns the modified slabs,
/// or nullopt if a rebuild is faster.
std::optional<SlabMask> repair_field(ClearanceField& field, const ClearanceField& before,
                                     const std::vector<Box>& changes, const Obstacles& obstacles,
                                     const BuildContext& context) {
  const Shape& shape = before.shape();
  auto budget = static_cast<std::int64_t>(shape.cells());
  std::vector<std::pair<Box, int>> pending;
  for (const Box& change : changes) {
    const Box box = find_affected_box(before, change, context.cancellation);
    const int margin = get_required_margin(before, box, context.kernels);
    budget -= shape.grown(box, margin).cells();
    if (budget <= 0) return std::nullopt;
    pending.emplace_back(box, margin);
  }

  const Slabs slabs(shape);
  const BuildContext serial_context{context.kernels, 1, context.cancellation};
  SlabMask dirty(slabs.count());
  for (std::size_t next = 0; next < pending.size(); ++next) {
    const Box box = pending[next].first;
    const int margin = pending[next].second;
    const Box window = shape.grown(box, margin);
    const ClearanceField window_field = compute_window_clearance(window, obstacles, serial_context);
    const int required_margin = get_required_margin(
        window_field, {to_window_cell(window, box.low), to_window_cell(window, box.high)},
        context.kernels);
    if (required_margin > margin) {
      const int wider_margin = std::min(required_margin, 2 * margin + 16);
      budget -= shape.grown(box, wider_margin).cells();
      if (budget <= 0) return std::nullopt;
      pending.emplace_back(box, wider_margin);
      continue;
    }
    for_each_row_start(box, [&](const Cell& cell) {
      const Cell local = to_window_cell(window, cell);
      const Level* new_levels = window_field.row(window_field.shape().row(local)) + local[0];
      const std::size_t row = shape.row(cell);
      if (std::equal(new_levels, new_levels + box.extent(0), field.row(row) + cell[0])) return;
      if (!dirty[slabs.of(cell)]) field.detach(slabs.of(cell));
      dirty[slabs.of(cell)] = true;
      std::copy_n(new_levels, box.extent(0), field.writable_row(row) + cell[0]);
    });
  }
  return dirty;
}

/// Appends the cells in which two grids differ, offset by `corner`. Returns false if there are too
/// many for a repair.
bool append_changed_cells(BitGrid previous, const BitGrid& current, const Cell& corner,
                          std::vector<Cell>& cells) {
  previous ^= current;
  return previous.all_set_in(current.shape().box(), [&](const Cell& cell) {
    cells.push_back(moved(cell, corner));
    return cells.size() <= current.shape().cells() / cells_per_repairable_change;
  });
}

/// Returns the parts of `map_box` below and above `inner` along each axis.
std::vector<Box> get_surrounding_strips(const Box& inner, const Box& map_box) {
  std::vector<Box> strips;
  for (int axis = 0; axis < 3; ++axis) {
    if (inner.low[axis] > map_box.low[axis])
      strips.emplace_back(map_box).high[axis] = inner.low[axis] - 1;
    if (inner.high[axis] < map_box.high[axis])
      strips.emplace_back(map_box).low[axis] = inner.high[axis] + 1;
  }
  return strips;
}

/// Copies the values in `overlap` from `field`, offset by `shift`. The other cells take the nearest
/// copied value, as an initial estimate of their obstacle distance.
ClearanceField shift_field(const ClearanceField& field, const Cell& shift, const Box& overlap) {
  const Shape& shape = field.shape();
  ClearanceField copy(shape);
  for_each_row_start(shape.box(), [&](const Cell& cell) {
    const Cell source = moved(clamp_to_box(overlap, cell), shift);
    const Level* from = field.row(shape.row(source)) + source[0];
    Level* row = copy.writable_row(shape.row(cell));
    std::fill_n(row, overlap.low[0], from[0]);
    Level* rest = std::copy_n(from, overlap.extent(0), row + overlap.low[0]);
    std::fill(rest, row + copy.stride(), from[overlap.extent(0) - 1]);
  });
  return copy;
}

}  // namespace

SlabMask update_distances(ClearanceField& field, const BitGrid& previous,
                          const Obstacles& obstacles, const BuildContext& context) {
  const Shape shape = field.shape();
  if (std::vector<Cell> changed; append_changed_cells(previous, obstacles.cells, {}, changed)) {
    const ClearanceField before = field;
    if (auto dirty = repair_field(field, before, cluster_cells(changed), obstacles, context))
      return *dirty;
  }
  field = compute_window_clearance(shape.box(), obstacles, context);
  SlabMask all_slabs(Slabs(shape).count(), true);
  return all_slabs;
}

ClearanceField shift_distances(const ClearanceField& field, const BitGrid& previous,
                               const Cell& shift, const Obstacles& obstacles,
                               const BuildContext& context) {
  const Shape& shape = field.shape();
  const Box map_box = shape.box();
  const Cell inverse_shift{-shift[0], -shift[1], -shift[2]};
  const Box overlap = shape.grown({inverse_shift, moved(map_box.high, inverse_shift)}, 0);
  const Box previous_overlap{moved(overlap.low, shift), moved(overlap.high, shift)};
  std::vector<Cell> changed;
  if (!append_changed_cells(previous.cropped(previous_overlap), obstacles.cells.cropped(overlap),
                            overlap.low, changed))
    return compute_window_clearance(map_box, obstacles, context);

  std::vector<Box> changes = get_surrounding_strips(overlap, map_box);
  // An obstacle that has left the window counts as a change at the nearest remaining cell.
  const auto clamp_to_overlap = [&](const Cell& previous_cell) {
    return clamp_to_box(overlap, moved(previous_cell, inverse_shift));
  };
  for (const Box& dropped_strip : get_surrounding_strips(previous_overlap, map_box)) {
    if (obstacles.border) {
      changes.push_back(
          {clamp_to_overlap(dropped_strip.low), clamp_to_overlap(dropped_strip.high)});
      continue;
    }
    previous.all_set_in(dropped_strip, [&](const Cell& cell) {
      changed.push_back(clamp_to_overlap(cell));
      return true;
    });
  }
  for (const Box& cluster : cluster_cells(changed)) changes.push_back(cluster);
  const ClearanceField before = shift_field(field, shift, overlap);
  ClearanceField after = before;
  return repair_field(after, before, changes, obstacles, context)
             ? after
             : compute_window_clearance(map_box, obstacles, context);
}

}  // namespace clearway
