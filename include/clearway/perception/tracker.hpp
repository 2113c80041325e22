#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "clearway/collision/traffic.hpp"
#include "clearway/perception/motion_filter.hpp"

namespace clearway {

/// One detected obstacle, such as a person or a cart, on the ground plane. In world units.
struct Detection {
  Point position{};
  double radius = default_moving_radius;
  /// Optional: the detector's own id and velocity estimate.
  std::string id{};
  std::optional<Point> velocity{};
};

/// All detections of one detector at one time. It may be empty.
struct DetectionFrame {
  /// The capture time, not the arrival time.
  double time = 0;
  std::vector<Detection> detections{};
};

/// A tracked obstacle, predicted at constant velocity.
struct TrackedObstacle {
  /// Constant for the lifetime of the track.
  std::uint64_t number = 0;
  Point position{};
  Point velocity{};
  double radius = 0;
  /// Standard deviations along each axis.
  double position_error = 0;
  double velocity_error = 0;

  static TrackedObstacle create(std::uint64_t number, const MotionFilter& motion, double radius);
};

/// Returns the union of two trackers' tracks at one time. A track of `others` that coincides with
/// one of `tracks` is merged into it, weighted by their errors.
std::vector<TrackedObstacle> fuse_tracks(std::vector<TrackedObstacle> tracks,
                                         std::span<const TrackedObstacle> others);

/// Converts detections to tracks, with one constant-velocity Kalman filter per track and global
/// nearest neighbour association. It estimates the detector's noise online.
class Tracker {
 public:
  /// `scale` is half a metre in world units.
  explicit Tracker(double scale = 0.5);

  /// Frames may arrive late and from several detectors. Throws Error for a non-finite value, and
  /// then leaves the tracker unchanged.
  void update(const DetectionFrame& frame);
  /// Returns the tracks detected shortly before `time`, predicted to `time + lead_time`.
  [[nodiscard]] std::vector<TrackedObstacle> tracks_at(double time, double lead_time = 0) const;
  /// The estimated standard deviation of a detection along each axis.
  [[nodiscard]] double noise() const { return noise_; }

 private:
  struct Filter {
    /// At the time of the latest detection.
    MotionFilter motion;
    std::uint64_t number = 0;
    double radius = 0;
    std::string id;
    /// The last two detections, latest first.
    std::array<TimedPose, 2> recent_detections{};
    int hit_count = 0;
  };

  [[nodiscard]] MotionFilter predict(const Filter& filter, double time) const;
  [[nodiscard]] Filter create_filter(const Detection& detection, double time);
  void correct(Filter& filter, const Detection& detection, double time);
  void update_noise_estimate(const Filter& filter, const TimedPose& latest);

  double scale_;
  double noise_;
  std::uint64_t next_track_number_ = 0;
  std::vector<Filter> filters_;
};

}  // namespace clearway
