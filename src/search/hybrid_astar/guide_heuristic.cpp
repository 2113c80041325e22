#include "search/hybrid_astar/guide_heuristic.hpp"

#include "search/tuning.hpp"

namespace clearway {

GuideHeuristic::GuideHeuristic(const Path& guide, const FootprintCost& footprint_cost)
    : rejoin_distance_(tuning::guide_heuristic.rejoin_distance *
                       footprint_cost.motion_model().robot_scale) {
  const double size = footprint_cost.motion_model().robot_scale;
  const double spacing = tuning::guide_heuristic.min_node_spacing * size / 4;
  const double guide_length = length(guide);
  const std::vector<Vec2> points = to_planar(
      guide_length > 0 ? resample(guide, static_cast<std::size_t>(guide_length / spacing) + 1)
                       : guide);
  double node_spacing = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool is_last = i + 1 == points.size();
    const Vec2 along = points[is_last ? i : i + 1] - points[i == 0 ? 0 : i - 1];
    if (i > 0 && !is_last && (points[i] - poses_.back().position).norm() < node_spacing &&
        along.dot(poses_.back().heading) >
            std::cos(tuning::guide_heuristic.max_node_turn) * along.norm()) {
      continue;
    }
    const Pose2 pose = Pose2::create(points[i], along.angle());
    if (i > 0) {
      const Motion motion = poses_.back().get_motion_to(pose);
      const double step_cost =
          footprint_cost.motion_model().cost({motion.length(), 0, motion.turn});
      costs_.push_back(costs_.back() + step_cost +
                       footprint_cost.map_cost(poses_.back(), {&motion, 1}));
    } else {
      costs_.push_back(0);
    }
    poses_.push_back(pose);
    node_spacing = std::clamp(footprint_cost.body().min_distance(pose.position),
                              tuning::guide_heuristic.min_node_spacing * size,
                              tuning::guide_heuristic.max_node_spacing * size);
  }
}

Heuristic::Estimate GuideHeuristic::estimate_child(Side side, const Pose2& pose,
                                                   const Estimate& parent, double /*step*/) {
  const auto distance_to_edge = [&](std::size_t index) {
    const Vec2& from = at(side, index).position;
    const Vec2& to = at(side, index + 1).position;
    return (from + (to - from) * project_onto_segment(pose.position, from, to) - pose.position)
        .squared_norm();
  };
  // A local search from the parent's edge. The nearest edge of all might lie behind a wall.
  std::size_t index = std::min<std::size_t>(parent.hint, size() - 2);
  double nearest = distance_to_edge(index);
  for (; index + 2 < size() && distance_to_edge(index + 1) <= nearest; ++index)
    nearest = distance_to_edge(index + 1);
  for (; index > 0 && distance_to_edge(index - 1) < nearest; --index)
    nearest = distance_to_edge(index - 1);

  const Vec2& from = at(side, index).position;
  const Vec2 along = at(side, index + 1).position - from;
  const double fraction = project_onto_segment(pose.position, from, from + along);
  const double cost_to_go = std::lerp(estimate_node(side, index).cost_to_go,
                                      estimate_node(side, index + 1).cost_to_go, fraction);
  const double lookahead = std::min(rejoin_distance_, cost_to_go);
  const Vec2 rejoin_point =
      from + along * (fraction + (lookahead > 0 ? lookahead / std::max(along.norm(), 1e-9) : 0));
  return {cost_to_go - lookahead + (rejoin_point - pose.position).norm(),
          static_cast<std::uint32_t>(index)};
}

}  // namespace clearway
