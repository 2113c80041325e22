#include "control/elastic_band.hpp"

#include "control/tuning.hpp"
#include "smoothing/band_matrix.hpp"

namespace clearway::control {
namespace {

/// Returns the discs at which the band samples the distance field, in world units. A round body has
/// one on each side, since the distance at its centre has a ridge on the optimal path.
std::vector<Outline::Disc> make_probes(const Map& map) {
  std::vector<Outline::Disc> probes = map.robot().body.inner_discs();
  if (map.robot().is_round()) {
    const double half_radius = probes.front().radius / 2;
    probes = {{{0, half_radius}, half_radius}, {{0, -half_radius}, half_radius}};
  }
  for (Outline::Disc& probe : probes)
    probe = {probe.centre * map.resolution(), probe.radius * map.resolution()};
  return probes;
}

/// The bounds on a knot's shift, and the rest position and stiffness of its spring.
struct ShiftConstraint {
  double low;
  double high;
  double rest_shift = 0;
  double stiffness = 1;
};

ShiftConstraint make_shift_constraint(const PathLeg::Knot& knot, const Pose2& frame,
                                      const ControlSettings& settings,
                                      const LaneConstraints& lanes) {
  constexpr auto& config = tuning::elastic_band;
  const double max_shift = config.max_shift * settings.scale;
  ShiftConstraint constraint{-max_shift, max_shift};
  // Adds the inequality slope * shift <= bound, relaxed so that a shift of 0 satisfies it.
  const auto add_bound = [&](double slope, double bound) {
    if (slope > 0) constraint.high = std::min(constraint.high, std::max(bound, 0.0) / slope);
    if (slope < 0) constraint.low = std::max(constraint.low, std::max(bound, 0.0) / slope);
  };
  // A knot must not reach the centre of curvature, where the normals cross.
  add_bound(knot.smooth_curvature, config.max_inward_fraction);
  const double max_offset = std::max(config.deviation_fraction * settings.max_deviation,
                                     config.min_offset_bound * settings.scale);
  for (const double side : {1, -1}) add_bound(side, max_offset - side * knot.inherited_offset);
  if (lanes.empty()) return constraint;

  const Vec2 normal = knot.normal.rotate(frame.heading);
  const double margin = config.oncoming_margin * settings.scale;
  const double radius = std::max(max_shift / config.shift_per_lane_distance,
                                 max_shift + settings.robot.radius() + margin);
  lanes.for_each_nearby(frame.transform(knot.position), normal.perpendicular() * -1, radius,
                        [&](const LaneConstraints::NearbyLane& lane) {
                          if (lane.is_oncoming() && lane.distance > -margin) {
                            const double slope = lane.gradient.dot(normal);
                            add_bound(-slope, lane.distance - settings.robot.radius() - margin);
                            if (lane.distance >= margin) return;
                            constraint.rest_shift += slope * (margin - lane.distance);
                            constraint.stiffness = config.oncoming_stiffness;
                          } else if (lane.angle_margin < config.min_angle_margin) {
                            for (const double side : {1, -1})
                              add_bound(side, config.shift_per_lane_distance * lane.distance);
                          }
                        });
  return constraint;
}

class ElasticBand {
 public:
  ElasticBand(const LegWindow& window, const ControlSettings& settings, const Map& map,
              const StaticObstacles& obstacles, const LaneConstraints& lanes,
              const OcclusionLimit& occlusions)
      : knots_(std::span(window.leg.knots).first(window.end).subspan(window.first)),
        window_(window),
        settings_(settings),
        obstacles_(obstacles),
        occlusions_(occlusions),
        probes_(make_probes(map)),
        preserves_shape_(window.leg.has_headings && !window.leg.is_noisy &&
                         settings.robot.has_constrained_turning()),
        // Two fixed knots constrain the heading as well as the position.
        first_free_(window.first > 0 || preserves_shape_ ? 2 : 1),
        end_free_(knots_.size() - (window.reaches_end() ? (preserves_shape_ ? 2 : 1) : 0)) {
    constraints_.reserve(knots_.size());
    for (const PathLeg::Knot& knot : knots_)
      constraints_.push_back(make_shift_constraint(knot, window.frame, settings, lanes));
  }

  void relax(int steps) {
    constexpr auto& config = tuning::elastic_band;
    if (first_free_ >= end_free_) return;
    std::vector<double> shifts;
    shifts.reserve(knots_.size());
    for (const PathLeg::Knot& knot : knots_) shifts.push_back(knot.shift);
    for (std::size_t i = first_free_; i < end_free_; ++i) shifts[i] = clamp_shift(shifts[i], i);
    System best = linearise(shifts);
    double damping = 0;
    for (int step = 0; step < steps; ++step) {
      BandMatrix matrix(best.matrix.begin() + static_cast<std::ptrdiff_t>(first_free_),
                        best.matrix.begin() + static_cast<std::ptrdiff_t>(end_free_));
      std::vector<Point> change(matrix.size());
      for (std::size_t i = 0; i < matrix.size(); ++i) {
        matrix[i][0] += damping;
        const std::size_t knot = first_free_ + i;
        change[i][0] = -best.gradient[knot];
        // Projected Newton: a knot with an active bound is fixed for this step.
        if (shifts[knot] == (change[i][0] > 0 ? constraints_[knot].high : constraints_[knot].low))
          matrix[i][0] += config.fixed_knot_damping;
      }
      factorise(matrix);
      solve(matrix, change);
      std::vector<double> candidate_shifts = shifts;
      double max_step = 0;
      for (std::size_t i = first_free_; i < end_free_; ++i) {
        candidate_shifts[i] = clamp_shift(shifts[i] + change[i - first_free_][0], i);
        max_step = std::max(max_step, std::abs(candidate_shifts[i] - shifts[i]));
      }
      if (max_step < config.precision * settings_.scale) break;
      System next = linearise(candidate_shifts);
      if (next.energy < best.energy) {
        best = std::move(next);
        shifts = std::move(candidate_shifts);
        damping /= config.damping_growth;
      } else {
        damping = (damping + 1) * config.damping_growth;
      }
    }
    for (std::size_t i = 0; i < knots_.size(); ++i) knots_[i].shift = shifts[i];
  }

 private:
  /// The sum of squared residuals, and its normal equations.
  struct System {
    double energy = 0;
    std::vector<double> gradient;
    BandMatrix matrix;

    /// Adds a residual with its derivatives by the shifts of knots i - 1, i and i + 1.
    void add(std::size_t i, double residual, const std::array<double, 3>& slopes) {
      energy += residual * residual;
      for (std::size_t row = 0; row < 3; ++row) {
        if (slopes[row] == 0) continue;
        gradient[i + row - 1] += residual * slopes[row];
        for (std::size_t column = row; column < 3; ++column)
          matrix[i + row - 1][column - row] += slopes[row] * slopes[column];
      }
    }
  };

  [[nodiscard]] double clamp_shift(double shift, std::size_t i) const {
    return std::clamp(shift, constraints_[i].low, constraints_[i].high);
  }

  void add_bending(System& system, std::span<const double> shifts, std::size_t i) const {
    constexpr auto& config = tuning::elastic_band;
    const PathLeg::Knot& knot = knots_[i];
    const double inverse_squared_spacing = 1 / (window_.leg.spacing * window_.leg.spacing);
    const std::array slopes{
        inverse_squared_spacing,
        knot.smooth_curvature * knot.smooth_curvature - 2 * inverse_squared_spacing,
        inverse_squared_spacing};
    const double added_curvature =
        slopes[0] * shifts[i - 1] + slopes[1] * shifts[i] + slopes[2] * shifts[i + 1];
    const auto add_residual = [&](double curvature, double length) {
      const double weight = length * length;
      system.add(i, weight * curvature,
                 {weight * slopes[0], weight * slopes[1], weight * slopes[2]});
    };
    const double curvature = knot.curvature + added_curvature;
    add_residual(preserves_shape_ ? added_curvature : curvature,
                 (preserves_shape_ ? config.shape_stiffness : config.stiffness) * settings_.scale);
    if (!robot_.is_car()) return;
    const double max_curvature = std::max(config.steering_fraction / robot_.turning_radius,
                                          preserves_shape_ ? std::abs(knot.curvature) : 0);
    if (std::abs(curvature) > max_curvature)
      add_residual(curvature - std::copysign(max_curvature, curvature),
                   config.steering_stiffness * robot_.turning_radius);
  }

  void add_obstacles(System& system, std::span<const double> shifts, std::size_t i) const {
    constexpr auto& config = tuning::elastic_band;
    const PathLeg::Knot& knot = knots_[i];
    const Vec2 normal = knot.normal.rotate(window_.frame.heading);
    const Vec2 position = window_.frame.transform(knot.position) + normal * shifts[i];
    const double range = config.range * settings_.comfort_gap;
    const double clearance = obstacles_.get_distance(position).value;
    // Inside an obstacle the gradient selects no side. The rollouts find the route around it.
    if (clearance - settings_.bounding_radius >= range || clearance <= 0) return;
    const bool holds_yaw = robot_.holonomic && window_.leg.has_headings;
    const bool turns = !robot_.is_round() && !holds_yaw && i + 1 < knots_.size();
    const double yaw_per_shift = turns ? 1 / (2 * window_.leg.spacing) : 0;
    Vec2 heading = normal.perpendicular() * -get_sign(window_.leg.gear);
    if (holds_yaw && !robot_.is_round()) heading = Vec2::from_angle(knot.yaw + window_.frame.yaw);
    if (turns)
      heading = heading.rotate(Vec2::from_angle((shifts[i + 1] - shifts[i - 1]) * yaw_per_shift));
    const double weight = std::sqrt(config.obstacle_weight / static_cast<double>(probes_.size()));
    const double barrier = config.barrier_gap * settings_.scale;
    for (const Outline::Disc& probe : probes_) {
      const Vec2 probe_offset = probe.centre.rotate(heading);
      const auto [distance, gradient] = obstacles_.get_distance(position + probe_offset);
      const double gap = distance - probe.radius;
      if (gap >= range) continue;
      double residual = (range - gap) * (range - gap) / range;
      double slope = -2 * (range - gap) / range;
      if (gap < barrier) {
        residual += config.barrier_weight * (barrier - gap) * (barrier - gap) / barrier;
        slope -= 2 * config.barrier_weight * (barrier - gap) / barrier;
      }
      const double yaw_derivative = weight * slope * probe_offset.cross(gradient) * yaw_per_shift;
      system.add(i, weight * residual,
                 {-yaw_derivative, weight * slope * gradient.dot(normal), yaw_derivative});
    }
  }

  /// The nearest blind corner on each side repels the knot while it limits the speed there.
  void add_blind_corners(System& system, double shift, std::size_t i) const {
    constexpr auto& config = tuning::elastic_band;
    if (occlusions_.corners.empty()) return;
    const Vec2 normal = knots_[i].normal.rotate(window_.frame.heading);
    const Vec2 position = window_.frame.transform(knots_[i].position) + normal * shift;
    const double range =
        std::min(occlusions_.free_gap, config.corner_range * settings_.comfort_gap);
    std::array<Vec2, 2> nearest{{{infinity, 0}, {infinity, 0}}};
    for (const Vec2& corner : occlusions_.corners) {
      const Vec2 displacement = position - corner;
      Vec2& side = nearest[displacement.dot(normal) > 0 ? 1 : 0];
      if (displacement.squared_norm() < side.squared_norm()) side = displacement;
    }
    const double weight = std::sqrt(config.corner_weight);
    for (const Vec2& displacement : nearest) {
      const double distance = displacement.norm();
      const double shortfall = range + robot_.radius() - distance;
      if (shortfall <= 0 || range == 0 || distance == 0) continue;
      system.add(i, weight * shortfall * shortfall / range,
                 {0, -2 * weight * shortfall / range * displacement.dot(normal) / distance, 0});
    }
  }

  [[nodiscard]] System linearise(std::span<const double> shifts) const {
    System system{0, std::vector<double>(knots_.size()), BandMatrix(knots_.size())};
    for (std::size_t i = 1; i < knots_.size(); ++i) {
      const ShiftConstraint& spring = constraints_[i];
      system.add(i, spring.stiffness * (shifts[i] - spring.rest_shift), {0, spring.stiffness, 0});
      if (i + 1 < knots_.size()) add_bending(system, shifts, i);
      add_obstacles(system, shifts, i);
      add_blind_corners(system, shifts[i], i);
    }
    return system;
  }

  std::span<PathLeg::Knot> knots_;
  const LegWindow& window_;
  const ControlSettings& settings_;
  const RobotModel& robot_ = settings_.robot;
  const StaticObstacles& obstacles_;
  const OcclusionLimit& occlusions_;
  std::vector<Outline::Disc> probes_;
  std::vector<ShiftConstraint> constraints_;
  /// Whether the planned curvature is preserved, since it was planned for this body and steering.
  bool preserves_shape_;
  std::size_t first_free_;
  std::size_t end_free_;
};

}  // namespace

void relax_band(const LegWindow& window, const ControlSettings& settings, const Map& map,
                const StaticObstacles& obstacles, const LaneConstraints& lanes,
                const OcclusionLimit& occlusions, int steps) {
  ElasticBand(window, settings, map, obstacles, lanes, occlusions).relax(steps);
}

}  // namespace clearway::control
