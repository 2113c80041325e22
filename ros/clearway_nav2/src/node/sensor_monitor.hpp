#pragma once

#include <atomic>
#include <map>

#include "costmap_reader.hpp"

namespace clearway_nav2 {

/// Detects that a sensor of a costmap has stopped publishing. Without `expected_update_rate`, the
/// costmap keeps the last observation and counts as current.
class SensorMonitor {
 public:
  explicit SensorMonitor(std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap);

  /// Returns a message that names a sensor whose last stamp is older than its
  /// `expected_update_rate`, or else than `timeout`. All times are in seconds.
  std::optional<std::string> find_stale_sensor(double now, double timeout);

 private:
  struct Listener {
    /// NaN until the first message. It is shared with the callback, which runs in the costmap's
    /// thread and may outlive the monitor.
    std::shared_ptr<std::atomic<double>> last_stamp;
    rclcpp::SubscriptionBase::SharedPtr subscription;
  };

  /// Subscribes on the first call for a topic, since a layer can be enabled at run time.
  const Listener& get_listener(const SensorSource& source);

  std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap_;
  /// By topic.
  std::map<std::string, Listener> listeners_;
};

}  // namespace clearway_nav2
