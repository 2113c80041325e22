#pragma once

#include <functional>
#include <nav2_costmap_2d/costmap_2d_ros.hpp>
#include <set>

#include "clearway_nav2/costmap_view.hpp"

namespace clearway_nav2 {

/// Calls `visitor` with the costmap locked.
void visit_costmap(nav2_costmap_2d::Costmap2DROS& costmap,
                   const std::function<void(const CostmapView&)>& visitor);

/// Prefixes a relative `topic` with `topic_namespace`.
inline std::string join_namespace(const std::string& topic_namespace, const std::string& topic) {
  if (topic.starts_with('/') || topic.starts_with('~')) return topic;
  return topic_namespace + (topic_namespace.ends_with('/') ? "" : "/") + topic;
}

/// The topic from which a keep-out or speed filter gets its mask.
struct FilterSource {
  std::string info_topic;
  /// The namespace in which the filter resolves a relative topic.
  std::string topic_namespace;
  bool is_speed_filter = false;

  [[nodiscard]] std::string resolve_topic(const std::string& topic) const {
    return join_namespace(topic_namespace, topic);
  }
  auto operator<=>(const FilterSource&) const = default;
};

/// Returns the costmap's enabled keep-out and speed filters.
std::set<FilterSource> get_mask_filters(nav2_costmap_2d::Costmap2DROS& costmap);

/// An entry of a layer's `observation_sources`.
struct SensorSource {
  std::string topic;
  bool is_point_cloud = false;
  /// The parameter `expected_update_rate`, which is in seconds. 0 is unset.
  double expected_period = 0;
};

/// Returns the sources of the enabled layers that publish periodically. A point cloud that only
/// marks may be event-driven, as a bumper's is, so it counts only with `expected_update_rate`.
std::vector<SensorSource> get_periodic_sensors(nav2_costmap_2d::Costmap2DROS& costmap);

}  // namespace clearway_nav2
