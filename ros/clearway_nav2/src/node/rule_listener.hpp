#pragma once

#include <std_msgs/msg/string.hpp>

#include "filter_listener.hpp"
#include "rule_announcement.hpp"

namespace clearway_nav2 {

/// Collects the controller's site rules: those that Clearway's planners announce, and the masks of
/// the local costmap's own filters.
class RuleListener {
 public:
  /// The node must outlive the listener.
  RuleListener(rclcpp_lifecycle::LifecycleNode& node,
               std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap);

  /// The error names a rule that is invalid or has not arrived yet. Throws tf2::TransformException.
  /// It may be called from any thread.
  [[nodiscard]] std::expected<SiteRules, std::string> get_rules(
      const tf2::BufferCore& transforms) const;

 private:
  void handle_announcement(const std::string& json);
  [[nodiscard]] std::set<FilterSource> get_all_filters() const;

  std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap_;
  mutable std::mutex mutex_;
  /// By planner name.
  std::map<std::string, RuleAnnouncement> announcements_;
  /// The union of `announcements_`.
  std::expected<RuleAnnouncement, std::string> merged_;
  FilterListener filters_;
  rclcpp::Subscription<std_msgs::msg::String>::SharedPtr subscription_;
};

}  // namespace clearway_nav2
