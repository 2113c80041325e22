#pragma once

#include <deque>
#include <functional>
#include <list>
#include <mutex>
#include <nav2_costmap_2d/costmap_2d_ros.hpp>
#include <sensor_msgs/msg/laser_scan.hpp>

#include "clearway/control/controller.hpp"
#include "clearway/perception/scan_tracker.hpp"
#include "clearway/robot/outline.hpp"
#include "detection_queue.hpp"

namespace clearway_nav2 {

/// Tracks moving obstacles in the scans on `scan_topics`, in the costmap's frame. It also runs
/// between tasks, so that tracks exist when the robot starts. Thread-safe.
class ScanListener {
 public:
  /// Declares `scan_topics`. `handle_tracks` receives the tracks after each scan.
  ScanListener(rclcpp_lifecycle::LifecycleNode& node, const std::string& plugin_name,
               std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap,
               std::function<void(const StampedDetections&)> handle_tracks);

  /// Processes the scans whose transforms have arrived, and sets the tracks and the bystanders at
  /// `now`. Unless `sensor_fault` is set, it then names a topic that has published before, but has
  /// had no valid scan for `timeout`. All times are in seconds.
  void fill_observations(clearway::Observations& observations, double now, double timeout);

 private:
  using Message = sensor_msgs::msg::LaserScan;
  struct Source {
    rclcpp::Subscription<Message>::SharedPtr subscription;
    /// The scans that wait for their transform, oldest first.
    std::deque<Message::ConstSharedPtr> pending_scans;
    /// The time of the last valid scan, or else the arrival time of the first message.
    std::optional<double> last_time;
    /// Why the last message could not be used. Empty if it was.
    std::string error;
  };

  void handle_message(Source& source, Message::ConstSharedPtr message);
  void process_pending_scans(Source& source);
  /// Throws tf2::TransformException and clearway::Error.
  void process_scan(const Message& message, double time);
  const clearway::Outline& update_body();

  rclcpp::Logger logger_;
  rclcpp::Clock::SharedPtr clock_;
  std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap_;
  std::function<void(const StampedDetections&)> handle_tracks_;
  mutable std::mutex mutex_;
  clearway::ScanTracker tracker_;
  std::vector<geometry_msgs::msg::Point> footprint_;
  std::optional<clearway::Outline> body_;
  /// A list, since each callback refers to its element.
  std::list<Source> sources_;
};

}  // namespace clearway_nav2
