#pragma once

#include <span>
#include <vector>

#include "clearway/geometry/pose2.hpp"
#include "clearway/perception/laser_scan.hpp"

namespace clearway::perception {

/// A validated scan, prepared for visibility queries. Positions are in the sensor's frame.
class RangeImage {
 public:
  /// The beams [first, end), whose returns lie on one continuous surface.
  struct Segment {
    std::size_t first;
    std::size_t end;
    /// A lower bound on the surface's width across the beams. It is 0 for a single return.
    double width;
  };
  enum class Visibility : std::uint8_t { hidden, free, occupied };

  /// Returns beyond `max_range` count as no return. `scale` is half a metre.
  RangeImage(const LaserScan& scan, double max_range, double scale);

  [[nodiscard]] std::size_t size() const { return ranges_.size(); }
  [[nodiscard]] double max_range() const { return max_range_; }
  /// Within this range, a beam without a return shows free space. Beyond it, a dark surface may
  /// give none.
  [[nodiscard]] double reliable_range() const { return reliable_range_; }
  /// The magnitude of the angle between adjacent beams.
  [[nodiscard]] double increment() const { return std::abs(increment_); }
  [[nodiscard]] bool is_full_turn() const { return is_full_turn_; }
  [[nodiscard]] std::span<const Segment> segments() const { return segments_; }
  [[nodiscard]] const Vec2& direction(std::size_t beam) const { return directions_[beam]; }
  /// `beam` must have a return.
  [[nodiscard]] Vec2 get_return(std::size_t beam) const {
    return directions_[beam] * ranges_[beam];
  }
  /// Infinite without a return, NaN for an invalid beam, and 0 outside the field of view. A full
  /// turn wraps round once.
  [[nodiscard]] double get_range(std::ptrdiff_t beam) const {
    const auto count = std::ssize(ranges_);
    if (beam >= 0 && beam < count) return ranges_[beam];
    return is_full_turn_ ? ranges_[(beam + count) % count] : 0;
  }
  /// Whether the beam has a return, even beyond max_range(). It must be in the field of view.
  [[nodiscard]] bool has_return(std::ptrdiff_t beam) const {
    return has_return_[(beam + std::ssize(ranges_)) % std::ssize(ranges_)];
  }
  /// The fractional index of the beam through `position`. It exceeds size() - 1 outside the field
  /// of view.
  [[nodiscard]] double find_beam(const Vec2& position) const;

  /// Whether the beam beside `edge`, on `side` (-1 or 1), passes the surface of `count` beams that
  /// ends there.
  [[nodiscard]] bool is_passed(std::size_t edge, std::ptrdiff_t side, std::size_t count) const;
  /// Whether the returns of the beams [first, end) are on a free-standing object.
  [[nodiscard]] bool is_isolated(std::size_t first, std::size_t end) const {
    return is_passed(first, -1, end - first) && is_passed(end - 1, 1, end - first);
  }

  /// `occupied` if a return lies within the tolerances of `position`, along and across the beams;
  /// `free` if all beams pass through that region.
  [[nodiscard]] Visibility get_visibility(const Vec2& position, double radial_tolerance,
                                          double lateral_tolerance) const;

 private:
  /// Whether returns at these ranges, `beam_count` beams apart, lie on one surface.
  [[nodiscard]] bool is_continuous(double range, double other, double beam_count) const;
  /// Interpolates the single beams that a sensor loses on a surface.
  void fill_dropouts();
  void find_segments();

  double scale_;
  double angle_min_;
  double increment_;
  double max_range_;
  double reliable_range_;
  bool is_full_turn_;
  std::vector<float> ranges_;
  std::vector<bool> has_return_;
  std::vector<Vec2> directions_;
  std::vector<Segment> segments_;
};

}  // namespace clearway::perception
