#pragma once

#include <expected>
#include <geometry_msgs/msg/pose_stamped.hpp>
#include <mutex>
#include <nav_msgs/msg/odometry.hpp>

#include "clearway/control/controller.hpp"
#include "clearway_nav2/velocity_history.hpp"
#include "messages.hpp"

namespace clearway_nav2 {

/// Subscribes to the server's `odom_topic`. The velocity that the server passes to a controller has
/// no stamp, is thresholded, and on Lyrical is averaged over 0.3 s. Each of these would bias the
/// estimate of the base's response.
class OdometryListener {
 public:
  OdometryListener(rclcpp_lifecycle::LifecycleNode& node, std::string base_frame);

  /// Returns the pose and the velocity at the latest time at which both are known. `pose` is the
  /// latest pose. The error names the topic if it has had no message. Thread-safe.
  [[nodiscard]] std::expected<clearway::RobotState, std::string> get_state(
      const tf2::BufferCore& transforms, const geometry_msgs::msg::PoseStamped& pose,
      double now) const;

 private:
  std::string base_frame_;
  mutable std::mutex mutex_;
  VelocityHistory history_;
  rclcpp::Subscription<nav_msgs::msg::Odometry>::SharedPtr subscription_;
};

}  // namespace clearway_nav2
