#pragma once

#include "control/elastic_band.hpp"
#include "control/map_speed_limit.hpp"

namespace clearway::control {

/// The maximum speed at a clearance of `gap`, since tracking error grows with speed.
double get_gap_speed_limit(double gap, const ControlSettings& settings);

/// The shifted knots of a LegWindow in the map's frame, with a feasible speed at each.
class LocalPath {
 public:
  struct Sample {
    Vec2 position;
    /// The direction of travel, as an unwrapped angle and as a unit vector.
    double course = 0;
    Vec2 tangent{};
    double curvature = 0;
    /// The heading of a holonomic robot, and its derivative by arc length.
    double yaw = 0;
    double yaw_slope = 0;
    /// Measured from the first sample.
    double arc_length = 0;
    /// The body's clearance, capped at the comfort gap or one scale, whichever is greater.
    double gap = 0;
    /// Respects the braking distance to later samples, but not the stop at the end.
    double speed = 0;
    double remaining_time = 0;
    /// The lateral offset, positive to the left, from the path that max_deviation refers to.
    double offset = 0;
  };
  /// A position in path coordinates.
  struct Projection {
    /// The index of the nearest sample.
    std::size_t index = 0;
    /// The offsets from that sample: along the tangent, and to its left.
    double longitudinal = 0;
    double lateral = 0;
  };

  LocalPath(const LegWindow& window, const ControlSettings& settings,
            const StaticObstacles& obstacles, const MapSpeedLimit& speed_limit);

  [[nodiscard]] std::span<const Sample> samples() const { return samples_; }
  [[nodiscard]] Gear gear() const { return gear_; }
  /// Whether the robot must stop at the last sample.
  [[nodiscard]] bool ends_at_stop() const { return ends_at_stop_; }
  /// See PathLeg::is_precise.
  [[nodiscard]] bool is_precise() const { return is_precise_; }
  [[nodiscard]] bool is_blocked() const { return is_blocked_; }
  [[nodiscard]] bool leaves_map() const { return leaves_map_; }

  /// Searches locally from the sample `start_index`.
  [[nodiscard]] Projection project(const Vec2& position, std::size_t start_index) const {
    const std::size_t index = find_nearest_from(samples_, start_index, position);
    const Sample& sample = samples_[index];
    const Vec2 displacement = (position - sample.position).rotate_inverse(sample.tangent);
    const double curvature_offset = std::abs(displacement.x) < spacing_
                                        ? sample.curvature * displacement.x * displacement.x / 2
                                        : 0;
    return {index, displacement.x, displacement.y - curvature_offset};
  }
  /// Negative beyond the last sample.
  [[nodiscard]] double get_remaining_length(const Projection& projection) const {
    return samples_.back().arc_length - samples_[projection.index].arc_length -
           projection.longitudinal;
  }
  /// The signed offset that max_deviation bounds.
  [[nodiscard]] double get_deviation(const Projection& projection) const {
    return projection.lateral + samples_[projection.index].offset;
  }
  [[nodiscard]] double get_remaining_time(const Projection& projection) const {
    return samples_[projection.index].remaining_time -
           projection.longitudinal / samples_[projection.index].speed;
  }
  /// Interpolates `member` linearly at an arc length of `lookahead` beyond `projection`.
  [[nodiscard]] double interpolate(const Projection& projection, double lookahead,
                                   double Sample::* member) const {
    const double steps = std::clamp(
        static_cast<double>(projection.index) + (projection.longitudinal + lookahead) / spacing_,
        0.0, static_cast<double>(samples_.size() - 1));
    const std::size_t first = std::min(static_cast<std::size_t>(steps), samples_.size() - 2);
    const double from = samples_[first].*member;
    return from + (samples_[first + 1].*member - from) * (steps - static_cast<double>(first));
  }

 private:
  void add_courses();
  /// Replaces the courses and curvatures of the chords with those of the planned headings.
  void use_planned_courses();
  /// Sets each sample's speed to its local limit.
  void add_speeds(const ControlSettings& settings, const MapSpeedLimit& speed_limit);
  /// Lowers the speeds to what `deceleration` permits, and sets remaining_time.
  void apply_braking_limit(double deceleration);

  std::vector<Sample> samples_;
  double spacing_;
  Gear gear_;
  bool ends_at_stop_;
  bool is_precise_;
  bool is_blocked_ = false;
  bool leaves_map_ = false;
};

}  // namespace clearway::control
