#include "detection_queue.hpp"

#include "messages.hpp"

namespace clearway_nav2 {

using visualization_msgs::msg::Marker;
using visualization_msgs::msg::MarkerArray;

MarkerArray to_markers(const StampedDetections& stamped_detections) {
  // In metres; for display only.
  constexpr double height = 1.7;
  constexpr double shaft_diameter = 0.05;
  MarkerArray array;
  array.markers.emplace_back().set__header(stamped_detections.header).action = Marker::DELETEALL;
  for (const clearway::Detection& detection : stamped_detections.detections) {
    Marker& marker = array.markers.emplace_back();
    marker.header = stamped_detections.header;
    marker.id = static_cast<int>(array.markers.size());
    marker.type = Marker::CYLINDER;
    marker.pose.position.set__x(detection.position[0])
        .set__y(detection.position[1])
        .set__z(detection.position[2]);
    marker.scale.set__x(2 * detection.radius).set__y(2 * detection.radius).set__z(height);
    marker.color.set__r(1).set__g(0.5).set__a(0.5);
    if (!detection.velocity) continue;
    Marker arrow = marker;
    ++arrow.id;
    arrow.type = Marker::ARROW;
    arrow.scale.set__x(shaft_diameter).set__y(2 * shaft_diameter).set__z(0);
    arrow.points.resize(2);
    arrow.points[1].set__x((*detection.velocity)[0]).set__y((*detection.velocity)[1]);
    array.markers.push_back(std::move(arrow));
  }
  return array;
}

StampedDetections to_detections(const MarkerArray& markers) {
  StampedDetections stamped_detections;
  for (const Marker& marker : markers.markers) {
    stamped_detections.header = marker.header;
    if (marker.action != Marker::ADD) continue;
    std::vector<clearway::Detection>& detections = stamped_detections.detections;
    if (marker.type == Marker::CYLINDER) {
      detections.push_back({to_point(marker.pose.position), marker.scale.x / 2});
    } else if (!detections.empty() && !marker.points.empty()) {
      detections.back().velocity = to_point(marker.points.back());
    }
  }
  return stamped_detections;
}

tf2::Transform lookup_transform(const tf2::BufferCore& transforms, const std::string& target,
                                const std_msgs::msg::Header& header) {
  if (header.frame_id == target) return tf2::Transform::getIdentity();
  const tf2::TimePoint stamp = to_time_point(header.stamp);
  const bool is_known =
      !header.frame_id.empty() && transforms.canTransform(target, header.frame_id, stamp, nullptr);
  const auto [translation, rotation] =
      transforms.lookupTransform(target, header.frame_id, is_known ? stamp : tf2::TimePointZero)
          .transform;
  return tf2::Transform({rotation.x, rotation.y, rotation.z, rotation.w},
                        {translation.x, translation.y, translation.z});
}

clearway::Point project_to_ground(const tf2::Transform& transform, const clearway::Point& point) {
  const tf2::Vector3 position = transform * tf2::Vector3(point[0], point[1], point[2]);
  return {position.x(), position.y(), 0};
}

void DetectionQueue::add(StampedDetections stamped_detections) {
  const std::lock_guard lock(mutex_);
  frames_.push_back(std::move(stamped_detections));
  if (frames_.size() > max_frame_count) frames_.pop_front();
}

std::vector<clearway::DetectionFrame> DetectionQueue::take(const tf2::BufferCore& transforms,
                                                           const std::string& target) {
  std::unique_lock lock(mutex_);
  std::deque<StampedDetections> frames = std::exchange(frames_, {});
  lock.unlock();
  std::vector<clearway::DetectionFrame> transformed;
  for (auto& [header, detections] : frames) {
    // An empty message needs no frame.
    const tf2::Transform transform = detections.empty()
                                         ? tf2::Transform::getIdentity()
                                         : lookup_transform(transforms, target, header);
    for (clearway::Detection& detection : detections) {
      detection.position = project_to_ground(transform, detection.position);
      if (detection.velocity)
        detection.velocity =
            project_to_ground(tf2::Transform(transform.getBasis()), *detection.velocity);
    }
    transformed.push_back({to_seconds(header.stamp), std::move(detections)});
  }
  return transformed;
}

}  // namespace clearway_nav2
