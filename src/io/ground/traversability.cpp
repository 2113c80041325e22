#include "io/ground/traversability.hpp"

#include "io/ground/coverage.hpp"
#include "io/ground/morphology.hpp"

namespace clearway::ground {
namespace {

/// Maximum traversable gradient: below that of a stair, and above what a wheeled robot climbs.
constexpr double max_slope = 0.45;
/// Between distant points, a smaller gradient may be a ramp and is not treated as a step.
constexpr double max_unobserved_slope = 0.15;
/// In metres. A shorter step is noise.
constexpr double min_step_length = 0.4;

/// For each column near measured ground, the offset to the nearest measured column that is
/// reachable without crossing an obstacle.
class NearestFloor {
 public:
  NearestFloor(const BitGrid& measured, const BitGrid& obstacles, int radius)
      : reached_(subtract(measured, obstacles)), offsets_(measured.shape(), {}) {
    std::vector<Cell> frontier;
    subtract(reached_, erode(reached_, 1)).for_each_set([&](const Cell& cell) {
      frontier.push_back(cell);
    });
    // An octagon's radius is up to 1.5 times as many steps along the axes.
    for (int steps = 0; 2 * steps < 3 * radius && !frontier.empty(); ++steps) {
      std::vector<Cell> next;
      for (const Cell& from : frontier) {
        for (const Cell& step : four_neighbours) {
          const Cell cell = moved(from, step);
          if (!reached_.shape().contains(cell) || reached_.at(cell) || obstacles.at(cell)) continue;
          reached_.set(cell, true);
          const Offset to_source = offsets_.at(from);
          offsets_[cell] = {static_cast<std::int16_t>(to_source[0] - step[0]),
                            static_cast<std::int16_t>(to_source[1] - step[1])};
          next.push_back(cell);
        }
      }
      frontier = std::move(next);
    }
  }

  [[nodiscard]] const BitGrid& reached() const { return reached_; }
  [[nodiscard]] Cell find_source(const Cell& cell) const {
    const Offset& to_source = offsets_.at(cell);
    return moved(cell, {to_source[0], to_source[1], 0});
  }

 private:
  using Offset = std::array<std::int16_t, 2>;
  BitGrid reached_;
  Raster<Offset> offsets_;
};

/// Returns the height of `to` above `from` after removing their slope, or 0 if the step is
/// traversable.
double compute_step_height(const LocalPlane& from, const LocalPlane& to, double max_step) {
  const double x = to.x - from.x;
  const double y = to.y - from.y;
  const double rise = to.z - from.z;
  // A plane fitted across a step is tilted, so use the smaller of the two slopes.
  const double first = from.slope_x * x + from.slope_y * y;
  const double second = to.slope_x * x + to.slope_y * y;
  const double step = rise - (std::abs(first) < std::abs(second) ? first : second);
  const double run = std::sqrt(x * x + y * y);
  if (std::abs(rise) > std::max(max_step, max_slope * run)) return rise;
  const double threshold = std::max(max_step, max_unobserved_slope * run);
  // The slopes are estimates, so the raw height difference must exceed the threshold too.
  return std::min(step, rise) > threshold || std::max(step, rise) < -threshold ? step : 0;
}

/// Returns the cells on the lower side of each step, and those on steep ground.
BitGrid find_steps(const Ground& ground, const NearestFloor& nearest, const BitGrid& observed,
                   double max_step) {
  const BitGrid& reached = nearest.reached();
  BitGrid steps(reached.shape());
  reached.for_each_set([&](const Cell& cell) {
    const Cell source = nearest.find_source(cell);
    const LocalPlane plane = ground.get_plane(source);
    if (source == cell && plane.slope() > max_slope) steps.set(cell, true);
    const auto source_at = [&](const Cell& other) {
      return reached.shape().contains(other) && reached.at(other) ? nearest.find_source(other)
                                                                  : source;
    };
    for (const Cell& step : std::span(four_neighbours).first(2)) {
      const Cell next_source = source_at(moved(cell, step));
      const Cell previous_source = source_at(moved(cell, {-step[0], -step[1], 0}));
      const float height = ground.get_height(next_source);
      if (next_source == source ||
          std::max(std::abs(height - plane.z),
                   std::abs(height - ground.get_height(previous_source))) <= max_step)
        continue;
      // In unobserved space, mark a step only between its two source columns.
      if (!observed.at(cell) && dot(offset(cell, source), offset(cell, next_source)) > 0) continue;
      const LocalPlane next = ground.get_plane(next_source);
      if (const double rise = compute_step_height(plane, next, max_step); rise != 0) {
        steps.set(rise > 0 ? cell : moved(cell, step), true);
        continue;
      }
      // A column on a step's face or on a rounded kerb splits the step into two smaller ones.
      const LocalPlane last = ground.get_plane(previous_source);
      if (compute_step_height(last, next, max_step) != 0 &&
          compute_step_height(last, plane, max_step) == 0)
        steps.set(cell, true);
    }
  });
  return steps;
}

/// Removes the 8-connected components that span fewer than `min_extent` cells on both axes.
BitGrid remove_small_components(const BitGrid& cells, int min_extent) {
  BitGrid unvisited = cells;
  BitGrid retained(cells.shape());
  std::vector<Cell> component;
  cells.for_each_set([&](const Cell& first) {
    if (!unvisited.at(first)) return;
    unvisited.set(first, false);
    component.assign(1, first);
    Box box{first, first};
    for (std::size_t next = 0; next < component.size(); ++next) {
      box = box.including(component[next]);
      cells.shape().grown({component[next], component[next]}, 1).for_each([&](const Cell& cell) {
        if (unvisited.at(cell)) component.push_back(cell);
        unvisited.set(cell, false);
      });
    }
    if (std::max(box.extent(0), box.extent(1)) < min_extent) return;
    for (const Cell& cell : component) retained.set(cell, true);
  });
  return retained;
}

/// Returns the columns with points below the ground and no floor above them. Isolated ones are
/// reflections, and are ignored.
BitGrid find_pits(const Ground& ground, const BitGrid& observed, double resolution) {
  // Maximum distance of pit points from each other and from the floor's edge, in metres.
  constexpr double spacing = 0.3;
  const int radius = static_cast<int>(std::ceil(spacing / resolution));
  const BitGrid rim = subtract(dilate(observed, 1), observed);
  BitGrid pits = remove_small_components(
      intersect(dilate(subtract(ground.below_ground(), observed), radius), rim), 3 * radius);
  pits |= dilate(erode(ground.below_ground(), 1), 1);
  return pits;
}

}  // namespace

void mark_traversability(Grid& grid, const Ground& ground, double max_step, int reader_version) {
  const double resolution = grid.frame().resolution();
  const NearestFloor nearest(ground.measured(), grid.occupied(), get_bridging_radius(resolution));
  BitGrid observed = bridge_gaps(ground.measured(), grid.occupied(), resolution);
  observed = intersect(std::move(observed), nearest.reached());

  BitGrid steps = find_steps(ground, nearest, observed, max_step);
  // A trench is too narrow for a surface of its own.
  if (reader_version > 1) steps |= ground.below_ground();
  // Include the slice's obstacles, so that kerb fragments between them are not removed as noise.
  steps |= grid.occupied();
  steps =
      remove_small_components(steps, static_cast<int>(std::lround(min_step_length / resolution)));
  steps |= intersect(find_pits(ground, observed, resolution), nearest.reached());

  std::vector<Occupancy> row(grid.shape().size(0));
  for (int y = 0; y < grid.shape().size(1); ++y) {
    for (int x = 0; x < grid.shape().size(0); ++x) {
      const Cell cell{x, y, 0};
      row[x] = grid.occupied().at(cell) || steps.at(cell) ? Occupancy::occupied
               : observed.at(cell)                        ? Occupancy::free
                                                          : Occupancy::unknown;
    }
    grid.set_row(y, row);
  }
}

}  // namespace clearway::ground
