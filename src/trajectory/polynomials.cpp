#include "clearway/trajectory/polynomials.hpp"

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "collision/collision_checker.hpp"
#include "collision/local_speed_limit.hpp"
#include "map/zone_field.hpp"
#include "trajectory/tuning.hpp"

namespace clearway {
namespace {

/// Position, velocity and acceleration.
using KnotState = std::array<Point, 3>;

/// Returns the quintic Hermite interpolant from `from` to `to` over `period` seconds.
PolynomialPiece make_quintic(const KnotState& from, const KnotState& to, double period) {
  PolynomialPiece polynomial{period, {from[0], from[1], moved({}, from[2], 0.5)}};
  for (int axis = 0; axis < 3; ++axis) {
    // Residuals of position, velocity and acceleration after the terms of order 0 to 2.
    const double p =
        to[0][axis] - from[0][axis] - period * (from[1][axis] + period * from[2][axis] / 2);
    const double v = (to[1][axis] - from[1][axis] - period * from[2][axis]) * period;
    const double a = (to[2][axis] - from[2][axis]) * period * period;
    polynomial.coefficients[3][axis] = (10 * p - 4 * v + a / 2) / std::pow(period, 3);
    polynomial.coefficients[4][axis] = (-15 * p + 7 * v - a) / std::pow(period, 4);
    polynomial.coefficients[5][axis] = (6 * p - 3 * v + a / 2) / std::pow(period, 5);
  }
  return polynomial;
}

/// Samples the trajectory at uniform times as the control points of a cubic B-spline, which has
/// continuous acceleration. Then merges its segments into longer quintics wherever those stay close
/// to it, are collision-free, and need a time scale of at most max_time_scale.
class PolynomialFit {
 public:
  PolynomialFit(const Map& map, std::span<const TimedPose> rows, const MotionLimits& limits,
                double spacing, const Cancellation& cancellation)
      : map_(map),
        limits_(limits),
        cancellation_(cancellation),
        checker_(map, get_hard_lanes(map, cancellation)),
        speed_limit_(map, limits.to_cells(map.frame()), 0) {
    const double steps = std::max(std::ceil(duration(rows) / spacing), 1.0);
    if (steps > 4.0 * limits::max_trajectory_rows)
      throw Error("the trajectory's duration is " + short_text(duration(rows)) +
                  " s, but must be at most " +
                  short_text(4.0 * limits::max_trajectory_rows * spacing) +
                  " s to fit polynomials");
    spacing_ = duration(rows) > 0 ? duration(rows) / steps : spacing;
    // One extra knot at each end, where the spline is at rest.
    const auto get_control_point = [&](int i) {
      return interpolate_position(rows, rows.front().time + i * spacing_);
    };
    for (int i = -1; i <= static_cast<int>(steps) + 1; ++i) {
      const Point before = offset(get_control_point(i - 1), get_control_point(i));
      const Point after = offset(get_control_point(i), get_control_point(i + 1));
      knots_.push_back({moved(get_control_point(i), offset(before, after), 1.0 / 6),
                        moved({}, moved(before, after, 1), 0.5 / spacing_),
                        moved({}, offset(before, after), 1 / (spacing_ * spacing_))});
    }
    // Skip collision checks on an initial escape, which overlaps an obstacle by definition.
    for (std::size_t i = 1; i < rows.size() && !is_free(rows[i - 1].position, rows[i].position, 0);
         ++i)
      escape_knots_ = static_cast<std::size_t>((rows[i].time - rows[0].time) / spacing_) + 3;
  }

  /// Returns nullopt if the B-spline itself collides.
  [[nodiscard]] std::optional<std::vector<PolynomialPiece>> fit_segments() const {
    std::vector<double> knot_time_scales;
    for (std::size_t i = 0; i + 1 < knots_.size(); ++i)
      knot_time_scales.push_back(compute_time_scale(i, i + 1));
    const double max_knot_scale = *std::ranges::max_element(knot_time_scales);
    if (std::isinf(max_knot_scale)) return std::nullopt;
    const double max_scale = std::max(max_knot_scale, tuning::polynomials.max_time_scale);
    std::vector<PolynomialPiece> polynomials;
    double total_time_scale = 1;
    for (std::size_t first = 0, last = 1; first + 1 < knots_.size(); first = last++) {
      double time_scale = knot_time_scales[first];
      // Feasibility is not monotonic in the segment length, so the search continues past failures.
      for (std::size_t end = first + 2;
           end < knots_.size() && end - first <= 3 * (last - first) + 8;
           end += 1 + (end - first) / 16) {
        if (const double candidate_scale = compute_time_scale(first, end, max_scale);
            candidate_scale <= max_scale) {
          last = end;
          time_scale = candidate_scale;
        }
      }
      polynomials.push_back(make_segment(first, last));
      total_time_scale = std::max(total_time_scale, time_scale * tuning::polynomials.safety_factor);
    }
    for (PolynomialPiece& polynomial : polynomials) {
      polynomial.duration *= total_time_scale;
      for (int power = 1; power < std::ssize(polynomial.coefficients); ++power)
        polynomial.coefficients[power] =
            moved({}, polynomial.coefficients[power], std::pow(total_time_scale, -power));
    }
    return polynomials;
  }

 private:
  /// Unlike state_at(), interpolates the velocity linearly between rows, which avoids
  /// discontinuities in the acceleration.
  static Point interpolate_position(std::span<const TimedPose> rows, double time) {
    const auto next = std::ranges::upper_bound(rows, time, {}, &TimedPose::time);
    if (next == rows.begin() || next == rows.end())
      return next == rows.end() ? rows.back().position : rows.front().position;
    const TimedPose& from = next[-1];
    const double period = next->time - from.time;
    const double fraction = (time - from.time) / period;
    const Point first = state_at(rows, from.time).velocity;
    const Point last = state_at(rows, next->time).velocity;
    return moved(between(from.position, next->position, fraction), offset(first, last),
                 -period * fraction * (1 - fraction) / 2);
  }

  [[nodiscard]] PolynomialPiece make_segment(std::size_t first, std::size_t last) const {
    return make_quintic(knots_[first], knots_[last], static_cast<double>(last - first) * spacing_);
  }

  /// `max_chord_error` bounds the distance between the curve and the chord from `from` to `to`.
  [[nodiscard]] bool is_free(const Point& from, const Point& to, double max_chord_error) const {
    const Point first = map_.grid().to_cells(from);
    const Point last = map_.grid().to_cells(to);
    return checker_.disc().is_segment_free(first, last) &&
           checker_.has_gap({first}, {last}, map_.frame().length_to_cells(max_chord_error));
  }

  /// Returns the factor on the segment's duration that satisfies the limits, or infinity if the
  /// segment collides or exceeds max_deviation. Returns early once it exceeds `early_exit_scale`.
  [[nodiscard]] double compute_time_scale(std::size_t first, std::size_t last,
                                          double early_exit_scale = infinity) const {
    constexpr auto& config = tuning::polynomials;
    cancellation_.check();
    const PolynomialPiece polynomial = make_segment(first, last);
    for (std::size_t i = first + 1; i < last; ++i) {
      if (distance(polynomial.at(static_cast<double>(i - first) * spacing_), knots_[i][0]) >
          map_.frame().length_to_world(config.max_deviation))
        return infinity;
    }
    const double period = spacing_ / config.samples;
    double time_scale = 0;
    Point previous_position = knots_[first][0];
    double previous_speed = norm(knots_[first][1]);
    for (std::size_t i = 0; i <= (last - first) * config.samples && time_scale <= early_exit_scale;
         ++i) {
      const double time = static_cast<double>(i) * period;
      const Point position = polynomial.at(time);
      const Point velocity = polynomial.at(time, 1);
      const Point acceleration = polynomial.at(time, 2);
      const double lateral_acceleration = norm(across(acceleration, unit(velocity)));
      if (first + i / config.samples >= escape_knots_ &&
          !is_free(previous_position, position, lateral_acceleration * period * period / 4))
        return infinity;
      const double speed_limit = map_.frame().length_to_world(speed_limit_.get_step_limit(
          {map_.grid().to_cells(previous_position)}, {map_.grid().to_cells(position)}));
      const double speed = norm(velocity);
      time_scale =
          std::max({time_scale, std::max(speed, previous_speed) / speed_limit,
                    // Polynomial segments have a yaw of 0.
                    speed / limits_.get_top_speed(velocity),
                    std::sqrt(std::abs(dot(acceleration, unit(velocity))) /
                              limits_.max_acceleration.value_or(infinity)),
                    speed > 0 ? std::sqrt(lateral_acceleration /
                                          limits_.max_lateral_acceleration.value_or(infinity))
                              : 0});
      previous_position = position;
      previous_speed = speed;
    }
    return time_scale;
  }

  const Map& map_;
  const MotionLimits& limits_;
  const Cancellation& cancellation_;
  CollisionChecker checker_;
  LocalSpeedLimit speed_limit_;
  double spacing_ = 0;
  std::vector<KnotState> knots_;
  std::size_t escape_knots_ = 0;
};

}  // namespace

Point PolynomialPiece::at(double time, int derivative) const {
  Point sum{};
  for (int power = static_cast<int>(coefficients.size()) - 1; power >= derivative; --power) {
    int factor = 1;
    for (int i = 0; i < derivative; ++i) factor *= power - i;
    sum = moved(moved({}, sum, time), coefficients[power], factor);
  }
  return sum;
}

std::vector<PolynomialPiece> fit_polynomials(const Map& map, std::span<const TimedPose> trajectory,
                                             const MotionLimits& limits,
                                             const Cancellation& cancellation) {
  limits.validate();
  if (trajectory.empty() || !limits.max_speed)
    throw Error("fitting polynomials requires a trajectory, so max_speed must be set");
  if (map.robot().has_constrained_turning() || limits.max_steering_rate)
    throw Error(
        "polynomials are for a drone, so footprint, turning_radius and max_steering_rate must not "
        "be set");
  if (trajectory.front().speed != 0)
    throw Error("start_speed is " + exact_text(trajectory.front().speed) +
                ", but must be 0, since polynomials start from rest");
  double spacing = tuning::polynomials.spacing;
  for (int halvings = 0; halvings <= tuning::polynomials.max_halvings; ++halvings, spacing /= 2) {
    if (auto polynomials =
            PolynomialFit(map, trajectory, limits, spacing, cancellation).fit_segments())
      return std::move(*polynomials);
  }
  throw Error(
      "the path's clearance is too small for collision-free polynomials; plan with a slightly "
      "larger robot_radius");
}

}  // namespace clearway
