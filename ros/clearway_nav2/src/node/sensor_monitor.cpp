#include "sensor_monitor.hpp"

#include <format>
#include <sensor_msgs/msg/laser_scan.hpp>
#include <sensor_msgs/msg/point_cloud2.hpp>

#include "messages.hpp"

namespace clearway_nav2 {
namespace {

template <typename Message>
rclcpp::SubscriptionBase::SharedPtr subscribe_to_stamps(
    rclcpp_lifecycle::LifecycleNode& node, const std::string& topic,
    const std::shared_ptr<std::atomic<double>>& last_stamp) {
  return node.create_subscription<Message>(
      topic, rclcpp::SensorDataQoS().keep_last(1),
      [last_stamp, clock = node.get_clock()](const Message& message) {
        *last_stamp = get_stamp_or_now(message.header, *clock);
      });
}

}  // namespace

SensorMonitor::SensorMonitor(std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap)
    : costmap_(std::move(costmap)) {
  for (const SensorSource& source : get_periodic_sensors(*costmap_)) get_listener(source);
}

const SensorMonitor::Listener& SensorMonitor::get_listener(const SensorSource& source) {
  Listener& listener = listeners_[source.topic];
  if (listener.subscription) return listener;
  listener.last_stamp = std::make_shared<std::atomic<double>>(std::nan(""));
  // The costmap's node applies the same remappings as for its layers.
  const auto subscribe = source.is_point_cloud ? subscribe_to_stamps<sensor_msgs::msg::PointCloud2>
                                               : subscribe_to_stamps<sensor_msgs::msg::LaserScan>;
  listener.subscription = subscribe(*costmap_, source.topic, listener.last_stamp);
  return listener;
}

std::optional<std::string> SensorMonitor::find_stale_sensor(double now, double timeout) {
  for (const SensorSource& source : get_periodic_sensors(*costmap_)) {
    const Listener& listener = get_listener(source);
    const char* topic = listener.subscription->get_topic_name();
    const double age = now - *listener.last_stamp;
    if (std::isnan(age)) {
      return std::format(
          "the local costmap's sensor on {} has published nothing; start it, or remove it from "
          "observation_sources",
          topic);
    }
    const bool has_period = source.expected_period > 0;
    if (const double max_age = has_period ? source.expected_period : timeout; age > max_age) {
      return std::format(
          "the last message of the local costmap's sensor on {} is {:.2f} s old, but {} is {} s",
          topic, age, has_period ? "expected_update_rate" : "timeout", max_age);
    }
  }
  return std::nullopt;
}

}  // namespace clearway_nav2
