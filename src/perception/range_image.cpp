#include "perception/range_image.hpp"

#include <limits>

#include "geometry/angles.hpp"
#include "perception/tuning.hpp"

namespace clearway::perception {

RangeImage::RangeImage(const LaserScan& scan, double max_range, double scale)
    : scale_(scale),
      angle_min_(scan.angle_min),
      increment_(scan.angle_increment),
      max_range_(std::min(max_range, scan.range_max)),
      reliable_range_(tuning::range_image.reliable_range_fraction * scan.range_max),
      ranges_(scan.ranges) {
  using Limits = std::numeric_limits<float>;
  // Beams beyond a full turn repeat the first ones.
  const double beams_per_turn = full_turn / increment();
  ranges_.resize(static_cast<std::size_t>(
      std::min(static_cast<double>(ranges_.size()), std::round(beams_per_turn))));
  is_full_turn_ = static_cast<double>(ranges_.size()) > beams_per_turn - 1.5;
  const auto too_close_range =
      static_cast<float>(std::max(scan.range_min, tuning::range_image.min_too_close_range * scale));
  const Vec2 rotation = Vec2::from_angle(increment_);
  Vec2 direction = Vec2::from_angle(angle_min_);
  directions_.reserve(ranges_.size());
  for (float& range : ranges_) {
    if (range == -Limits::infinity())
      range = too_close_range;
    else if (range <= 0 || range < scan.range_min)
      range = Limits::quiet_NaN();
    else if (range >= static_cast<float>(scan.range_max))
      range = Limits::infinity();
    directions_.push_back(direction);
    direction = direction.rotate(rotation);
  }
  fill_dropouts();
  has_return_.reserve(ranges_.size());
  for (const float range : ranges_) has_return_.push_back(std::isfinite(range));
  std::ranges::replace_if(
      ranges_, [&](float range) { return range >= max_range_; }, Limits::infinity());
  find_segments();
}

bool RangeImage::is_continuous(double range, double other, double beam_count) const {
  constexpr auto& config = tuning::range_image;
  return std::abs(range - other) <
         config.max_range_step * scale_ + config.max_slope * beam_count * range * increment();
}

void RangeImage::fill_dropouts() {
  for (std::ptrdiff_t beam = 0; beam < std::ssize(ranges_); ++beam) {
    if (std::isfinite(ranges_[beam])) continue;
    const double before = get_range(beam - 1);
    const double after = get_range(beam + 1);
    if (before > 0 && after > 0 &&
        2 * before * increment() < tuning::range_image.max_dropout_width * scale_ &&
        is_continuous(before, after, 2))
      ranges_[beam] = static_cast<float>((before + after) / 2);
  }
}

void RangeImage::find_segments() {
  for (std::size_t beam = 0; beam < size(); ++beam) {
    const double range = ranges_[beam];
    if (!std::isfinite(range)) continue;
    if (beam > 0 && is_continuous(range, ranges_[beam - 1], 1)) {
      segments_.back().end = beam + 1;
      segments_.back().width += range * increment();
    } else {
      segments_.push_back({beam, beam + 1, 0});
    }
  }
}

double RangeImage::find_beam(const Vec2& position) const {
  const double turns = (position.angle() - angle_min_) * std::copysign(1 / full_turn, increment_);
  return (turns - std::floor(turns)) * full_turn / increment();
}

bool RangeImage::is_passed(std::size_t edge, std::ptrdiff_t side, std::size_t count) const {
  constexpr auto& config = tuning::range_image;
  const auto beam = static_cast<std::ptrdiff_t>(edge);
  const double range = get_range(beam);
  // On a wall at a grazing angle, the steps grow gradually.
  const double inner_step = count > 1 ? std::abs(range - get_range(beam - side)) : 0;
  // An invalid beam counts, since some drivers report no return so.
  return range < config.max_range_fraction * max_range_ &&
         !(get_range(beam + side) <
           range + config.min_depth_step * scale_ + config.edge_ratio * inner_step);
}

RangeImage::Visibility RangeImage::get_visibility(const Vec2& position, double radial_tolerance,
                                                  double lateral_tolerance) const {
  const double range = position.norm();
  if (range > max_range_ - radial_tolerance || range < lateral_tolerance) return Visibility::hidden;
  const double beam = find_beam(position);
  const auto is_near = [&](double other) { return std::abs(other - range) < radial_tolerance; };
  if (is_near(get_range(std::lround(beam)))) return Visibility::occupied;

  const double half_window =
      std::min(lateral_tolerance / (range * increment()), static_cast<double>(size()) / 2);
  const auto first = static_cast<std::ptrdiff_t>(std::floor(beam - half_window));
  const auto last = static_cast<std::ptrdiff_t>(std::ceil(beam + half_window));
  std::ptrdiff_t free_count = 0;
  bool is_hidden = false;
  for (std::ptrdiff_t i = first; i <= last; ++i) {
    const double other = get_range(i);
    if (is_near(other)) return Visibility::occupied;
    is_hidden = is_hidden || other < range;
    free_count += other > range && (range < reliable_range_ || has_return(i)) ? 1 : 0;
  }
  // A minority of the beams may be invalid.
  return is_hidden || 3 * free_count < 2 * (last - first + 1) ? Visibility::hidden
                                                              : Visibility::free;
}

}  // namespace clearway::perception
