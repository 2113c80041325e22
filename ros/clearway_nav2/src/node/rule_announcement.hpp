#pragma once

#include <optional>
#include <set>

#include "clearway/geometry/frame.hpp"
#include "clearway/map/zones.hpp"
#include "costmap_reader.hpp"

namespace clearway_nav2 {

/// The site rules of one planner plugin, which it publishes for the controller on rules_topic.
struct RuleAnnouncement {
  std::string planner_name;
  /// The frame of the zones and of `grid`.
  std::string frame;
  clearway::ZoneSet zones;
  std::set<FilterSource> filters;
  /// The cells of the last plan.
  std::optional<clearway::Frame> grid;

  bool operator==(const RuleAnnouncement&) const = default;
};

/// Returns JSON.
std::string serialize_announcement(const RuleAnnouncement& announcement);
/// Throws clearway::Error.
RuleAnnouncement parse_announcement(std::string_view json);

}  // namespace clearway_nav2
