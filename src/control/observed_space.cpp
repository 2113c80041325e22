#include "control/observed_space.hpp"

#include "control/tuning.hpp"

namespace clearway::control {

ObservedSpace::ObservedSpace(const Map& map, const BitGrid& cells) : map_(map), cells_(cells) {
  constexpr auto& config = tuning::observed_space;
  const Outline& body = map.robot().body;
  const auto add_point = [&](const Vec2& point) {
    outline_points_.push_back(point * std::max(1 - config.inset / point.norm(), 0.0));
  };
  const auto get_count = [](double length) {
    return static_cast<int>(std::ceil(length / config.spacing));
  };
  if (body.is_round()) {
    const double radius = std::max(body.inscribed_radius(), config.inset);
    for (int i = 0, count = get_count(full_turn * radius); i < count; ++i)
      add_point(Vec2::from_angle(full_turn * i / count) * radius);
    return;
  }
  Vec2 from = body.corners().back();
  for (const Vec2& to : body.corners()) {
    for (int i = 0, count = get_count((to - from).norm()); i < count; ++i)
      add_point(from + (to - from) * (1.0 * i / count));
    from = to;
  }
}

bool ObservedSpace::contains_motion(const Pose2& from, const Motion& motion) const {
  const Frame& frame = map_.frame();
  const Motion cell_motion{frame.length_to_cells(motion.forward),
                           frame.length_to_cells(motion.sideways), motion.turn};
  const double step_count = std::ceil(cell_motion.get_max_travel(map_.robot().bounding_radius()) /
                                      tuning::observed_space.spacing);
  Pose2 pose = Pose2::create(map_.grid().pose_to_cells(from.to_pose()));
  for (int step = 0; step < step_count; ++step) {
    pose = pose.advance(cell_motion * (1 / step_count));
    for (const Vec2& point : outline_points_) {
      if (!cells_.at(cells_.shape().nearest_cell(pose.transform(point).to_point()))) return false;
    }
  }
  return true;
}

}  // namespace clearway::control
