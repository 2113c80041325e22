#include "detection_boxes.hpp"

#include "messages.hpp"

namespace clearway_nav2 {
namespace {

using vision_msgs::msg::Detection3D;

clearway::Point get_hypothesis_position(const Detection3D& detection) {
  return detection.results.empty() ? clearway::Point{}
                                   : to_point(detection.results.front().pose.pose.position);
}

/// depthai-ros fills the box with a rectangle in pixels, at z = 0 and 0.01 thick, and puts the
/// position in metres in the first hypothesis. A 2D lidar's boxes may be as flat, but its frame is
/// not optical (REP 103), and its hypotheses lie in the same plane.
bool has_pixel_box(const Detection3D& detection, const std::string& frame) {
  constexpr double max_thickness = 0.011;
  return detection.bbox.center.position.z == 0 && detection.bbox.size.z < max_thickness &&
         (get_hypothesis_position(detection)[2] != 0 || frame.contains("optical"));
}

/// Returns the longest side of `box` in the xy plane after `rotation`. If that is unknown, the
/// sides are not foreshortened.
double compute_ground_side(const vision_msgs::msg::BoundingBox3D& box,
                           const std::optional<tf2::Matrix3x3>& rotation) {
  const std::array sides{box.size.x, box.size.y, box.size.z};
  if (!rotation) return std::ranges::max(sides);
  const auto& [x, y, z, w] = box.center.orientation;
  const tf2::Quaternion orientation(x, y, z, w);
  // Some detectors leave the orientation at zero.
  const tf2::Matrix3x3 axes =
      orientation.length2() > 0 ? *rotation * tf2::Matrix3x3(orientation) : *rotation;
  double longest_side = 0;
  for (int i = 0; i < 3; ++i)
    longest_side = std::max(longest_side, sides[i] * std::hypot(axes[0][i], axes[1][i]));
  return longest_side;
}

}  // namespace

StampedDetections convert_boxes(const vision_msgs::msg::Detection3DArray& message,
                                const tf2::BufferCore& transforms, const std::string& ground_frame,
                                double default_radius) {
  StampedDetections converted{message.header};
  if (message.detections.empty()) return converted;
  std::optional<tf2::Matrix3x3> rotation;
  try {
    rotation = lookup_transform(transforms, ground_frame, message.header).getBasis();
  } catch (const tf2::TransformException&) {
    // DetectionQueue::take() reports a frame that is still unknown then.
    rotation.reset();
  }
  for (const Detection3D& detection : message.detections) {
    const clearway::Point hypothesis = get_hypothesis_position(detection);
    const clearway::Point centre = to_point(detection.bbox.center.position);
    const double side = compute_ground_side(detection.bbox, rotation);
    if (side <= 0) {
      // Some detectors leave the box empty, and put the position in their first hypothesis.
      converted.detections.push_back(
          {centre == clearway::Point{} ? hypothesis : centre, default_radius, detection.id});
    } else if (!has_pixel_box(detection, message.header.frame_id)) {
      converted.detections.push_back({centre, side / 2, detection.id});
    } else if (hypothesis != clearway::Point{}) {
      // The hypothesis is zero without a valid depth. The `id` is a class label, not a track's.
      converted.detections.push_back({hypothesis, default_radius});
    }
  }
  return converted;
}

}  // namespace clearway_nav2
