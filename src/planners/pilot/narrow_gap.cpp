#include "planners/pilot/narrow_gap.hpp"

#include "planners/pilot/tuning.hpp"

namespace clearway {
namespace {

double get_protected_gap(const FootprintCost& cost) {
  return tuning::narrow_gap.protected_gap * cost.scale();
}

/// Returns the body's minimum gap along `legs`, capped at the protected gap.
double measure_min_gap(std::span<const ArcPath> legs, const FootprintCost& cost) {
  constexpr double max_step = tuning::narrow_gap.max_step;
  const FootprintChecker& body = cost.body();
  const double radius = body.outline().circumscribed_radius();
  double gap = get_protected_gap(cost);
  for (const ArcPath& leg : legs) {
    Pose2 pose = leg.start;
    for (const Motion& motion : leg.motions) {
      const int step_count = static_cast<int>(std::ceil(motion.get_max_travel(radius) / max_step));
      for (int step = 0; step < step_count; ++step) {
        const Pose2 from = std::exchange(pose, pose.advance(motion * (1.0 / step_count)));
        if (body.min_distance(from.position) - max_step - radius < gap)
          gap = body.compute_swept_gap(from, pose, gap);
      }
    }
  }
  return gap;
}

}  // namespace

bool has_small_gap(std::span<const ArcPath> legs, const FootprintCost& cost) {
  return measure_min_gap(legs, cost) < get_protected_gap(cost);
}

bool narrows_gap(std::span<const ArcPath> legs, std::span<const ArcPath> other_legs,
                 const FootprintCost& cost) {
  return measure_min_gap(legs, cost) <
         tuning::narrow_gap.min_fraction * measure_min_gap(other_legs, cost);
}

}  // namespace clearway
