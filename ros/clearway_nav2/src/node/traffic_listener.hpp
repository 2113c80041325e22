#pragma once

#include <mutex>
#include <nav_msgs/msg/path.hpp>
#include <rclcpp_lifecycle/lifecycle_node.hpp>

#include "clearway/control/controller.hpp"
#include "detection_queue.hpp"
#include "messages.hpp"

namespace clearway_nav2 {

/// Collects detections and other robots' paths, and returns them in the costmap's frame. It also
/// relays the detections to Clearway's planner.
class TrafficListener {
 public:
  /// Declares the topic parameters. `detection_radius` gives the radius of a detection without a
  /// size, and is called in the node's thread.
  TrafficListener(rclcpp_lifecycle::LifecycleNode& node, const std::string& plugin_name,
                  std::shared_ptr<tf2_ros::Buffer> transforms, std::string frame,
                  std::function<double()> detection_radius);

  /// Returns the detection frames received since the last call, and the other robots. Throws
  /// tf2::TransformException if a message's frame is not connected to the costmap's.
  clearway::Observations take(double now, double other_robot_radius);
  /// Publishes detections or tracks for the planner. Thread-safe.
  void relay(const StampedDetections& stamped_detections) const;

 private:
  using PathPointer = nav_msgs::msg::Path::ConstSharedPtr;

  void add(StampedDetections stamped_detections);
  [[nodiscard]] clearway::Traffic make_robot_traffic(
      const std::map<std::string, PathPointer>& paths, double now, double radius) const;

  rclcpp::Logger logger_;
  rclcpp::Clock::SharedPtr clock_;
  std::shared_ptr<tf2_ros::Buffer> transforms_;
  std::string frame_;
  clearway::Traffic robots_;
  double robots_time_ = 0;

  std::function<double()> detection_radius_;
  DetectionQueue detections_;
  rclcpp::Publisher<visualization_msgs::msg::MarkerArray>::SharedPtr relay_;

  /// Guards `paths_` and `has_new_path_`, which the node's thread writes.
  std::mutex mutex_;
  /// The latest path of each topic.
  std::map<std::string, PathPointer> paths_;
  bool has_new_path_ = false;
  std::vector<rclcpp::SubscriptionBase::SharedPtr> subscriptions_;
};

}  // namespace clearway_nav2
