#pragma once

#include <rclcpp_lifecycle/lifecycle_node.hpp>
#include <std_msgs/msg/string.hpp>

#include "detection_queue.hpp"

namespace clearway_nav2 {

/// Lets the planner discover Clearway's controller and receive its detections.
class ControllerListener {
 public:
  /// The controller's node is `controller_server`, in the same namespace.
  explicit ControllerListener(rclcpp_lifecycle::LifecycleNode& node);

  [[nodiscard]] bool has_clearway_controller() const {
    return default_controller_->get_publisher_count() > 0;
  }
  /// As DetectionQueue::take().
  std::vector<clearway::DetectionFrame> take(const tf2::BufferCore& transforms,
                                             const std::string& target) {
    return detections_.take(transforms, target);
  }
  /// The last stamp plus the time since its arrival. The detector's clock may differ from the
  /// node's.
  [[nodiscard]] double get_detector_time() const { return clock_->now().seconds() + clock_offset_; }

 private:
  rclcpp::Clock::SharedPtr clock_;
  std::atomic<double> clock_offset_ = 0;
  DetectionQueue detections_;
  rclcpp::Subscription<std_msgs::msg::String>::SharedPtr default_controller_;
  rclcpp::Subscription<visualization_msgs::msg::MarkerArray>::SharedPtr relay_subscription_;
};

}  // namespace clearway_nav2
