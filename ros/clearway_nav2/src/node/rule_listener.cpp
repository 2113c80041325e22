#include "rule_listener.hpp"

#include <format>
#include <ranges>

#include "clearway/base/error.hpp"
#include "messages.hpp"
#include "topics.hpp"

namespace clearway_nav2 {
namespace {

/// The queue depth, which must hold the latched message of every planner plugin.
constexpr std::size_t max_planner_count = 32;

/// Throws clearway::Error if the zones conflict.
RuleAnnouncement merge_announcements(const std::map<std::string, RuleAnnouncement>& announcements) {
  RuleAnnouncement merged;
  std::vector<clearway::Zone> zones;
  for (const RuleAnnouncement& announcement : announcements | std::views::values) {
    merged.filters.insert(announcement.filters.begin(), announcement.filters.end());
    if (announcement.zones.empty()) continue;
    if (!zones.empty() && announcement.frame != merged.frame) {
      throw clearway::Error(
          std::format("the zones are in two frames, {} and {}", merged.frame, announcement.frame));
    }
    merged.frame = announcement.frame;
    for (const clearway::Zone& zone : announcement.zones.all()) {
      if (!std::ranges::contains(zones, zone)) zones.push_back(zone);
    }
  }
  for (const RuleAnnouncement& announcement : announcements | std::views::values) {
    if (!announcement.grid || (!zones.empty() && announcement.frame != merged.frame)) continue;
    merged.frame = announcement.frame;
    merged.grid = announcement.grid;
  }
  merged.zones = clearway::ZoneSet(std::move(zones));
  return merged;
}

}  // namespace

RuleListener::RuleListener(rclcpp_lifecycle::LifecycleNode& node,
                           std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap)
    : costmap_(std::move(costmap)),
      filters_(node, [this] { return get_all_filters(); }),
      subscription_(node.create_subscription<std_msgs::msg::String>(
          rules_topic, make_latched_qos().keep_last(max_planner_count),
          [this](const std_msgs::msg::String& message) { handle_announcement(message.data); })) {}

void RuleListener::handle_announcement(const std::string& json) {
  const std::lock_guard lock(mutex_);
  try {
    const RuleAnnouncement announcement = parse_announcement(json);
    announcements_[announcement.planner_name] = announcement;
    merged_ = merge_announcements(announcements_);
  } catch (const clearway::Error& error) {
    merged_ = std::unexpected(
        std::format("the site rules on {} cannot be applied: {}", rules_topic, error.what()));
  }
}

std::set<FilterSource> RuleListener::get_all_filters() const {
  std::set<FilterSource> filters = get_mask_filters(*costmap_);
  const std::lock_guard lock(mutex_);
  if (merged_) filters.insert(merged_->filters.begin(), merged_->filters.end());
  return filters;
}

std::expected<SiteRules, std::string> RuleListener::get_rules(
    const tf2::BufferCore& transforms) const {
  const std::string costmap_frame = costmap_->getGlobalFrameID();
  auto masks = filters_.get_masks(transforms, costmap_frame);
  if (!masks) return std::unexpected(masks.error());
  const std::lock_guard lock(mutex_);
  if (!merged_) return std::unexpected(merged_.error());
  if (announcements_.empty() && subscription_->get_publisher_count() > 0)
    return std::unexpected(std::format("the site rules on {} have not arrived", rules_topic));
  SiteRules rules{
      .zones = merged_->zones, .masks = std::move(*masks), .planner_grid = merged_->grid};
  if (!rules.zones.empty() || !rules.masks.empty())
    rules.costmap_pose = lookup_pose(transforms, merged_->frame, costmap_frame);
  return rules;
}

}  // namespace clearway_nav2
