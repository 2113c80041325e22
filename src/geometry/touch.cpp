#include "clearway/geometry/touch.hpp"

#include "geometry/segment_traversal.hpp"

namespace clearway {
namespace {

__extension__ using Int128 = __int128;
constexpr std::int64_t fixed_point_scale = 1 << 20;
using FixedPointTraversal = Traversal<Int128, 3, fixed_point_scale>;

FixedPointTraversal::Position to_fixed(const Shape& shape, const Point& point) {
  FixedPointTraversal::Position position{};
  for (int axis = 0; axis < 3; ++axis) {
    position[axis] = std::clamp<std::int64_t>(std::llround((point[axis] + 0.5) * fixed_point_scale),
                                              0, shape.size(axis) * fixed_point_scale);
  }
  return position;
}

Box get_touching_cells(const Shape& shape, const FixedPointTraversal::Position& position) {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.low[axis] = static_cast<int>((position[axis] - 1) / fixed_point_scale);
    box.high[axis] = static_cast<int>(position[axis] / fixed_point_scale);
  }
  return shape.grown(box, 0);
}

}  // namespace

void for_each_touch(const Shape& shape, const Point& from, const Point& to, TouchRule rule,
                    const std::function<bool(const Touch&)>& visit) {
  const FixedPointTraversal::Position start = to_fixed(shape, from);
  const FixedPointTraversal::Position finish = to_fixed(shape, to);
  const Box first = get_touching_cells(shape, start);
  const bool closed = rule == TouchRule::closed;
  // Along an axis with zero displacement, the entire segment may lie on a cell border.
  const auto include_border_cells = [&](Box box) {
    for (int axis = 0; axis < 3; ++axis) {
      if (start[axis] != finish[axis]) continue;
      box.low[axis] = first.low[axis];
      box.high[axis] = first.high[axis];
    }
    return box;
  };

  if (closed && !visit({first, 0, 0})) return;
  FixedPointTraversal traversal(start, finish);
  const auto duration = static_cast<double>(traversal.end_time());
  double entry_fraction = 0;
  while (true) {
    const Int128 exit = std::min(traversal.exit_time(), traversal.end_time());
    const double exit_fraction = static_cast<double>(exit) / duration;
    const Cell cell = traversal.cell();
    if (!visit({include_border_cells({cell, cell}), entry_fraction, exit_fraction})) return;
    if (exit == traversal.end_time()) break;
    const bool at_corner = traversal.cross(exit) > 1;
    if (closed && at_corner &&
        !visit({include_border_cells(Box::spanning(cell, traversal.cell())), exit_fraction,
                exit_fraction})) {
      return;
    }
    entry_fraction = exit_fraction;
  }
  if (closed) visit({get_touching_cells(shape, finish), 1, 1});
}

}  // namespace clearway
