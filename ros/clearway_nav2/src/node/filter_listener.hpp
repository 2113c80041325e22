#pragma once

#include <expected>
#include <map>
#include <mutex>
#include <nav2_msgs/msg/costmap_filter_info.hpp>
#include <nav_msgs/msg/occupancy_grid.hpp>
#include <rclcpp_lifecycle/lifecycle_node.hpp>

#include "clearway_nav2/site_rules.hpp"
#include "costmap_reader.hpp"

namespace clearway_nav2 {

/// Subscribes to costmap filter info servers and to the masks that they name, as Nav2's keep-out
/// and speed filters do.
class FilterListener {
 public:
  /// `get_filters` is polled in the node's thread, since a filter can be toggled at run time. The
  /// node must outlive the listener.
  FilterListener(rclcpp_lifecycle::LifecycleNode& node,
                 std::function<std::set<FilterSource>()> get_filters);

  /// The masks, located relative to `costmap_frame`. A filter whose topics have no publisher has
  /// none, as in Nav2. The error names a mask that is invalid or has not arrived yet. Throws
  /// tf2::TransformException. It may be called from any thread.
  [[nodiscard]] std::expected<std::vector<LocatedMask>, std::string> get_masks(
      const tf2::BufferCore& transforms, const std::string& costmap_frame) const;

 private:
  using Info = nav2_msgs::msg::CostmapFilterInfo;
  using Mask = nav_msgs::msg::OccupancyGrid;
  struct Filter {
    rclcpp::Subscription<Info>::SharedPtr info_subscription;
    rclcpp::Subscription<Mask>::SharedPtr mask_subscription;
    /// Null until the first mask arrives.
    std::expected<std::shared_ptr<const FilterMask>, std::string> mask;
    std::string frame;
  };

  void update_subscriptions();
  void handle_info(const FilterSource& source, const Info& info);
  void handle_mask(const FilterSource& source, const Mask& message,
                   const std::optional<clearway::SpeedScale>& speed_scale);

  rclcpp_lifecycle::LifecycleNode& node_;
  std::function<std::set<FilterSource>()> get_filters_;
  mutable std::mutex mutex_;
  std::map<FilterSource, Filter> filters_;
  rclcpp::TimerBase::SharedPtr timer_;
};

}  // namespace clearway_nav2
