#pragma once

// Later releases of tf2 have renamed its headers.
#if __has_include(<tf2/buffer_core.hpp>)
#include <tf2/LinearMath/Transform.hpp>
#include <tf2/buffer_core.hpp>
#else
#include <tf2/LinearMath/Transform.h>
#include <tf2/buffer_core.h>
#endif

#include <deque>
#include <mutex>
#include <std_msgs/msg/header.hpp>
#include <visualization_msgs/msg/marker_array.hpp>

#include "clearway/perception/tracker.hpp"

namespace clearway_nav2 {

/// Detections in the frame of their header.
struct StampedDetections {
  std_msgs::msg::Header header;
  std::vector<clearway::Detection> detections{};
};

/// Returns a DELETEALL marker, followed by a cylinder for each detection. If that has a velocity,
/// an arrow of one second's travel follows its cylinder.
visualization_msgs::msg::MarkerArray to_markers(const StampedDetections& stamped_detections);
StampedDetections to_detections(const visualization_msgs::msg::MarkerArray& markers);

/// Returns the transform at the header's stamp, or else the latest, since a sensor's data may
/// arrive before its transform.
tf2::Transform lookup_transform(const tf2::BufferCore& transforms, const std::string& target,
                                const std_msgs::msg::Header& header);
clearway::Point project_to_ground(const tf2::Transform& transform, const clearway::Point& point);

/// Passes detections from a node's thread to a plugin's.
class DetectionQueue {
 public:
  /// The capacity of the queue. It fills while no task runs, so that tracks exist when the robot
  /// starts.
  static constexpr std::size_t max_frame_count = 50;

  void add(StampedDetections stamped_detections);
  /// Removes all frames and returns them in the frame `target`. Throws tf2::TransformException if a
  /// header's frame is not connected to `target`.
  std::vector<clearway::DetectionFrame> take(const tf2::BufferCore& transforms,
                                             const std::string& target);

 private:
  std::mutex mutex_;
  std::deque<StampedDetections> frames_;
};

}  // namespace clearway_nav2
