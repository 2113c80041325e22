#include "scan_listener.hpp"

#include <cmath>
#include <format>
#include <numbers>

#include "clearway/base/error.hpp"
#include "clearway/robot/vehicle.hpp"
#include "messages.hpp"
#include "parameters.hpp"

namespace clearway_nav2 {
namespace {

/// The number of scans per topic that may wait for their transform.
constexpr std::size_t max_pending_scan_count = 20;
/// The cosine of 15 degrees. A lidar with a greater tilt sees the floor as a wall that moves along.
constexpr double min_tilt_cosine = 0.966;
/// In seconds. A longer sweep has an invalid `time_increment`.
constexpr double max_sweep_duration = 1;

/// Returns the sensor's change of yaw in `fixed_frame` from one beam to the next. If the transforms
/// end earlier, the latest interval of the same duration is used.
double estimate_yaw_per_beam(const tf2::BufferCore& transforms, const std::string& fixed_frame,
                             const sensor_msgs::msg::LaserScan& message, double time) {
  const std::string& sensor = message.header.frame_id;
  const double duration = message.time_increment * (static_cast<double>(message.ranges.size()) - 1);
  const double latest =
      to_seconds(transforms.lookupTransform(fixed_frame, sensor, tf2::TimePointZero).header.stamp);
  // Seconds as a double are rounded, which could put the end after the latest transform.
  constexpr double rounding_margin = 1e-6;
  const double end = std::min(time + std::max(duration, 0.0), latest - rounding_margin);
  const double begin = end - std::abs(duration);
  if (duration == 0 || !(std::abs(duration) <= max_sweep_duration) || begin <= 0 ||
      !transforms.canTransform(fixed_frame, sensor, tf2::timeFromSec(begin), nullptr))
    return 0;
  const auto get_yaw = [&](double seconds) {
    return lookup_pose(transforms, fixed_frame, sensor, tf2::timeFromSec(seconds)).yaw;
  };
  return clearway::wrapped_angle(get_yaw(end) - get_yaw(begin)) / std::abs(duration) *
         message.time_increment;
}

}  // namespace

ScanListener::ScanListener(rclcpp_lifecycle::LifecycleNode& node, const std::string& plugin_name,
                           std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap,
                           std::function<void(const StampedDetections&)> handle_tracks)
    : logger_(node.get_logger().get_child(plugin_name)),
      clock_(node.get_clock()),
      costmap_(std::move(costmap)),
      handle_tracks_(std::move(handle_tracks)) {
  const rclcpp::Parameter topics = declare_fixed_parameter(
      node, {plugin_name + ".scan_topics", rclcpp::ParameterValue(std::vector<std::string>{"scan"}),
             "The sensor_msgs/LaserScans in which moving obstacles are tracked; [''] for none"});
  for (const std::string& topic : topics.as_string_array()) {
    if (topic.empty()) continue;
    Source& source = sources_.emplace_back();
    source.subscription = node.create_subscription<Message>(
        topic, rclcpp::SensorDataQoS(), [this, &source](Message::ConstSharedPtr message) {
          handle_message(source, std::move(message));
        });
  }
}

void ScanListener::handle_message(Source& source, Message::ConstSharedPtr message) {
  const std::lock_guard lock(mutex_);
  if (!source.last_time) source.last_time = clock_->now().seconds();
  source.pending_scans.push_back(std::move(message));
  if (source.pending_scans.size() > max_pending_scan_count) source.pending_scans.pop_front();
  process_pending_scans(source);
}

void ScanListener::process_pending_scans(Source& source) {
  // A scan that has a transform discards the earlier ones that still have none.
  for (auto next = source.pending_scans.begin(); next != source.pending_scans.end();) {
    const Message& message = **next++;
    const double time = get_stamp_or_now(message.header, *clock_);
    try {
      process_scan(message, time);
      source.last_time = time;
      source.error.clear();
    } catch (const tf2::TransformException& error) {
      source.error = error.what();
      continue;
    } catch (const clearway::Error& error) {
      source.error = error.what();
    }
    next = source.pending_scans.erase(source.pending_scans.begin(), next);
  }
}

void ScanListener::process_scan(const Message& message, double time) {
  const tf2::BufferCore& transforms = *costmap_->getTfBuffer();
  const std::string fixed_frame = costmap_->getGlobalFrameID();
  const std::string& sensor = message.header.frame_id;
  const tf2::TimePoint stamp = to_time_point(message.header.stamp);
  const auto [translation, rotation] =
      transforms.lookupTransform(fixed_frame, sensor, stamp).transform;
  // The z component of the sensor's z axis.
  const double tilt_cosine = 1 - 2 * (rotation.x * rotation.x + rotation.y * rotation.y);
  if (std::abs(tilt_cosine) < min_tilt_cosine) {
    RCLCPP_WARN_THROTTLE(
        logger_, *clock_, warning_period_ms,
        "scans in the frame %s are not tracked: its tilt is %.0f degrees, but must be at most 15",
        sensor.c_str(), std::acos(std::abs(tilt_cosine)) * 180 / std::numbers::pi);
    return;
  }
  const double direction = tilt_cosine < 0 ? -1 : 1;
  clearway::LaserScan scan{.time = time,
                           .sensor_pose = {{translation.x, translation.y, 0}, to_yaw(rotation)},
                           .angle_min = direction * message.angle_min,
                           .angle_increment = direction * message.angle_increment,
                           .range_min = message.range_min,
                           .range_max = message.range_max,
                           .ranges = message.ranges,
                           .sensor = sensor};
  scan.validate();
  if (!scan.is_usable()) throw clearway::Error("the last scan has too few valid ranges");
  // The body turns with the sensor, so this precedes the compensation of the rotation.
  scan.invalidate_returns_within(
      update_body(), lookup_pose(transforms, fixed_frame, costmap_->getBaseFrameID(), stamp));
  scan.angle_increment += estimate_yaw_per_beam(transforms, fixed_frame, message, time);
  tracker_.add_scan(scan);

  StampedDetections tracks;
  tracks.header.stamp = rclcpp::Time(std::llround(time * 1e9));
  tracks.header.frame_id = fixed_frame;
  for (const clearway::TrackedObstacle& track : tracker_.tracks_at(time))
    tracks.detections.push_back(
        {.position = track.position, .radius = track.radius, .velocity = track.velocity});
  handle_tracks_(tracks);
}

const clearway::Outline& ScanListener::update_body() {
  std::vector<geometry_msgs::msg::Point> footprint = costmap_->getRobotFootprint();
  if (!body_ || footprint != footprint_) {
    body_ = clearway::Outline(clearway::checked_footprint(to_path(footprint)), 0, 1);
    footprint_ = std::move(footprint);
  }
  return *body_;
}

void ScanListener::fill_observations(clearway::Observations& observations, double now,
                                     double timeout) {
  const std::lock_guard lock(mutex_);
  for (Source& source : sources_) {
    process_pending_scans(source);
    const double age = now - source.last_time.value_or(now);
    if (age <= timeout || !observations.sensor_fault.empty()) continue;
    observations.sensor_fault =
        std::format("there has been no valid scan on {} for {:.2f} s, but timeout is {} s{}{}",
                    source.subscription->get_topic_name(), age, timeout,
                    source.error.empty() ? "" : ": ", source.error);
  }
  observations.tracks = tracker_.tracks_at(now);
  observations.bystanders = tracker_.find_bystanders(now);
}

}  // namespace clearway_nav2
