#include "search/hybrid_astar/motion_primitives.hpp"

#include "search/tuning.hpp"

namespace clearway {
namespace {

std::vector<Motion> generate_motions(const MotionModel& motion_model, double side, double angle,
                                     bool is_open) {
  const double step = tuning::motion_primitives.length * side;
  const double turn = std::clamp(step / motion_model.min_radius, angle, 2 * angle);
  // Near obstacles the robot may need its tightest arc.
  const double arc = std::max(is_open ? step : 0, turn * motion_model.min_radius);
  std::vector<Motion> motions;
  for (const double sign : {1.0, -1.0}) {
    if (sign > 0 || motion_model.reverses)
      motions.insert(motions.end(), {{sign * step}, {sign * arc, 0, turn}, {sign * arc, 0, -turn}});
    if (motion_model.turns_in_place) motions.push_back({0, 0, sign * angle});
    if (motion_model.holonomic) motions.push_back({0, sign * step});
  }
  return motions;
}

}  // namespace

MotionPrimitives::MotionPrimitives(const MotionModel& motion_model, const Outline& outline) {
  for (int level = -open_resolutions; level < tuning::motion_primitives.max_levels; ++level) {
    Resolution& resolution = resolutions_.emplace_back();
    resolution.index = resolutions_.size() - 1;
    resolution.side =
        std::ldexp(tuning::motion_primitives.coarse_side * motion_model.robot_scale, -level);
    resolution.headings = tuning::motion_primitives.coarse_headings << std::max(level, 0);
    for (const Motion& motion : generate_motions(motion_model, resolution.side,
                                                 full_turn / resolution.headings, level < 0)) {
      resolution.primitives.push_back({motion,
                                       motion_model.cost(motion),
                                       {Pose2().advance(motion), Pose2().advance(motion * -1)}});
      resolution.travel = std::max(
          resolution.travel,
          motion.get_max_travel(outline.is_round() ? 0 : outline.circumscribed_radius() / 2));
    }
    if (level > 0 && resolution.side <= tuning::motion_primitives.finest_side) break;
  }
}

}  // namespace clearway
