#include "collision/collision_checker.hpp"

#include "base/float_tolerances.hpp"
#include "collision/tuning.hpp"

namespace clearway {

bool CollisionChecker::fits(const Point& position, std::optional<double> yaw) const {
  // A round car is planned with the footprint kernel too, so it needs that kernel's margin.
  if (!map().robot().has_constrained_turning()) return disc_.fits(position);
  return yaw ? footprint_.fits(Pose2::create({position, *yaw}))
             : footprint_.find_free_heading(Vec2::from_point(position)).has_value();
}

std::optional<double> CollisionChecker::find_penetration(const Pose2& pose) const {
  const Point position = pose.position.to_point();
  if (is_round() ? !disc_.overlaps(position, position) : footprint_.fits(pose)) return std::nullopt;
  return footprint_.compute_penetration(pose);
}

bool CollisionChecker::is_step_free(const Pose& from, const Pose& to) const {
  if (!disc_.respects_lanes(from.position, to.position)) return false;
  const double length = distance(from.position, to.position);
  if (get_min_gap(from.position) > length) return true;
  if (is_round()) return disc_.is_sweep_free(from.position, to.position);
  // Without the tolerance, a step that does not turn would pass with a gap of 0.
  const double required_gap =
      footprint_.get_chord_error({length, 0, normalise_angle(to.yaw - from.yaw)}, 0) / 3 +
      contact_tolerance;
  return footprint_.compute_swept_gap(Pose2::create(from), Pose2::create(to), required_gap) >=
         required_gap;
}

bool CollisionChecker::has_gap(const Pose& from, const Pose& to, double gap) const {
  if (is_round())
    return !DiscChecker(map(), disc_.radius() + std::max(gap, 0.0))
                .overlaps(from.position, to.position);
  return get_min_gap(from.position) - distance(from.position, to.position) >= gap ||
         footprint_.compute_swept_gap(Pose2::create(from), Pose2::create(to), gap) >= gap;
}

bool CollisionChecker::has_gap_while_turning(const Pose& from, const Pose& to, double gap) const {
  if (!is_round()) gap += footprint_.get_chord_error({0, 0, wrapped_angle(to.yaw - from.yaw)}, gap);
  return has_gap(from, to, gap);
}

bool CollisionChecker::is_motion_free(const Pose2& from, const Motion& motion,
                                      std::optional<double> max_penetration) const {
  constexpr auto& parameters = tuning::collision;
  if (is_round() && motion.is_in_place()) return true;
  if (!max_penetration && !is_round()) {
    // The kernel rejects poses outside the map.
    return !footprint_.covers(from.position) || !footprint_.covers(from.advance(motion).position) ||
           footprint_.is_motion_free(from, motion);
  }
  const auto collides = [&](const Pose2& pose, const Pose2& next) {
    if (!max_penetration) return disc_.overlaps(pose.position.to_point(), next.position.to_point());
    return footprint_.get_level_at(next.position) == 0 ||
           footprint_.compute_penetration(next) > *max_penetration + frame_error;
  };
  const double travel =
      motion.get_max_travel(is_round() ? 0 : footprint_.outline().circumscribed_radius());
  const double step_count = std::ceil(
      std::max({travel / (max_penetration ? parameters.overlap_step : parameters.chord_length),
                std::abs(motion.turn) / parameters.chord_turn, 1.0}));
  Pose2 pose = from;
  for (int step = 0; step < static_cast<int>(step_count); ++step) {
    const Pose2 next = pose.advance(motion * (1 / step_count));
    if (collides(pose, next)) return false;
    pose = next;
  }
  return true;
}

CollisionChecker::Step CollisionChecker::make_step(const Pose& from, const Pose& to) const {
  if (is_round()) return {from.position, to.position, {}, {}};
  return {from.position, to.position, Pose2::create(from), Pose2::create(to)};
}

bool CollisionChecker::overlaps(const Step& step, const Point& shift) const {
  if (is_round()) return disc_.overlaps(moved(step.from, shift, 1), moved(step.to, shift, 1));
  Pose2 first = step.first;
  Pose2 last = step.last;
  first.position = first.position + Vec2::from_point(shift);
  last.position = last.position + Vec2::from_point(shift);
  if (get_min_gap(first.position.to_point()) > (last.position - first.position).norm())
    return false;
  return footprint_.compute_swept_gap(first, last, contact_tolerance) < contact_tolerance ||
         footprint_.compute_penetration(first) > contact_tolerance;
}

double CollisionChecker::compute_gap(const Step& step, double limit, double precision) const {
  if (!disc_.shape().covers(step.from) || !disc_.shape().covers(step.to)) return 0;
  const Point middle = between(step.from, step.to, 0.5);
  const double half_length = distance(step.from, middle);
  double gap = std::max(get_min_gap(middle) - half_length, 0.0);
  if (gap >= limit) return gap;
  if (!is_round()) {
    if (overlaps(step)) return 0;
    const double search_radius =
        gap + 2 * (half_length + 1 + footprint_.outline().circumscribed_radius());
    return footprint_.compute_swept_gap(step.first, step.last, std::min(limit, search_radius));
  }
  // The bound from the clearance field is loose by up to a few cells, so refine it by bisection.
  double increment = half_length + 1;
  while (gap < limit && increment > precision) {
    if (!DiscChecker(map(), disc_.radius() + gap + increment).overlaps(step.from, step.to))
      gap += increment;
    increment /= 2;
  }
  return gap;
}

}  // namespace clearway
