#include "support/swept_footprint.hpp"

#include <gtest/gtest.h>

#include <numbers>

namespace clearway::testing {
namespace {

constexpr double degree = std::numbers::pi / 180;

double get_orientation(const Point& point, const Point& from, const Point& to) {
  return cross(offset(from, to), offset(from, point))[2];
}

/// A point-in-polygon test by the winding number.
bool contains_point(const Path& polygon, const Point& point) {
  int winding = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Point& from = polygon[i];
    const Point& to = polygon[(i + 1) % polygon.size()];
    if (from[1] <= point[1] && to[1] > point[1] && get_orientation(point, from, to) > 0) ++winding;
    if (from[1] > point[1] && to[1] <= point[1] && get_orientation(point, from, to) < 0) --winding;
  }
  return winding != 0;
}

double polygon_distance(const Path& first, const Path& other) {
  if (contains_point(first, other[0]) || contains_point(other, first[0])) return 0;
  double min_distance = Cancellation::never;
  for (std::size_t i = 0; i < first.size(); ++i) {
    for (std::size_t j = 0; j < other.size(); ++j) {
      const Point& a = first[i];
      const Point& b = first[(i + 1) % first.size()];
      const Point& c = other[j];
      const Point& d = other[(j + 1) % other.size()];
      if (get_orientation(a, c, d) * get_orientation(b, c, d) < 0 &&
          get_orientation(c, a, b) * get_orientation(d, a, b) < 0)
        return 0;
      min_distance = std::min({min_distance, distance(a, nearest_on_segment(a, c, d)),
                               distance(c, nearest_on_segment(c, a, b))});
    }
  }
  return min_distance;
}

double get_bounding_radius(const Map& map) {
  return std::max(circumscribed_radius(map.options().vehicle.footprint),
                  map.options().robot_radius);
}

void expect_step(const Map& map, const Pose& from, const Pose& to) {
  const Vehicle& vehicle = map.options().vehicle;
  const double tolerance = 1e-5 * map.resolution();
  const double turn = wrapped_angle(to.yaw - from.yaw);
  const Point step = offset(from.position, to.position);
  const Point heading{std::cos(from.yaw + turn / 2), std::sin(from.yaw + turn / 2), 0};
  ASSERT_LE(norm(step), map.resolution());
  ASSERT_LE(std::abs(turn), 5 * degree);
  ASSERT_LE(std::abs(turn) * vehicle.turning_radius, 1.001 * norm(step) + tolerance);
  ASSERT_TRUE(to.direction != 0 || norm(step) <= tolerance);
  ASSERT_TRUE(to.direction >= 0 || vehicle.may_reverse());
  if (vehicle.holonomic) return;
  // A step across a change of curvature is up to a quarter of the widest turn off its mean heading.
  ASSERT_LE(norm(across(step, heading)), 1.3 * degree * norm(step) + tolerance);
  ASSERT_GE(dot(step, heading) * to.direction, -tolerance);
}

/// Returns the footprint at `pose`, or only the centre for a round body.
Path transform_body(const Map& map, const Pose& pose) {
  Path body;
  for (const Point& corner : map.options().vehicle.footprint)
    body.push_back(advance_pose(pose, corner[0], corner[1], 0).position);
  return body.empty() ? Path{pose.position} : body;
}

/// Returns the distance to the square of `cell`, capped at `limit`. It is 0 if they intersect.
double gap_to_cell(const Map& map, const Path& body, const Cell& cell, double limit) {
  const double radius = body.size() == 1 ? map.options().robot_radius : 0;
  const Point middle = map.grid().to_world(centre(cell));
  double centre_distance = Cancellation::never;
  for (std::size_t i = 0; i < body.size(); ++i)
    centre_distance = std::min(
        centre_distance,
        distance(middle, nearest_on_segment(middle, body[i], body[(i + 1) % body.size()])));
  if (contains_point(body, middle)) return 0;
  if (centre_distance - radius - 0.71 * map.resolution() >= limit) return limit;
  Path square;
  for (const Point& corner : box_footprint(1, 1))
    square.push_back(map.grid().to_world(moved(centre(cell), corner, 1)));
  return std::clamp(polygon_distance(body, square) - radius, 0.0, limit);
}

}  // namespace

double compute_gap_at(const Map& map, const Pose& pose, double limit) {
  const Cell middle = map.shape().nearest_cell(map.grid().to_cells(pose.position));
  const int bounding_radius =
      static_cast<int>((get_bounding_radius(map) + limit) / map.resolution()) + 2;
  const Path body = transform_body(map, pose);
  Box{moved(middle, {-bounding_radius, -bounding_radius, 0}),
      moved(middle, {bounding_radius, bounding_radius, 0})}
      .for_each([&](const Cell& cell) {
        const bool is_blocked =
            map.shape().contains(cell) ? map.blocked().at(cell) : map.border_is_blocked();
        if (is_blocked && limit > 0 && distance(middle, cell) <= bounding_radius)
          limit = gap_to_cell(map, body, cell, limit);
      });
  return limit;
}

double compute_gap_along(const Map& map, const std::vector<Pose>& poses, double limit,
                         int sample_count) {
  limit = compute_gap_at(map, poses[0], limit);
  for (std::size_t i = 1; i < poses.size(); ++i) {
    for (int sample = 1; sample <= sample_count; ++sample) {
      const double fraction = static_cast<double>(sample) / sample_count;
      limit = compute_gap_at(
          map,
          {between(poses[i - 1].position, poses[i].position, fraction),
           poses[i - 1].yaw + fraction * wrapped_angle(poses[i].yaw - poses[i - 1].yaw)},
          limit);
    }
  }
  return limit;
}

Pose advance_pose(const Pose& pose, double forward, double sideways, double turn) {
  const double yaw = pose.yaw;
  const double cosine = turn == 0 ? std::cos(yaw) : (std::sin(yaw + turn) - std::sin(yaw)) / turn;
  const double sine = turn == 0 ? std::sin(yaw) : (std::cos(yaw) - std::cos(yaw + turn)) / turn;
  return {moved(pose.position,
                {forward * cosine - sideways * sine, forward * sine + sideways * cosine, 0}, 1),
          wrapped_angle(yaw + turn)};
}

Vehicle random_vehicle(Random& random) {
  const std::array<Path, 6> footprints{
      box_footprint(5, 2.6),
      {{4.5, 1.2}, {-1, 1.2}, {-1, -1.2}, {4.5, -1.2}},
      {{3, 2}, {-2, 2}, {-2, -2}, {3, -2}, {3, -1.2}, {0.5, -1.2}, {0.5, 1.2}, {3, 1.2}},
      {{3, 0}, {-1.5, -1.7}, {-1.5, 1.7}},
      {{2, 1}, {2, 1.4}, {-2, 1.4}, {-2, 1}},
      {}};
  Vehicle vehicle{footprints.at(random.below(footprints.size()))};
  const double size = 0.5 + random.uniform();
  for (Point& corner : vehicle.footprint) corner = moved({}, corner, size);
  const std::size_t drive = random.below(5);
  vehicle.turning_radius = drive < 2 ? 1 + 7 * random.uniform() : 0;
  vehicle.reverses = drive % 2 == 1;
  vehicle.holonomic = drive == 4;
  return vehicle;
}

Tunnel::Tunnel(Random& random, double margin) : vehicle(random_vehicle(random)) {
  // Scale to the size of a real robot on 5 cm cells.
  for (Point& corner : vehicle.footprint) corner = moved({}, corner, 2);
  vehicle.turning_radius *= 3;
  const Map solid(grid, {.robot_radius = radius, .vehicle = vehicle});
  grid.fill(grid.shape().box(), Occupancy::occupied);
  Pose pose{{80, 80}, 6.28 * random.uniform()};
  request = {.start = pose.position, .start_yaw = pose.yaw};
  for (int move = 0; move < 4; ++move) {
    const double travel =
        (5 + 10 * random.uniform()) * (vehicle.reverses && random.below(3) == 0 ? -1 : 1);
    const double min_radius = vehicle.turning_radius > 0 ? vehicle.turning_radius : 8;
    Point motion{travel, 0, travel / min_radius * random_int(random, -1, 1)};
    if (vehicle.turning_radius == 0 && move % 2 == 1) motion = {0, 0, 3 * random.uniform() - 1.5};
    if (vehicle.holonomic && move == 2) motion = {0, travel, 0};
    pose = carve(solid, pose, motion, margin);
  }
  request.goal = pose.position;
  request.goal_yaw = pose.yaw;
}

Pose Tunnel::carve(const Map& solid, Pose pose, const Point& motion, double margin) {
  const double bounding_radius = get_bounding_radius(solid);
  const int steps =
      static_cast<int>(norm({motion[0], motion[1], 0}) + bounding_radius * std::abs(motion[2])) + 1;
  for (int step = 0; step <= steps; ++step) {
    if (step > 0)
      pose = advance_pose(pose, motion[0] / steps, motion[1] / steps, motion[2] / steps);
    const Cell middle = grid.shape().nearest_cell(pose.position);
    const Path body = transform_body(solid, pose);
    grid.shape()
        .grown({middle, middle}, static_cast<int>(bounding_radius + margin) + 2)
        .for_each([&](const Cell& cell) {
          if (grid.at(cell) == Occupancy::occupied &&
              (distance(centre(cell), pose.position) < margin + 1 ||
               gap_to_cell(solid, body, cell, margin) < margin)) {
            grid.set(cell, Occupancy::free);
          }
        });
  }
  return pose;
}

void expect_steerable(const Map& map, const Request& request, const Result& result) {
  ASSERT_TRUE(result.found()) << result.message;
  const std::vector<Pose>& poses = result.poses;
  EXPECT_EQ(poses.front().position, request.start);
  const Point goal = result.goal_moved ? result.goal_moved->position : request.goal;
  const GoalError error = result.goal_error.value_or(GoalError{});
  EXPECT_NEAR(distance(poses.back().position, goal), error.distance, result.goal_error ? 1e-6 : 0);
  EXPECT_LE(error.distance, request.goal_tolerance.value_or(0) + 1e-7);
  EXPECT_LE(std::abs(error.yaw), request.goal_yaw_tolerance.value_or(0) + 1e-7);
  EXPECT_NEAR(wrapped_angle(poses.front().yaw - request.start_yaw.value_or(poses.front().yaw)), 0,
              1e-12);
  EXPECT_NEAR(wrapped_angle(poses.back().yaw - request.goal_yaw.value_or(poses.back().yaw)),
              error.yaw, 1e-12);
  for (std::size_t i = 1; i < poses.size(); ++i)
    ASSERT_NO_FATAL_FAILURE(expect_step(map, poses[i - 1], poses[i])) << "at pose " << i;
  auto next = poses.begin();
  for (const Point& via : request.via) {
    next = std::find_if(next, poses.end(),
                        [&](const Pose& pose) { return distance(pose.position, via) < 1e-5; });
    ASSERT_NE(next, poses.end());
  }
  const std::vector free(poses.begin() + static_cast<std::ptrdiff_t>(result.escape_poses),
                         poses.end());
  EXPECT_GT(compute_gap_along(map, free, 1e-3 * map.resolution(), uses_fewer_seeds() ? 1 : 3), 0);
  const Score score = Scorer(map).score(result);
  EXPECT_TRUE(score.drivable.value_or(score.valid()))
      << (score.violations.empty() ? "" : score.violations.front().notice.fact);
}

}  // namespace clearway::testing
