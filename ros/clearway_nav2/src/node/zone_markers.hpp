#pragma once

#include <visualization_msgs/msg/marker_array.hpp>

#include "clearway/map/zones.hpp"

namespace clearway_nav2 {

/// Returns markers that replace those of the previous zones: outlines, arrows and names.
visualization_msgs::msg::MarkerArray make_zone_markers(const clearway::ZoneSet& zones,
                                                       const std::string& frame);

}  // namespace clearway_nav2
