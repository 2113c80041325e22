#include "controller_listener.hpp"

#include "messages.hpp"
#include "topics.hpp"

namespace clearway_nav2 {

namespace {

using visualization_msgs::msg::MarkerArray;

constexpr const char* server = "controller_server";

}  // namespace

ControllerListener::ControllerListener(rclcpp_lifecycle::LifecycleNode& node)
    : clock_(node.get_clock()),
      default_controller_(node.create_subscription<std_msgs::msg::String>(
          std::string(server) + default_controller_topic, make_latched_qos(),
          [](const std_msgs::msg::String&) {})),
      relay_subscription_(node.create_subscription<MarkerArray>(
          std::string(server) + relay_topic, rclcpp::QoS(DetectionQueue::max_frame_count),
          [this](const MarkerArray& markers) {
            StampedDetections stamped_detections = to_detections(markers);
            clock_offset_ = to_seconds(stamped_detections.header.stamp) - clock_->now().seconds();
            detections_.add(std::move(stamped_detections));
          })) {}

}  // namespace clearway_nav2
