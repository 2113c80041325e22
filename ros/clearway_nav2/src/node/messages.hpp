#pragma once

// Lyrical deprecates the first name of this header.
#if __has_include(<tf2_ros/buffer.hpp>)
#include <tf2_ros/buffer.hpp>
#else
#include <tf2_ros/buffer.h>
#endif

#include <geometry_msgs/msg/pose.hpp>
#include <rclcpp_lifecycle/lifecycle_node.hpp>
#include <std_msgs/msg/header.hpp>

#include "clearway/geometry/path.hpp"

/// Message conversions and topic helpers shared by the plugins.
namespace clearway_nav2 {

/// The throttle period of warnings. Nav2 replans periodically, usually with the same warning.
constexpr int warning_period_ms = 10'000;

inline double to_yaw(const geometry_msgs::msg::Quaternion& q) {
  return std::atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z);
}

inline clearway::Point to_point(const geometry_msgs::msg::Point& point) {
  return {point.x, point.y, point.z};
}

inline clearway::Path to_path(const std::vector<geometry_msgs::msg::Point>& corners) {
  clearway::Path path;
  path.reserve(corners.size());
  for (const auto& corner : corners) path.push_back({corner.x, corner.y, 0});
  return path;
}

inline clearway::Pose to_planar_pose(const geometry_msgs::msg::Pose& pose) {
  return {{pose.position.x, pose.position.y, 0}, to_yaw(pose.orientation)};
}

inline geometry_msgs::msg::Pose to_pose_message(const clearway::Pose& pose) {
  geometry_msgs::msg::Pose message;
  message.position.x = pose.position[0];
  message.position.y = pose.position[1];
  message.orientation.z = std::sin(pose.yaw / 2);
  message.orientation.w = std::cos(pose.yaw / 2);
  return message;
}

/// The planar pose of the frame `child` in the frame `parent`, by default the latest. An empty name
/// is the other frame. Throws tf2::TransformException.
inline clearway::Pose lookup_pose(const tf2::BufferCore& transforms, const std::string& parent,
                                  const std::string& child,
                                  tf2::TimePoint time = tf2::TimePointZero) {
  if (parent.empty() || child.empty() || parent == child) return {};
  const auto [translation, rotation] = transforms.lookupTransform(parent, child, time).transform;
  return {{translation.x, translation.y, 0}, to_yaw(rotation)};
}

/// Unlike rclcpp::Time, this accepts a negative stamp.
inline double to_seconds(const builtin_interfaces::msg::Time& stamp) {
  return stamp.sec + stamp.nanosec * 1e-9;
}

/// Replaces tf2_ros::fromMsg, whose header has another name in later releases.
inline tf2::TimePoint to_time_point(const builtin_interfaces::msg::Time& stamp) {
  return tf2::TimePoint(std::chrono::seconds(stamp.sec) + std::chrono::nanoseconds(stamp.nanosec));
}

/// Returns the header's stamp in seconds, or the current time if it has none.
inline double get_stamp_or_now(const std_msgs::msg::Header& header, rclcpp::Clock& clock) {
  const double stamp = to_seconds(header.stamp);
  return stamp > 0 ? stamp : clock.now().seconds();
}

/// For example ~/GridBased/stages. Characters that are invalid in a topic name become underscores.
inline std::string make_plugin_topic(std::string plugin_name, const std::string& topic) {
  std::replace_if(
      plugin_name.begin(), plugin_name.end(), [](unsigned char c) { return std::isalnum(c) == 0; },
      '_');
  const bool starts_with_letter =
      !plugin_name.empty() && std::isalpha(static_cast<unsigned char>(plugin_name[0])) != 0;
  return (starts_with_letter ? "~/" : "~/planner_") + plugin_name + "/" + topic;
}

/// The QoS of a message that is published once and retained for late subscribers.
inline rclcpp::QoS make_latched_qos() { return rclcpp::QoS(1).transient_local().reliable(); }

/// Creates a non-lifecycle publisher, whose type is the same on every distribution.
template <typename Message>
typename rclcpp::Publisher<Message>::SharedPtr make_publisher(rclcpp_lifecycle::LifecycleNode& node,
                                                              const std::string& topic,
                                                              const rclcpp::QoS& qos = 1) {
  auto topics = node.get_node_topics_interface();
  return rclcpp::create_publisher<Message>(topics, topic, qos);
}

}  // namespace clearway_nav2
