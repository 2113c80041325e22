#pragma once

#include <expected>
#include <filesystem>
#include <mutex>
#include <nav2_costmap_2d/costmap_2d_ros.hpp>
#include <nav2_msgs/msg/speed_limit.hpp>
#include <rclcpp_lifecycle/lifecycle_node.hpp>
#include <std_msgs/msg/string.hpp>
#include <visualization_msgs/msg/marker_array.hpp>

#include "clearway_nav2/config.hpp"
#include "clearway_nav2/zone_speed.hpp"
#include "rule_announcement.hpp"

namespace clearway_nav2 {

/// Watches `zones_file`, publishes the zones to RViz and to Clearway's controller, and publishes
/// their speed limits for the stock controllers. Thread-safe.
class ZoneSource {
 public:
  /// `get_config` returns the latest parameters, and `get_filters` the filters to announce. With an
  /// empty `speed_topic`, no limit is published.
  ZoneSource(rclcpp_lifecycle::LifecycleNode& node, const rclcpp::Logger& logger,
             const std::string& planner_name, const std::string& speed_topic,
             std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap,
             std::function<std::shared_ptr<const Config>()> get_config,
             std::function<std::set<FilterSource>()> get_filters);

  /// Reloads the file if it has changed. While it is unreadable, this returns the error, and the
  /// controllers keep the last zones.
  std::expected<clearway::ZoneSet, std::string> load_zones();
  /// Sets the path along which upcoming speed zones are found, and announces the cells `grid` on
  /// which it was planned.
  void set_path(clearway::Path path, const clearway::Frame& grid);

 private:
  /// The file's name, modification time and size.
  using Version = std::tuple<std::string, std::filesystem::file_time_type, std::uintmax_t>;

  void reload_if_changed(const std::string& file);
  void publish_speed_limit();

  rclcpp::Logger logger_;
  rclcpp::Clock::SharedPtr clock_;
  std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap_;
  std::function<std::shared_ptr<const Config>()> get_config_;
  std::function<std::set<FilterSource>()> get_filters_;
  rclcpp::Publisher<std_msgs::msg::String>::SharedPtr announcements_;
  rclcpp::Publisher<visualization_msgs::msg::MarkerArray>::SharedPtr markers_;
  rclcpp::Publisher<nav2_msgs::msg::SpeedLimit>::SharedPtr speed_limit_;

  std::mutex mutex_;
  std::optional<Version> version_;
  clearway::ZoneSet zones_;
  std::optional<std::string> load_error_;
  std::string planner_name_;
  std::optional<RuleAnnouncement> announced_;
  std::optional<clearway::Frame> grid_;
  /// Shared with the timer, which reads it outside the lock.
  std::shared_ptr<const clearway::Path> path_;
  double published_speed_ = std::numeric_limits<double>::infinity();
  rclcpp::TimerBase::SharedPtr timer_;
};

}  // namespace clearway_nav2
