#include "clearway/perception/laser_scan.hpp"

#include <algorithm>
#include <cmath>
#include <format>
#include <limits>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/value_range.hpp"
#include "clearway/geometry/pose2.hpp"
#include "geometry/angles.hpp"
#include "perception/tuning.hpp"

namespace clearway {

void LaserScan::validate() const {
  ValueRange::closed(-limits::max_track_time, limits::max_track_time)
      .check("the scan's time", time);
  for (const double value : {sensor_pose.position[0], sensor_pose.position[1], sensor_pose.yaw})
    ValueRange::closed(-limits::max_coordinate, limits::max_coordinate)
        .check("a component of sensor_pose", value);
  if (ranges.size() < 2 || ranges.size() > max_beams)
    throw Error(
        std::format("ranges has {} values, but must have 2 to {}", ranges.size(), max_beams));
  ValueRange::closed(-2 * full_turn, 2 * full_turn).check("angle_min, in radians,", angle_min);
  const double sweep = std::abs(angle_increment) * static_cast<double>(ranges.size() - 1);
  if (!(sweep >= degree && sweep <= 1.5 * full_turn))
    throw Error(std::format(
        "angle_increment is {}, so the {} beams span {:.4g} degrees, but they must span 1 to 540; "
        "the unit is radians",
        angle_increment, ranges.size(), sweep / degree));
  ValueRange::non_negative().check("range_min", range_min);
  ValueRange{.min = range_min, .includes_max = true}.check("range_max", range_max);
}

bool LaserScan::is_usable() const {
  const auto valid_count =
      std::ranges::count_if(ranges, [&](float range) { return range > 0 && range >= range_min; });
  return static_cast<double>(valid_count) >=
         tuning::range_image.min_valid_fraction * static_cast<double>(ranges.size());
}

void LaserScan::invalidate_returns_within(const Outline& body, const Pose& robot_pose) {
  const Vec2 origin =
      Pose2::create(robot_pose).inverse_transform(Vec2::from_point(sensor_pose.position));
  const double max_range = origin.norm() + body.circumscribed_radius();
  for (std::size_t beam = 0; beam < ranges.size(); ++beam) {
    // A return that is too close is at most range_min away.
    const double range = std::max<double>(ranges[beam], range_min);
    if (!(range < max_range)) continue;
    const double angle =
        sensor_pose.yaw - robot_pose.yaw + angle_min + static_cast<double>(beam) * angle_increment;
    if (body.distance(origin + Vec2::from_angle(angle) * range) < 0)
      ranges[beam] = std::numeric_limits<float>::quiet_NaN();
  }
}

}  // namespace clearway
