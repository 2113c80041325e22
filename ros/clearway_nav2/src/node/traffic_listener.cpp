#include "traffic_listener.hpp"

#include <format>

#include <geometry_msgs/msg/pose_array.hpp>

#include "clearway/base/limits.hpp"
#include "clearway_nav2/stamped_path.hpp"
#include "messages.hpp"
#include "parameters.hpp"
#include "topics.hpp"
#ifdef CLEARWAY_WITH_VISION_MSGS
#include "detection_boxes.hpp"
#endif

namespace clearway_nav2 {
namespace {

/// In seconds. Paths are transformed again at this period, since the costmap's frame drifts.
constexpr double path_refresh_period = 1;
/// A path expires this many seconds after its last stamp. The costmap still contains a stationary
/// robot.
constexpr double path_lifetime = 5;

}  // namespace

TrafficListener::TrafficListener(rclcpp_lifecycle::LifecycleNode& node,
                                 const std::string& plugin_name,
                                 std::shared_ptr<tf2_ros::Buffer> transforms, std::string frame,
                                 std::function<double()> detection_radius)
    : logger_(node.get_logger().get_child(plugin_name)),
      clock_(node.get_clock()),
      transforms_(std::move(transforms)),
      frame_(std::move(frame)),
      detection_radius_(std::move(detection_radius)),
      relay_(make_publisher<visualization_msgs::msg::MarkerArray>(
          node, std::string("~") + relay_topic, DetectionQueue::max_frame_count)) {
  const auto declare_parameter = [&](const char* key, const auto& default_value, const char* help) {
    return declare_fixed_parameter(
        node, {plugin_name + "." + key, rclcpp::ParameterValue(default_value), help});
  };
  // A best-effort subscription also matches reliable publishers.
  const rclcpp::QoS best_effort_qos =
      rclcpp::SensorDataQoS().keep_last(DetectionQueue::max_frame_count);
  const std::string poses_topic =
      declare_parameter("detections_topic", "detections",
                        "A geometry_msgs/PoseArray of people; empty for none")
          .as_string();
  if (!poses_topic.empty()) {
    using Poses = geometry_msgs::msg::PoseArray;
    subscriptions_.push_back(
        node.create_subscription<Poses>(poses_topic, best_effort_qos, [this](const Poses& message) {
          StampedDetections stamped_detections{message.header};
          const double radius = detection_radius_();
          for (const auto& pose : message.poses)
            stamped_detections.detections.push_back({to_point(pose.position), radius});
          add(std::move(stamped_detections));
        }));
  }
  const std::string boxes_topic =
      declare_parameter("detections_3d_topic", "", "A vision_msgs/Detection3DArray; empty for none")
          .as_string();
  if (!boxes_topic.empty()) {
#ifdef CLEARWAY_WITH_VISION_MSGS
    using Boxes = vision_msgs::msg::Detection3DArray;
    subscriptions_.push_back(
        node.create_subscription<Boxes>(boxes_topic, best_effort_qos, [this](const Boxes& message) {
          add(convert_boxes(message, *transforms_, frame_, detection_radius_()));
        }));
#else
    throw clearway::Error("detections_3d_topic needs vision_msgs; install it and build again");
#endif
  }
  const rclcpp::Parameter path_topics =
      declare_parameter("path_topics", std::vector<std::string>{},
                        "Other robots' stamped nav_msgs/Paths, one topic each");
  for (const std::string& topic : path_topics.as_string_array()) {
    subscriptions_.push_back(node.create_subscription<nav_msgs::msg::Path>(
        topic, best_effort_qos, [this, topic](PathPointer path) {
          const std::lock_guard lock(mutex_);
          paths_[topic] = std::move(path);
          has_new_path_ = true;
        }));
  }
}

void TrafficListener::add(StampedDetections stamped_detections) {
  if (to_seconds(stamped_detections.header.stamp) <= 0)
    stamped_detections.header.stamp = clock_->now();
  // One invalid detection must not discard the others. Half the limit leaves a margin for the
  // transform.
  const auto is_invalid = [](const clearway::Detection& detection) {
    return !(clearway::norm(detection.position) <= clearway::limits::max_coordinate / 2 &&
             detection.radius <= clearway::limits::max_robot_size);
  };
  if (std::erase_if(stamped_detections.detections, is_invalid) > 0)
    RCLCPP_WARN_THROTTLE(
        logger_, *clock_, warning_period_ms,
        "a detection is ignored: its position or size is not finite, or is out of range");
  relay(stamped_detections);
  detections_.add(std::move(stamped_detections));
}

void TrafficListener::relay(const StampedDetections& stamped_detections) const {
  if (relay_->get_subscription_count() > 0) relay_->publish(to_markers(stamped_detections));
}

clearway::Traffic TrafficListener::make_robot_traffic(
    const std::map<std::string, PathPointer>& paths, double now, double radius) const {
  clearway::Traffic traffic;
  for (const auto& [topic, path] : paths) {
    if (path->poses.empty()) continue;
    std_msgs::msg::Header latest;
    latest.frame_id = path->header.frame_id;
    const tf2::Transform transform = lookup_transform(*transforms_, frame_, latest);
    clearway::Trajectory rows;
    for (const auto& pose : path->poses)
      rows.push_back({to_seconds(pose.header.stamp),
                      project_to_ground(transform, to_point(pose.pose.position))});
    try {
      const clearway::Traffic robot({make_moving_robot(std::move(rows), radius)});
      if (now < robot[0].rows.back().time + path_lifetime) traffic = traffic.with(robot);
    } catch (const clearway::Error& error) {
      // Without its path, the other robot would count as a static obstacle or not at all.
      throw clearway::Error(std::format("the path on {} is invalid: {}", topic, error.what()));
    }
  }
  return traffic;
}

clearway::Observations TrafficListener::take(double now, double other_robot_radius) {
  std::unique_lock lock(mutex_);
  const bool needs_refresh =
      std::exchange(has_new_path_, false) || std::abs(now - robots_time_) > path_refresh_period;
  const auto paths = needs_refresh ? paths_ : decltype(paths_){};
  lock.unlock();

  if (needs_refresh) {
    robots_ = make_robot_traffic(paths, now, other_robot_radius);
    robots_time_ = now;
  }
  return {.frames = detections_.take(*transforms_, frame_), .known = robots_, .now = now};
}

}  // namespace clearway_nav2
