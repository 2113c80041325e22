#pragma once

#include <visualization_msgs/msg/marker_array.hpp>

#include "clearway/planners/stage.hpp"

namespace clearway_nav2 {

/// Returns markers that replace those of the last plan. Each stage's name is a marker namespace, so
/// RViz can toggle it. Unused results are translucent.
visualization_msgs::msg::MarkerArray make_stage_markers(const std::vector<clearway::Stage>& stages,
                                                        const std_msgs::msg::Header& header);

}  // namespace clearway_nav2
