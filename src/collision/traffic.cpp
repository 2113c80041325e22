#include "clearway/collision/traffic.hpp"

#include <algorithm>
#include <cmath>
#include <format>
#include <ranges>

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "clearway/map/grid.hpp"
#include "clearway/robot/vehicle.hpp"

namespace clearway {
namespace {

void validate_numbers(const MovingObstacle& obstacle) {
  if (obstacle.rows.empty()) throw Error("rows is empty, but must have at least one row");
  ValueRange::closed(0, limits::max_robot_size).check("radius", obstacle.radius);
  ValueRange::closed(0, limits::max_motion_limit)
      .check("the norm of velocity", norm(obstacle.velocity.value_or(Point{})));
  for (const TimedPose& row : obstacle.rows) {
    ValueRange::closed(-limits::max_track_time, limits::max_track_time).check("time", row.time);
    if (!(norm(row.position) <= limits::max_coordinate) || !std::isfinite(row.yaw))
      throw Error(std::format("position is {} with yaw {}, but must be finite and within {} of 0",
                              short_text(row.position, 3), row.yaw,
                              exact_text(limits::max_coordinate)));
  }
}

void sort_rows(Trajectory& rows) {
  std::ranges::stable_sort(rows, {}, &TimedPose::time);
  const auto duplicates =
      std::unique(rows.begin(), rows.end(), [](const TimedPose& first, const TimedPose& second) {
        if (first.time == second.time && first.position != second.position)
          throw Error("it has two positions at time " + exact_text(first.time) +
                      "; give each obstacle a unique id");
        return first.time == second.time;
      });
  rows.erase(duplicates, rows.end());
}

void normalise_obstacle(MovingObstacle& obstacle) {
  validate_numbers(obstacle);
  sort_rows(obstacle.rows);
  if (!obstacle.footprint.empty()) {
    obstacle.footprint = checked_footprint(obstacle.footprint);
    obstacle.radius = circumscribed_radius(obstacle.footprint);
  }
  if (!obstacle.velocity) return;
  if (obstacle.stands_at_ends)
    throw Error("velocity and stands_at_ends are both set, but are mutually exclusive");
  const TimedPose observation = obstacle.rows.front();
  obstacle.rows = {
      observation,
      {observation.time + prediction_lifetime,
       moved(observation.position, *obstacle.velocity, prediction_lifetime), observation.yaw}};
}

constexpr Range empty_time_span{infinity, -infinity};

Range merge_time_spans(Range first, Range second) {
  return {std::min(first.low, second.low), std::max(first.high, second.high)};
}

}  // namespace

Range MovingObstacle::lifetime() const {
  return stands_at_ends ? Range{-infinity, infinity} : Range{rows.front().time, rows.back().time};
}

std::string MovingObstacle::name() const {
  return (stands_at_ends ? "robot " : "obstacle ") + in_quotes(id);
}

Traffic::Extent Traffic::Extent::of(std::span<const TimedPose> rows) {
  Extent extent{rows.front().position, rows.front().position};
  for (const auto& [from, to] : std::views::pairwise(rows)) {
    extent = extent.including(to.position);
    const double step = distance(from.position, to.position);
    if (step > 0) extent.top_speed = std::max(extent.top_speed, step / (to.time - from.time));
  }
  return extent;
}

Traffic::Extent Traffic::Extent::of(const Grid& grid) {
  Extent extent{grid.to_world(Point{}), grid.to_world(Point{})};
  for (int corner = 0; corner < 1 << grid.dims(); ++corner) {
    Point cell{};
    for (int axis = 0; axis < grid.dims(); ++axis)
      cell[axis] = (corner >> axis & 1) * grid.shape().size(axis) - 0.5;
    extent = extent.including(grid.to_world(cell));
  }
  return extent;
}

Traffic::Extent Traffic::Extent::including(const Point& position) const {
  Extent extent = *this;
  for (int axis = 0; axis < 3; ++axis) {
    extent.low[axis] = std::min(low[axis], position[axis]);
    extent.high[axis] = std::max(high[axis], position[axis]);
  }
  return extent;
}

double Traffic::Extent::distance_to(const Extent& other) const {
  Point separation{};
  for (int axis = 0; axis < 3; ++axis)
    separation[axis] = std::max({low[axis] - other.high[axis], other.low[axis] - high[axis], 0.0});
  return norm(separation);
}

Traffic::Traffic(std::vector<MovingObstacle> obstacles) {
  Range recording = empty_time_span;
  for (MovingObstacle& obstacle : obstacles) {
    try {
      normalise_obstacle(obstacle);
    } catch (const Error& error) {
      throw Error(obstacle.name() + ": " + error.what());
    }
    if (!obstacle.stands_at_ends) recording = merge_time_spans(recording, obstacle.lifetime());
  }
  entries_.reserve(obstacles.size());
  for (MovingObstacle& obstacle : obstacles) {
    const Extent extent = Extent::of(obstacle.rows);
    entries_.push_back(
        std::make_shared<const Entry>(Entry{std::move(obstacle), extent, recording}));
  }
  check_limits();
}

void Traffic::check_clock(Range trip) const {
  const auto check_gap = [&](const MovingObstacle& obstacle, Range times, double max_gap) {
    if (std::max(times.low - trip.high, trip.low - times.high) <= max_gap) return;
    throw Error(std::format(
        "the moving obstacles, such as {}, have times from {} to {} s, but the trip starts at {} "
        "s, so the time ranges do not overlap; give the start time or the track on the obstacles' "
        "clock",
        obstacle.name(), short_text(times.low), short_text(times.high), short_text(trip.low)));
  };
  constexpr double minute = 60;
  constexpr double hour = 60 * minute;
  constexpr double year = 365 * 24 * hour;
  Range all_times = empty_time_span;
  const MovingObstacle* last_track = nullptr;
  for (const auto& entry : entries_) {
    const MovingObstacle& obstacle = entry->obstacle;
    // A parked robot is in the same position on any clock.
    if (obstacle.stands_at_ends && entry->extent.top_speed == 0) continue;
    if (!obstacle.stands_at_ends) {
      check_gap(obstacle, entry->recording, hour);
      all_times = merge_time_spans(all_times, entry->recording);
      last_track = &obstacle;
    }
    check_gap(obstacle, {obstacle.rows.front().time, obstacle.rows.back().time}, year);
  }
  if (last_track != nullptr) check_gap(*last_track, all_times, minute);
}

Traffic Traffic::with(std::span<const Traffic> others) const {
  Traffic combined = *this;
  for (const Traffic& other_traffic : others)
    combined.entries_.insert(combined.entries_.end(), other_traffic.entries_.begin(),
                             other_traffic.entries_.end());
  combined.check_limits();
  return combined;
}

void Traffic::check_limits() const {
  if (size() > limits::max_moving_obstacles)
    throw Error(std::format("there are {} moving obstacles, which exceeds the limit of {}", size(),
                            limits::max_moving_obstacles));
  std::size_t rows = 0;
  for (const auto& entry : entries_) rows += entry->obstacle.rows.size();
  if (rows > limits::max_moving_rows)
    throw Error(std::format("the moving obstacles have {} rows, which exceeds the limit of {}",
                            rows, limits::max_moving_rows));
}

}  // namespace clearway
