#include "clearway/trajectory/spline.hpp"

#include "clearway/base/error.hpp"
#include "collision/collision_checker.hpp"
#include "map/zone_field.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

/// The control points of a cubic Bezier curve.
using Bezier = std::array<Point, 4>;

/// Evaluates the polar form. Three equal `fractions` give a point of the curve. Combinations of two
/// values give the control points of the sub-curve between them.
Point evaluate_blossom(Bezier points, const std::array<double, 3>& fractions) {
  for (std::size_t iteration = 0; iteration < 3; ++iteration) {
    for (std::size_t i = 0; i + iteration < 3; ++i)
      points[i] = between(points[i], points[i + 1], fractions[iteration]);
  }
  return points[0];
}

/// Fits cubic Hermite segments parameterised by arc length, and bisects each segment that deviates
/// too far or collides. In cell coordinates.
class SplineFitter {
 public:
  struct Segment {
    Bezier points;
    /// The arc length at the segment's end.
    double end = 0;
    /// Whether the derivative is shared with the adjacent segment, at the start and at the end.
    std::array<bool, 2> is_smooth{};
  };

  SplineFitter(const Map& map, std::span<const Pose> poses, const Cancellation& cancellation)
      : checker_(map), cancellation_(cancellation), lanes_(get_hard_lanes(map, cancellation)) {
    for (std::size_t i = 1; i < poses.size(); ++i) {
      const Pose from = map.frame().pose_to_cells(poses[i - 1], 2);
      const Pose to = map.frame().pose_to_cells(poses[i], 2);
      const double start = steps_.empty() ? 0 : steps_.back().end;
      const double end = start + distance(from.position, to.position);
      // Turns in place are not part of the curve.
      if (end - start > min_step)
        steps_.push_back({from, to, unit(offset(from.position, to.position)), start, end});
    }
  }

  /// Returns an empty vector if the path has no length.
  [[nodiscard]] std::vector<Segment> fit_segments() const {
    std::vector<Segment> segments;
    std::size_t first = 0;
    for (std::size_t end = 1; end <= steps_.size(); ++end) {
      if (is_corner(end)) add_segments(std::exchange(first, end), end, segments);
    }
    return segments;
  }

 private:
  /// In cells or radians. A shorter step is rounding error, and would duplicate a knot.
  static constexpr double min_step = 1e-6;

  struct Step {
    Pose from;
    Pose to;
    Point direction;
    double start;
    double end;
  };

  /// Whether `step` starts at a corner. The path's ends and turns in place count as corners.
  [[nodiscard]] bool is_corner(std::size_t step) const {
    return step == 0 || step == steps_.size() ||
           std::abs(wrapped_angle(steps_[step].from.yaw - steps_[step - 1].to.yaw)) > min_step ||
           dot(steps_[step - 1].direction, steps_[step].direction) <
               std::cos(tuning::spline_fit.max_corner);
  }

  /// The tangent at the start of step `joint`, for the segment that contains `step`.
  [[nodiscard]] Point get_tangent(std::size_t joint, std::size_t step) const {
    return is_corner(joint) ? steps_[step].direction
                            : unit(moved(steps_[joint - 1].direction, steps_[joint].direction, 1));
  }

  /// Appends segments for the steps in [first, end).
  void add_segments(std::size_t first, std::size_t end, std::vector<Segment>& segments) const {
    cancellation_.check();
    const Point& from = steps_[first].from.position;
    const Point& to = steps_[end - 1].to.position;
    const double end_length = steps_[end - 1].end;
    const double handle_length = (end_length - steps_[first].start) / 3;
    const Bezier curve{from, moved(from, get_tangent(first, first), handle_length),
                       moved(to, get_tangent(end, end - 1), -handle_length), to};
    if (is_valid_fit(curve, first, end)) {
      segments.push_back({curve, end_length, {!is_corner(first), !is_corner(end)}});
    } else if (end == first + 1) {
      segments.push_back(
          {{from, between(from, to, 1.0 / 3), between(from, to, 2.0 / 3), to}, end_length});
    } else {
      add_segments(first, (first + end) / 2, segments);
      add_segments((first + end) / 2, end, segments);
    }
  }

  /// On one step, curve minus chord is a cubic, so its control points bound the deviation.
  [[nodiscard]] bool is_valid_fit(const Bezier& curve, std::size_t first, std::size_t end) const {
    const double start = steps_[first].start;
    const double span = steps_[end - 1].end - start;
    for (std::size_t i = first; i < end; ++i) {
      const Step& step = steps_[i];
      std::array<double, 3> fractions{};
      fractions.fill((step.start - start) / span);
      double deviation = 0;
      Bezier sub_curve{};
      for (int point = 0; point < 4; ++point) {
        if (point > 0) fractions[point - 1] = (step.end - start) / span;
        const Point on_step = between(step.from.position, step.to.position, point / 3.0);
        sub_curve[point] = evaluate_blossom(curve, fractions);
        deviation = std::max(deviation, distance(sub_curve[point], on_step));
      }
      if (deviation > tuning::spline_fit.max_deviation) return false;
      if (deviation > min_step && !(checker_.has_gap_while_turning(step.from, step.to, deviation) &&
                                    respects_lanes(sub_curve)))
        return false;
    }
    return true;
  }

  /// The curve's tangent lies in the cone of its control polygon's sides.
  [[nodiscard]] bool respects_lanes(const Bezier& curve) const {
    if (lanes_ == nullptr) return true;
    const Vec2 from = Vec2::from_point(curve[0]);
    for (std::size_t side = 0; side < 3; ++side) {
      if (lanes_->find_violated_lane(
              from, from + Vec2::from_point(offset(curve[side], curve[side + 1])) * 3) != nullptr)
        return false;
    }
    return true;
  }

  CollisionChecker checker_;
  const Cancellation& cancellation_;
  const Lanes* lanes_;
  std::vector<Step> steps_;
};

}  // namespace

CubicSpline fit_spline(const Map& map, std::span<const Pose> poses,
                       const Cancellation& cancellation) {
  if (map.shape().dims() != 2)
    throw Error("the map has 3 dimensions, but fitting a spline requires a 2D map");
  if (poses.empty()) throw Error("poses is empty, but the path must have at least one waypoint");
  const std::vector<SplineFitter::Segment> segments =
      SplineFitter(map, poses, cancellation).fit_segments();
  CubicSpline spline{{poses.front().position}, {0, 0, 0, 0}};
  for (std::size_t i = 0; i < segments.size(); ++i) {
    const SplineFitter::Segment& segment = segments[i];
    // At a smooth joint the adjacent control points determine the joint, so it is omitted and the
    // knot has multiplicity 2.
    const bool is_smooth = segment.is_smooth[1] && segments[i + 1].is_smooth[0];
    for (int point = 1; point <= (is_smooth ? 2 : 3); ++point) {
      spline.control_points.push_back(map.grid().to_world(segment.points[point]));
      spline.knots.push_back(segment.end / segments.back().end);
    }
  }
  if (segments.empty()) spline.control_points.resize(4, poses.front().position);
  spline.control_points.back() = poses.back().position;
  spline.knots.resize(spline.control_points.size() + 4, 1);
  return spline;
}

}  // namespace clearway
