#pragma once

#include <deque>

#include "perception/scan_registration.hpp"
#include "perception/tuning.hpp"

namespace clearway::perception {

/// The recent scans of one sensor, registered to its latest. They tell whether a return lies in
/// space that was free before.
class ScanHistory {
 public:
  enum class Label : std::uint8_t {
    /// Its position has not been observed for long enough.
    unknown,
    background,
    /// Its position was free, so it has moved there.
    new_arrival
  };

  /// A return in the world frame, with a lower bound on the width of its object.
  struct Surface {
    Vec2 position;
    double width;
  };

  /// `scale` is half a metre.
  explicit ScanHistory(double scale) : scale_(scale) {}

  /// Whether `scan` can be the next one of this sensor.
  [[nodiscard]] bool is_continued_by(const LaserScan& scan) const;
  /// Requires a scan.
  [[nodiscard]] double last_time() const { return keyframes_.back().time; }
  [[nodiscard]] const RangeImage& image() const { return keyframes_.back().scan.image; }
  [[nodiscard]] const Pose2& pose() const { return keyframes_.back().pose; }
  /// Whether this beam of the latest scan ends on a flat surface.
  [[nodiscard]] bool is_flat(std::size_t beam) const {
    return keyframes_.back().scan.normals[beam] != Vec2{};
  }
  /// The standard deviation of a position at `range` in the latest scan, relative to earlier ones.
  [[nodiscard]] double get_position_error(double range) const {
    const PoseError& error = keyframes_.back().error;
    return error.position + error.yaw * range;
  }

  /// Returns the change of the localisation error since the last scan: the transform of a world
  /// position that was measured then to the one that would be measured now.
  /// The error assumed of localisation follows the measured one, down to `min_error_factor` of the
  /// default.
  Pose2 add_scan(const LaserScan& scan, double min_error_factor);
  /// Returns a label for each beam of the latest scan.
  [[nodiscard]] std::vector<Label> label_returns() const;
  /// Whether the latest scan passes through `surface`, which was seen at `time`.
  [[nodiscard]] bool is_vacated(const Surface& surface, double time) const;
  /// Excludes these beams of the latest scan from later registrations.
  void exclude_beams(const std::vector<bool>& is_moving);

 private:
  struct Keyframe {
    double time;
    SurfaceScan scan;
    /// By localisation, and consistent with the latest scan's.
    Pose2 input_pose;
    Pose2 pose;
    /// Relative to the reference keyframe.
    PoseError error{};
    /// From the input poses.
    Vec2 velocity{};
    double turn_rate = 0;
  };

  void drop_redundant_keyframes(double now);
  /// Sets the error of `latest`, and returns the result of add_scan().
  Pose2 register_keyframe(Keyframe& latest, double min_error_factor);
  /// Returns what `viewer` shows at a surface that `source` has seen.
  [[nodiscard]] RangeImage::Visibility get_visibility(const Keyframe& viewer,
                                                      const Keyframe& source,
                                                      const Surface& surface) const;
  /// `surface` is from the latest scan.
  [[nodiscard]] Label label_surface(const Surface& surface) const;

  double scale_;
  /// The measured error of localisation, relative to the default.
  double error_factor_ = tuning::scan_history.initial_error_factor;
  std::string sensor_;
  double angle_min_ = 0;
  /// The time of the keyframe that scans are registered to. With one at a time, all keyframes are
  /// on one chain of registrations, and so consistent.
  double reference_time_ = 0;
  /// Oldest first.
  std::deque<Keyframe> keyframes_;
};

}  // namespace clearway::perception
