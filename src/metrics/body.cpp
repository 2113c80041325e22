#include "clearway/metrics/body.hpp"

#include "base/float_tolerances.hpp"
#include "base/infinity.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/map/grid_messages.hpp"
#include "clearway/metrics/driving.hpp"
#include "geometry/box_distance.hpp"
#include "metrics/footprint_sweep.hpp"

namespace clearway {
namespace {

/// Finds a path's minimum distance to a blocked cell by recursive bisection of boxes of cells. A
/// box is pruned if it is beyond the current bound, or if the clearance of its centre shows that it
/// is empty.
class NearestObstacle {
 public:
  /// Obstacles at a distance of `limit` or more are ignored.
  NearestObstacle(const Map& map, const Path& path, double limit, const Cancellation& cancellation)
      : map_(map),
        field_(map.obstacle_clearance(cancellation)),
        cancellation_(cancellation),
        limit_(limit) {
    if (field_.at({}) == infinite_level) return;
    for (const Point& point : path) {
      const Cell cell = map.shape().nearest_cell(point);
      const double bound = clearance_of(field_.at(cell)) + distance(point, centre(cell));
      limit_ = std::min(limit_, bound);
    }
    for (std::size_t i = 0; i == 0 || i + 1 < path.size(); ++i) {
      from_ = path[i];
      to_ = path[std::min(i + 1, path.size() - 1)];
      const Box ends =
          Box::spanning(map.shape().nearest_cell(from_), map.shape().nearest_cell(to_));
      const double radius = std::min<double>(limit_ + 2, limits::max_side);
      search(map.shape().grown(ends, static_cast<int>(radius)));
    }
  }

  BoxApproach nearest{infinity};
  bool passes_through = false;

 private:
  void search(const Box& box) {
    cancellation_.check_sometimes(++boxes_);
    Cell middle{};
    int longest = 0;
    for (int axis = 0; axis < 3; ++axis) {
      middle[axis] = (box.low[axis] + box.high[axis]) / 2;
      if (box.extent(axis) > box.extent(longest)) longest = axis;
    }
    if (passes_through ||
        clearance_of(field_.at(middle)) > distance(middle, box.high) + quantisation_error)
      return;
    const BoxApproach approach = find_closest_approach(from_, to_, box);
    if (approach.distance > frame_error && approach.distance >= limit_) return;
    if (box.cells() == 1) {
      passes_through = approach.distance <= frame_error && is_enclosed(approach.position);
      if (passes_through || approach.distance < nearest.distance) nearest = approach;
      limit_ = std::min(limit_, approach.distance);
      return;
    }
    std::array halves{box, box};
    halves[0].high[longest] = middle[longest];
    halves[1].low[longest] = middle[longest] + 1;
    // The half nearer to the segment tightens the bound sooner.
    if (approach.position[longest] > middle[longest] + 0.5) std::swap(halves[0], halves[1]);
    for (const Box& half : halves) search(half);
  }

  /// Whether all cells that contain `position`, including on their boundaries, are blocked.
  [[nodiscard]] bool is_enclosed(const Point& position) const {
    const Shape& shape = map_.shape();
    bool is_blocked = true;
    Box{shape.nearest_cell(moved(position, {1, 1, 1}, -2 * frame_error)),
        shape.nearest_cell(moved(position, {1, 1, 1}, 2 * frame_error))}
        .for_each([&](const Cell& cell) { is_blocked = is_blocked && map_.blocked().at(cell); });
    return is_blocked;
  }

  /// The maximum amount by which a quantised level overestimates a clearance.
  static constexpr double quantisation_error = 1.0 / 1024;
  const Map& map_;
  const ClearanceField& field_;
  const Cancellation& cancellation_;
  double limit_;
  Point from_{};
  Point to_{};
  std::size_t boxes_ = 0;
};

/// The distance is negative outside the map. The map is convex, so the minimum is at a waypoint.
BoxApproach find_border_approach(const Shape& shape, const Path& path) {
  BoxApproach nearest{infinity};
  for (const Point& point : path) {
    for (int axis = 0; axis < shape.dims(); ++axis) {
      const double inside = std::min(point[axis] + 0.5, shape.size(axis) - 0.5 - point[axis]);
      if (inside < nearest.distance) nearest = {inside, point};
    }
  }
  return nearest;
}

}  // namespace

BodyCheck check_body_within(const Map& map, const Path& world, double margin,
                            const Cancellation& cancellation) {
  if (!map.robot().is_round())
    return sweep_footprint(map, tangent_poses(map, world), margin, cancellation);
  if (world.empty()) return {infinity};
  const Grid& grid = map.grid();
  const Path path = corners(grid.to_cells(world));
  const double radius = map.robot().radius();
  const auto body_gap = [&](double centre_gap, bool passes_through) {
    if (passes_through) return -std::max(radius, 0.5);
    return std::abs(centre_gap - radius) <= frame_error ? 0 : centre_gap - radius;
  };
  const auto format_position = [&](const BoxApproach& approach) {
    return " at " + short_text(grid.to_world(approach.position), grid.dims());
  };

  const NearestObstacle obstacle(map, path, radius + margin, cancellation);
  double gap = body_gap(obstacle.nearest.distance, obstacle.passes_through);
  BodyCheck check;
  if (gap < 0) {
    check.overlap = grid.to_world(obstacle.nearest.position);
    check.warnings.push_back(
        {obstacle.passes_through
             ? "the path runs through an obstacle" + format_position(obstacle.nearest)
             : "the robot's body overlaps an obstacle by " + format_distance(grid, -gap) +
                   format_position(obstacle.nearest)});
  }
  const BoxApproach border = find_border_approach(map.shape(), path);
  const bool centre_leaves = border.distance < -frame_error;
  const double border_gap = body_gap(border.distance, centre_leaves);
  if (border_gap < 0) {
    Notice notice{"the robot's body leaves the map by " +
                  format_distance(grid, radius - border.distance) + format_position(border)};
    if (!map.border_is_blocked() && !centre_leaves) notice.advice.push_back({Remedy::block_border});
    check.warnings.push_back(std::move(notice));
  }
  if (map.border_is_blocked() && border_gap < gap) {
    gap = border_gap;
    check.overlaps_border = gap < 0;
    if (gap < 0) check.overlap = grid.to_world(border.position);
  }
  check.clearance = gap * map.resolution();
  return check;
}

BodyCheck check_body_within(const Map& map, std::span<const Pose> poses, double margin,
                            const Cancellation& cancellation) {
  return !map.robot().is_round() ? sweep_footprint(map, poses, margin, cancellation)
                                 : check_body_within(map, positions(poses), margin, cancellation);
}

BodyCheck check_body_at(const Map& map, std::span<const Pose> poses,
                        const Cancellation& cancellation) {
  return check_body_within(map, poses, infinity, cancellation);
}

BodyCheck check_body(const Map& map, const Path& path, const Cancellation& cancellation) {
  return check_body_within(map, path, infinity, cancellation);
}

std::vector<Notice> body_warnings(const Map& map, const Path& path,
                                  const Cancellation& cancellation) {
  return check_body_within(map, path, 0, cancellation).warnings;
}

}  // namespace clearway
