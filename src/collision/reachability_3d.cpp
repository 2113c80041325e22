#include "collision/reachability_3d.hpp"

#include "base/float_tolerances.hpp"
#include "collision/medial_axis.hpp"
#include "geometry/box_distance.hpp"

namespace clearway {
namespace {

/// Whether the body overlaps an obstacle at every position in `cell`. The distance to one cube is
/// convex, so its maximum over an octant of the cell is at the corner farthest from that cube.
bool is_impassable(const DiscChecker& checker, const Cell& cell) {
  const Shape& shape = checker.shape();
  const double radius = checker.radius() - frame_error;
  unsigned open_octants = 0xFF;
  const auto close_octants = [&](const Cell& obstacle) {
    for (int octant = 0; octant < 8; ++octant) {
      Point farthest = centre(cell);
      for (int axis = 0; axis < 3; ++axis) {
        const int side = (octant >> axis & 1) * 2 - 1;
        if ((obstacle[axis] - cell[axis]) * side < 0) farthest[axis] += side * 0.5;
      }
      if (norm(get_offset_from_box({obstacle, obstacle}, farthest)) < radius)
        open_octants &= ~(1U << octant);
    }
    return open_octants != 0;
  };
  for (int side = 0; side < 6 && checker.map().border_is_blocked(); ++side) {
    Cell outside = cell;
    outside[side / 2] = side % 2 == 0 ? -1 : shape.size(side / 2);
    close_octants(outside);
  }
  checker.map().blocked().all_set_in(shape.grown({cell, cell}, static_cast<int>(radius) + 1),
                                     close_octants);
  return open_octants == 0;
}

}  // namespace

bool is_unreachable_3d(const DiscChecker& checker, const Point& start, const Point& goal,
                       const Cancellation& cancellation) {
  const Shape& shape = checker.shape();
  const Level passable_level = level_above(checker.radius() + checker.half_diagonal());
  // Off the medial axis, the half of a valid cell that faces away from the obstacle is open.
  const auto is_open = [&](const Cell& cell, Level level) {
    return level >= passable_level ||
           (level >= checker.min_level() &&
            (classify_medial_box(checker, {cell, cell}) == MedialKind::none ||
             !is_impassable(checker, cell)));
  };
  const int min_layer = shape.nearest_cell({0, 0, checker.map().heights().low - frame_error})[2];
  const int max_layer = shape.nearest_cell({0, 0, checker.map().heights().high + frame_error})[2];
  const Cell last = shape.nearest_cell(goal);

  BitGrid visited(shape);
  std::vector<Box> runs;
  // Queues each run of open cells in a row that intersects the columns `first` to `end`.
  const auto enqueue_runs = [&](int first, int end, int y, int z) {
    const std::size_t row = shape.row({0, y, z});
    const Level* levels = checker.field().row(row);
    for (int word = first / 64; word <= end / 64; ++word) {
      const std::uint64_t column_mask = BitGrid::run_in(word, first, end);
      for (std::uint64_t unvisited = 0; (unvisited = column_mask & ~visited.row(row)[word]) != 0;) {
        const int x = word * 64 + std::countr_zero(unvisited);
        Box run{{x, y, z}, {x, y, z}};
        const auto is_column_open = [&](int column) {
          return is_open({column, y, z}, levels[column]);
        };
        if (is_column_open(x)) {
          while (run.low[0] > 0 && is_column_open(run.low[0] - 1)) --run.low[0];
          while (run.high[0] + 1 < shape.size(0) && is_column_open(run.high[0] + 1)) ++run.high[0];
          runs.push_back(run);
        }
        visited.set_run(row, run.low[0], run.high[0], true);
      }
    }
  };
  const Cell first = shape.nearest_cell(start);
  enqueue_runs(first[0], first[0], first[1], first[2]);
  for (std::size_t count = 0; !runs.empty(); ++count) {
    cancellation.check_sometimes(count);
    const Box run = runs.back();
    runs.pop_back();
    if (run.contains(last)) return false;
    for (const Cell& step : {Cell{0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}}) {
      const Cell next = moved(run.low, step);
      if (shape.contains(next) && next[2] >= min_layer && next[2] <= max_layer)
        enqueue_runs(run.low[0], run.high[0], next[1], next[2]);
    }
  }
  return true;
}

}  // namespace clearway
