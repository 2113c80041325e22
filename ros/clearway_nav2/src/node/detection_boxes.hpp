#pragma once

#include <vision_msgs/msg/detection3_d_array.hpp>

#include "detection_queue.hpp"

namespace clearway_nav2 {

/// Converts boxes to discs in the message's frame. A disc's diameter is the box's longest side
/// after projection onto the ground of `ground_frame`. A detection without a metric box gets
/// `default_radius`.
StampedDetections convert_boxes(const vision_msgs::msg::Detection3DArray& message,
                                const tf2::BufferCore& transforms, const std::string& ground_frame,
                                double default_radius);

}  // namespace clearway_nav2
