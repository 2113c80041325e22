#include "smoothing/polyline_optimiser.hpp"

#include "clearway/geometry/path.hpp"
#include "smoothing/polyline_energy.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

/// The damping that fixes a point.
constexpr double fixed_damping = 1e12;

/// A unit vector at right angles to `along`. It is horizontal unless `along` is nearly vertical.
Point compute_left_normal(const Point& along) {
  return unit(std::abs(along[2]) < 0.9 ? Point{-along[1], along[0], 0} : cross(along, {1, 0, 0}));
}

/// The unit bisector of `in` and `out`. If they are opposite, the left normal of `in`.
Point bisector(const Point& in, const Point& out) {
  const Point sum = moved(in, out, 1);
  return dot(sum, sum) > 1e-12 ? unit(sum) : compute_left_normal(in);
}

/// Inserts a point so that the leg starts along `heading`. The point lies up to a third of the
/// first segment away, so the bend that it adds is about as wide as the next. A leg that
/// `is_reversed` is driven from its last point to its first.
void add_tangent(Path& leg, const Point& heading, double max_length, const DiscChecker& checker,
                 bool is_reversed = false) {
  if (leg.size() < 2 || distance(unit(offset(leg[0], leg[1])), heading) < 1e-9) return;
  double tangent_length = std::min(distance(leg[0], leg[1]) / 3, max_length);
  for (int retry = 0; retry < tuning::polyline_optimiser.max_backtracks;
       ++retry, tangent_length /= 2) {
    const Point point = moved(leg[0], heading, tangent_length);
    if (!checker.is_path_free({leg[is_reversed ? 1 : 0], point, leg[is_reversed ? 0 : 1]}))
      continue;
    leg.insert(leg.begin() + 1, point);
    return;
  }
}

/// Gives the legs a common tangent at each via point, and the first leg the `heading`.
void align_joints(Legs& legs, const std::optional<Point>& heading, double max_length,
                  const DiscChecker& checker) {
  for (std::size_t i = 1; i < legs.size(); ++i) {
    Path& before = legs[i - 1];
    const Point tangent = bisector(unit(offset(before[before.size() - 2], before.back())),
                                   unit(offset(legs[i][0], legs[i][1])));
    add_tangent(legs[i], tangent, max_length, checker);
    std::reverse(before.begin(), before.end());
    add_tangent(before, moved({}, tangent, -1), max_length, checker, true);
    std::reverse(before.begin(), before.end());
  }
  if (heading) add_tangent(legs.front(), *heading, max_length, checker);
}

/// Resamples `leg` with a spacing proportional to the clearance. A corner is retained if cutting it
/// would collide.
Path respace_leg(const Path& leg, double scale, const CostField& cost_field) {
  constexpr auto& params = tuning::polyline_optimiser;
  const DiscChecker& checker = cost_field.checker();
  const std::vector<double> arc_lengths = lengths_along(leg);
  std::size_t segment = 0;
  const auto position_at = [&](double arc_length) {
    while (segment + 2 < leg.size() && arc_lengths[segment + 1] <= arc_length) ++segment;
    return between(
        leg[segment], leg[segment + 1],
        (arc_length - arc_lengths[segment]) / (arc_lengths[segment + 1] - arc_lengths[segment]));
  };
  std::vector<double> sample_lengths{0};
  while (sample_lengths.back() < arc_lengths.back()) {
    const Point position = position_at(sample_lengths.back());
    const Level level = checker.field().at(checker.shape().nearest_cell(position));
    const double max_length =
        std::clamp(cost_field.uniform_radius(position), scale * params.max_soft_spacing,
                   scale * params.max_spacing);
    sample_lengths.push_back(
        sample_lengths.back() +
        std::max(std::min(params.spacing_fraction * clearance_of(level), max_length),
                 params.min_spacing));
  }

  Path points{leg.front()};
  const auto add = [&](const Point& point) {
    if (distance(points.back(), point) > 1e-6) points.push_back(point);
  };
  segment = 0;
  for (std::size_t i = 1; i < sample_lengths.size(); ++i) {
    const std::size_t first_corner = segment + 1;
    const Point next = position_at(sample_lengths[i] / sample_lengths.back() * arc_lengths.back());
    if (segment >= first_corner && !checker.is_segment_free(points.back(), next))
      std::for_each(&leg[first_corner], &leg[segment] + 1, add);
    add(next);
  }
  if (points.size() == 1) return {leg.front(), leg.back()};
  points.back() = leg.back();
  return points;
}

class Optimiser {
 public:
  Optimiser(const CostField& cost_field, double scale, const Cancellation& cancellation)
      : cost_field_(cost_field),
        checker_(cost_field.checker()),
        bending_{scale},
        cancellation_(cancellation) {}

  /// Returns the decrease in energy.
  double improve(Legs& legs, const std::optional<Point>& heading, bool ignores_tight_bends,
                 int max_steps) {
    bending_.ignores_tight_bends = ignores_tight_bends;
    bending_.has_via_points = legs.size() > 1;
    points_.clear();
    fixed_.clear();
    // A fixed point behind the start makes leaving the heading a bend like any other.
    if (heading) points_.push_back(moved(legs[0][0], *heading, -distance(legs[0][0], legs[0][1])));
    points_.push_back(legs[0][0]);
    for (const Path& leg : legs) {
      fixed_.push_back(points_.size() - 1);
      points_.insert(points_.end(), leg.begin() + 1, leg.end());
    }
    fixed_.push_back(points_.size() - 1);
    damping_.assign(points_.size(), 0);

    energy_.evaluate(points_, cost_field_, bending_);
    const double initial_energy = energy_.total;
    for (int count = 0; count < max_steps; ++count) {
      cancellation_.check();
      const double before = energy_.total;
      if (!step() ||
          before - energy_.total < tuning::polyline_optimiser.min_step_gain * bending_.scale)
        break;
    }
    for (std::size_t i = 0; i < legs.size(); ++i)
      legs[i].assign(&points_[fixed_[i]], &points_[fixed_[i + 1]] + 1);
    return initial_energy - energy_.total;
  }

  std::size_t steps = 0;

 private:
  /// Computes each point's Newton step from the lateral component of the gradient. Restricting each
  /// point to its normal instead would fold the curve in bends.
  void find_moves() {
    factors_ = energy_.hessian;
    for (std::size_t i = 0; i < points_.size(); ++i) factors_[i][0] += damping_[i];
    factors_[0][0] += fixed_damping;
    for (const std::size_t fixed : fixed_) factors_[fixed][0] += fixed_damping;

    moves_.resize(points_.size());
    for (std::size_t i = 1; i + 1 < points_.size(); ++i) {
      const Point along = bisector(energy_.directions[i - 1], energy_.directions[i]);
      moves_[i] = moved({}, across(energy_.gradient[i], along), -1);
    }
    moves_.front() = moves_.back() = {};
    const std::vector<Point> vertical_steps = solve_vertical_moves();
    factorise(factors_);
    solve(factors_, moves_);
    for (std::size_t i = 0; i < vertical_steps.size(); ++i) moves_[i][2] = vertical_steps[i][2];
    moves_[0] = {};
    for (const std::size_t fixed : fixed_) moves_[fixed] = {};
  }

  /// The Newton step with the Hessian of climbing added, of which only the vertical part is used.
  /// Empty if climbing is free. Call it while `moves_` still holds the right-hand side.
  [[nodiscard]] std::vector<Point> solve_vertical_moves() const {
    BandMatrix factors = energy_.vertical_hessian;
    if (factors.empty()) return {};
    for (std::size_t i = 0; i < factors.size(); ++i) factors[i] = moved(factors[i], factors_[i], 1);
    std::vector<Point> moves = moves_;
    factorise(factors);
    solve(factors, moves);
    return moves;
  }

  /// A trust region: damps the points whose step exceeds their spacing, where a decrease in energy
  /// elsewhere could mask an increase. Returns whether any point was damped.
  bool damp_overshoots() {
    bool overshoots = false;
    for (std::size_t i = 1; i + 1 < points_.size(); ++i) {
      const double spacing = distance(points_[i - 1], points_[i + 1]) / 2;
      const double excess = norm(moves_[i]) / spacing;
      if (excess <= 1) continue;
      overshoots = true;
      damping_[i] =
          (damping_[i] + tuning::polyline_optimiser.min_overshoot_damping / spacing) * excess;
    }
    return overshoots;
  }

  /// Damps the ends of the trial's segments that collide. Returns whether there are any.
  bool damp_collisions(bool fixes_points) {
    bool collides = false;
    for (std::size_t i = fixed_.front(); i + 1 < trial_.size(); ++i) {
      const bool is_still = trial_[i] == points_[i] && trial_[i + 1] == points_[i + 1];
      if (is_still || (distance(trial_[i], trial_[i + 1]) > 1e-6 &&
                       checker_.is_segment_free(trial_[i], trial_[i + 1])))
        continue;
      collides = true;
      for (const std::size_t end : {i, i + 1})
        damping_[end] = fixes_points ? fixed_damping
                                     : tuning::polyline_optimiser.damping_factor * damping_[end] +
                                           tuning::polyline_optimiser.collision_damping *
                                               energy_.hessian[end][0];
    }
    return collides;
  }

  /// One Newton step with a backtracking line search. Returns whether it lowered the energy.
  bool step() {
    ++steps;
    find_moves();
    for (int pass = 0; pass < 2 && damp_overshoots(); ++pass) find_moves();
    double step_fraction = 1;
    for (int backtrack_count = 0, collision_count = 0;
         backtrack_count < tuning::polyline_optimiser.max_backtracks &&
         collision_count < 3 * tuning::polyline_optimiser.max_backtracks;) {
      trial_ = points_;
      for (std::size_t i = 0; i < trial_.size(); ++i) {
        if (damping_[i] < fixed_damping) trial_[i] = moved(points_[i], moves_[i], step_fraction);
      }
      if (damp_collisions(collision_count >=
                          tuning::polyline_optimiser.collisions_before_holding)) {
        ++collision_count;
        find_moves();
        continue;
      }
      trial_energy_.evaluate(trial_, cost_field_, bending_);
      if (trial_energy_.total < energy_.total) {
        std::swap(energy_, trial_energy_);
        std::swap(points_, trial_);
        for (double& damping : damping_)
          damping =
              damping < fixed_damping ? damping / tuning::polyline_optimiser.damping_factor : 0;
        return true;
      }
      step_fraction /= 3;
      ++backtrack_count;
    }
    return false;
  }

  const CostField& cost_field_;
  const DiscChecker& checker_;
  BendingOptions bending_;
  const Cancellation& cancellation_;
  Path points_;
  std::vector<std::size_t> fixed_;
  std::vector<double> damping_;
  PolylineEnergy energy_;
  PolylineEnergy trial_energy_;
  Path trial_;
  BandMatrix factors_;
  std::vector<Point> moves_;
};

}  // namespace

std::size_t optimise_polyline(Legs& legs, const std::optional<Point>& heading,
                              const CostField& cost_field, double scale,
                              const Cancellation& cancellation, bool allows_tight_bends) {
  const DiscChecker& checker = cost_field.checker();

  // A curve that reverses on itself has no lateral gradient, so the joints are aligned first.
  align_joints(legs, heading, scale, checker);
  Optimiser optimiser(cost_field, scale, cancellation);
  for (int round = 0; round < tuning::polyline_optimiser.max_rounds; ++round) {
    for (Path& leg : legs) leg = respace_leg(leg, scale, cost_field);
    // The first round ignores tight bends, whose cost would expand a sharp corner into a loop.
    const int max_steps = round == 0 ? tuning::polyline_optimiser.first_round_steps
                                     : tuning::polyline_optimiser.steps_per_round;
    const double gain =
        optimiser.improve(legs, heading, round == 0 || allows_tight_bends, max_steps);
    if (round > 0 && gain < tuning::polyline_optimiser.min_round_gain * scale) break;
  }
  align_joints(legs, heading, scale, checker);
  return optimiser.steps;
}

}  // namespace clearway
