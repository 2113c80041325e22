#include "planners/pilot/previous_poses.hpp"

#include "base/float_tolerances.hpp"
#include "planners/pilot/tuning.hpp"
#include "smoothing/end_correction.hpp"

namespace clearway {

PreviousPoses::PreviousPoses(std::span<const Pose> poses, const MotionModel& motion_model)
    : motion_model_(motion_model), poses_{Pose2::create(poses.front())} {
  poses_.reserve(poses.size());
  steps_.reserve(poses.size());
  for (const Pose& pose : poses.subspan(1)) {
    const Pose2 next = Pose2::create(pose);
    Motion step = poses_.back().get_motion_to(next);
    if (!motion_model.holonomic) step.sideways = 0;
    if (step.length() < frame_error) step = {0, 0, step.turn};
    if (step.get_max_travel(1) < frame_error) continue;
    steps_.push_back(step);
    poses_.push_back(next);
  }
}

PreviousPoses::Location PreviousPoses::project_onto_step(std::size_t step, const Vec2& position,
                                                         std::optional<double> yaw) const {
  // Projects onto the segment in the space (x, y, radius * yaw).
  const double radius =
      yaw ? tuning::path_repair.heading_radius * motion_model_.manoeuvre_scale() : 0;
  const Pose2& from = poses_[step];
  const Vec2 displacement = poses_[step + 1].position - from.position;
  const Point segment{displacement.x, displacement.y, radius * steps_[step].turn};
  const Point point{position.x - from.position.x, position.y - from.position.y,
                    radius * normalise_angle(yaw.value_or(0) - from.yaw)};
  const double squared_length = dot(segment, segment);
  const double fraction =
      squared_length > 0 ? std::clamp(dot(point, segment) / squared_length, 0.0, 1.0) : 1;
  return {step, fraction, norm(moved(point, segment, -fraction))};
}

PreviousPoses::Location PreviousPoses::find_nearest(const Vec2& position, std::optional<double> yaw,
                                                    const Location& last) const {
  Location best = last;
  best.offset = infinity;
  for (std::size_t step = std::min(last.step_index + 1, steps_.size());
       step-- > 0 && best.offset > frame_error;) {
    const Location location = project_onto_step(step, position, yaw);
    if (location.offset < best.offset - frame_error) best = location;
  }
  return best;
}

std::vector<PreviousPoses::Location> PreviousPoses::find_candidates(const Vec2& position,
                                                                    std::optional<double> yaw,
                                                                    const Location& last) const {
  constexpr auto& constants = tuning::path_repair;
  // For each run of one gear: the nearest location, and the run's remaining length after it.
  std::vector<std::pair<Location, double>> runs;
  for (std::size_t step = 0; step < std::min(last.step_index + 1, steps_.size()); ++step) {
    if (step == 0 || motion_model_.gear(steps_[step]) != motion_model_.gear(steps_[step - 1]))
      runs.emplace_back();
    auto& [best, remaining_length] = runs.back();
    remaining_length += steps_[step].length();
    const Location location = project_onto_step(step, position, yaw);
    if (location.offset >= best.offset) continue;
    best = location;
    remaining_length = (1 - location.fraction) * steps_[step].length();
  }
  if (runs.empty()) return {end()};
  const auto nearest_run =
      std::ranges::min_element(runs, {}, [](const auto& run) { return run.first.offset; });
  const double slack = constants.location_slack * motion_model_.robot_scale;
  std::vector<Location> locations;
  for (auto run = runs.begin(); run != runs.end(); ++run) {
    const bool follows_short_remainder =
        run - nearest_run == 1 && nearest_run->second < motion_model_.min_leg_length;
    if (follows_short_remainder || run->first.offset <= nearest_run->first.offset + slack)
      locations.insert(locations.begin(), run->first);
  }
  return locations;
}

Pose2 PreviousPoses::get_pose(const Location& location) const {
  return location.fraction == 0 ? poses_[location.step_index]
                                : poses_[location.step_index].interpolate(
                                      poses_[location.step_index + 1], location.fraction);
}

std::optional<PreviousPoses::Section> PreviousPoses::get_section(const Location& first,
                                                                 const Location& last) const {
  std::vector<Motion> steps;
  std::vector<std::size_t> step_indices;
  double length = 0;
  for (std::size_t step = first.step_index; step <= last.step_index && step < steps_.size();
       ++step) {
    const double fraction = (step == last.step_index ? last.fraction : 1) -
                            (step == first.step_index ? first.fraction : 0);
    if (fraction * steps_[step].get_max_travel(1) < frame_error) continue;
    const std::optional<Gear> gear = motion_model_.gear(steps_[step]);
    if ((gear == Gear::reverse && !motion_model_.reverses) ||
        (gear == Gear::in_place && !motion_model_.turns_in_place))
      return std::nullopt;
    length += steps.emplace_back(steps_[step] * fraction).length();
    step_indices.push_back(step);
  }
  constexpr auto& constants = tuning::path_repair;
  const double max_arc_length = std::min(constants.max_arc_length * motion_model_.manoeuvre_scale(),
                                         length / constants.min_arcs);
  std::vector<std::size_t> counts;
  Section section{merge_similar_arcs(steps, max_arc_length, motion_model_, &counts), {}};
  section.ends.reserve(counts.size());
  for (const std::size_t count : counts)
    section.ends.push_back(poses_[step_indices[count - 1] + 1]);
  if (!counts.empty()) section.ends.back() = get_pose(last);
  return section;
}

}  // namespace clearway
