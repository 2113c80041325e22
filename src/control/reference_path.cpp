#include "control/reference_path.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "control/path_jitter.hpp"
#include "control/path_join.hpp"
#include "control/tuning.hpp"

namespace clearway::control {
namespace {

/// The poses between two stops. Pose::direction is the gear.
using PoseSequence = std::vector<Pose>;

/// Splits at gear changes, and where a robot with a footprint turns in place.
std::vector<PoseSequence> split_at_stops(std::span<const Pose> poses, const RobotModel& robot,
                                         double min_turn) {
  std::vector<PoseSequence> sequences;
  Pose last = poses.front();
  double turn = 0;
  for (const Pose& pose : poses.subspan(1)) {
    if (pose.gear() == Gear::in_place || pose.position == last.position) {
      turn += wrapped_angle(pose.yaw - std::exchange(last.yaw, pose.yaw));
      continue;
    }
    const Gear gear = robot.has_reverse_gear() ? pose.gear() : Gear::forward;
    const bool requires_stop = !robot.is_round() && std::abs(std::exchange(turn, 0)) > min_turn;
    if (sequences.empty() || requires_stop || gear != sequences.back().back().gear())
      sequences.push_back({{last.position, last.yaw, get_sign(gear)}});
    last = sequences.back().emplace_back(Pose{pose.position, pose.yaw, get_sign(gear)});
  }
  return sequences;
}

/// Splits `sequence` at corners sharper than max_corner. With `changes_gear`, the gear alternates
/// at each.
void split_at_reversals(const PoseSequence& sequence, bool changes_gear, double spacing,
                        std::vector<PoseSequence>& sequences) {
  Gear gear = sequence.front().gear();
  sequences.push_back({sequence.front()});
  // Directions are measured over at least `spacing`, since a grid path is jagged.
  Point corner = sequence.front().position;
  std::size_t corner_size = 1;
  Point heading{};
  for (Pose pose : std::span(sequence).subspan(1)) {
    pose.set_gear(gear);
    sequences.back().push_back(pose);
    const Point step = offset(corner, pose.position);
    if (norm(step) < spacing) continue;
    if (dot(unit(step), heading) < std::cos(tuning::reference_path.max_corner)) {
      // The cusp is the farthest pose along the previous heading.
      PoseSequence& before = sequences.back();
      const auto cusp = std::ranges::max_element(
          before.begin() + static_cast<std::ptrdiff_t>(corner_size) - 1, before.end() - 1, {},
          [&](const Pose& candidate) { return dot(candidate.position, heading); });
      PoseSequence after(cusp, before.end());
      before.erase(cusp + 1, before.end());
      if (changes_gear) gear = get_opposite(gear);
      for (Pose& next : after) next.set_gear(gear);
      sequences.push_back(std::move(after));
    }
    heading = unit(offset(std::exchange(corner, pose.position), pose.position));
    if (const PoseSequence& current = sequences.back(); current.size() < corner_size + 1)
      heading = unit(offset(current.front().position, pose.position));
    corner_size = sequences.back().size();
  }
}

/// Removes the sequences that are shorter than `min_length`. If one is only a step in the opposite
/// gear, as noise causes, its neighbours are joined so that the robot does not stop there.
std::vector<PoseSequence> remove_short_sequences(std::vector<PoseSequence> sequences,
                                                 double min_length) {
  std::vector<PoseSequence> retained;
  bool has_removed_cusp = false;
  for (PoseSequence& sequence : sequences) {
    const bool has_same_gear =
        !retained.empty() && retained.back().back().gear() == sequence.back().gear();
    if (has_removed_cusp && has_same_gear &&
        std::abs(wrapped_angle(sequence.front().yaw - retained.back().back().yaw)) <
            tuning::reference_path.min_turn) {
      PoseSequence& joined = retained.back();
      joined.pop_back();
      joined.insert(joined.end(), sequence.begin() + 1, sequence.end());
      has_removed_cusp = false;
    } else if (length(positions(sequence)) < min_length) {
      has_removed_cusp = !retained.empty() && !has_same_gear;
    } else {
      retained.push_back(std::move(sequence));
      has_removed_cusp = false;
    }
  }
  return retained;
}

void add_normals(PathLeg& leg) {
  std::vector<PathLeg::Knot>& knots = leg.knots;
  const std::size_t last = knots.size() - 1;
  for (std::size_t i = 0; i <= last; ++i) {
    const std::size_t half_window = std::clamp<std::size_t>(
        std::min(i, last - i), 1, tuning::reference_path.normal_half_window);
    const Vec2 chord = knots[std::min(i + half_window, last)].position -
                       knots[i - std::min(i, half_window)].position;
    knots[i].normal = chord.perpendicular() * (1 / std::max(chord.norm(), 1e-12));
  }
  for (std::size_t i = 1; i < last; ++i) {
    PathLeg::Knot& knot = knots[i];
    knot.curvature =
        knot.normal.dot(knots[i - 1].position + knots[i + 1].position - knot.position * 2) /
        (leg.spacing * leg.spacing);
    knot.smooth_curvature = knots[i - 1].normal.cross(knots[i + 1].normal) / (2 * leg.spacing);
  }
}

/// With `had_jitter`, no majority of noisy knots is required, since its removal has smoothed some.
bool has_noisy_curvature(const PathLeg& leg, bool had_jitter) {
  constexpr auto& config = tuning::reference_path;
  const auto noisy_count = std::ranges::count_if(leg.knots, [&](const PathLeg::Knot& knot) {
    return std::abs(knot.curvature - knot.smooth_curvature) * leg.spacing > config.noise_angle;
  });
  return noisy_count >= config.min_noisy_knots &&
         (had_jitter || 2 * noisy_count > std::ssize(leg.knots));
}

PathLeg resample_leg(const PoseSequence& sequence, double spacing, bool has_headings,
                     bool is_precise) {
  const std::vector<double> lengths = lengths_along(positions(sequence));
  const double steps = std::max(std::round(lengths.back() / spacing), 1.0);
  if (steps > limits::max_trajectory_rows)
    throw Error("the path's length is " + short_text(lengths.back()) + ", but must be at most " +
                short_text(spacing * limits::max_trajectory_rows));
  PathLeg leg{{}, lengths.back() / steps, sequence.back().gear(), has_headings, is_precise};
  double yaw = sequence.front().yaw;
  for (std::size_t step = 0, next = 1; step <= static_cast<std::size_t>(steps); ++step) {
    const double arc_length = leg.spacing * static_cast<double>(step);
    for (; next + 1 < sequence.size() && lengths[next] <= arc_length; ++next)
      yaw += wrapped_angle(sequence[next].yaw - sequence[next - 1].yaw);
    const double span = lengths[next] - lengths[next - 1];
    const double fraction = span > 0 ? (arc_length - lengths[next - 1]) / span : 1;
    leg.knots.push_back(
        {.position = Vec2::from_point(
             between(sequence[next - 1].position, sequence[next].position, fraction)),
         .yaw = yaw + wrapped_angle(sequence[next].yaw - sequence[next - 1].yaw) * fraction});
    if (is_precise)
      leg.knots.back().position = Pose2::create(sequence[next - 1])
                                      .interpolate(Pose2::create(sequence[next]), fraction)
                                      .position;
  }
  add_normals(leg);
  return leg;
}

std::vector<PoseSequence> split_into_sequences(const InputPath& input,
                                               const ControlSettings& settings,
                                               const Pose2& robot_pose, bool is_precise) {
  constexpr auto& config = tuning::reference_path;
  std::vector<PoseSequence> unsplit_sequences = split_at_stops(
      input.poses, settings.robot, is_precise ? config.precise_min_turn : config.min_turn);
  const bool infers_gears =
      !input.has_headings && settings.robot.is_car() && settings.robot.has_reverse_gear();
  std::vector<PoseSequence> sequences;
  for (PoseSequence& sequence : unsplit_sequences) {
    const Point& next_position = sequence[std::min<std::size_t>(sequence.size() - 1, 2)].position;
    if (infers_gears && robot_pose.heading.dot(
                            Vec2::from_point(offset(sequence.front().position, next_position))) < 0)
      sequence.front().set_gear(Gear::reverse);
    split_at_reversals(sequence, infers_gears, config.spacing * settings.scale, sequences);
  }
  if (sequences.size() > 1) {
    // Drop very short legs, such as a grid planner's last step to the exact goal.
    const double normal_min_leg = settings.robot.is_car() ? config.min_car_leg : config.min_leg;
    const double min_length =
        (is_precise ? config.precise_min_leg : normal_min_leg) * settings.scale;
    const PoseSequence longest = std::ranges::max(
        sequences, {}, [](const PoseSequence& sequence) { return length(positions(sequence)); });
    sequences = remove_short_sequences(std::move(sequences), min_length);
    if (sequences.empty()) sequences = {longest};
  }
  std::erase_if(sequences,
                [](const PoseSequence& sequence) { return length(positions(sequence)) == 0; });
  if (!sequences.empty() && !settings.robot.is_car())
    sequences.back().back().position = input.poses.back().position;
  return sequences;
}

}  // namespace

double get_remaining_length(std::span<const PathLeg> legs, const KnotIndex& index) {
  double length = 0;
  for (std::size_t i = index.leg; i < legs.size(); ++i)
    length += legs[i].spacing *
              static_cast<double>(legs[i].knots.size() - 1 - (i == index.leg ? index.knot : 0));
  return length;
}

ReferencePath::ReferencePath(const InputPath& input, const ControlSettings& settings,
                             const Pose2& robot_pose, bool is_precise)
    : goal_(Vec2::from_point(input.poses.back().position)) {
  constexpr auto& config = tuning::reference_path;
  const double spacing = (is_precise ? config.precise_spacing : config.spacing) * settings.scale;
  const InputPath filtered{remove_jitter(input.poses, input.has_headings, settings.scale),
                           input.has_headings, input.goal_yaw};
  const bool had_jitter = filtered != input;
  for (const PoseSequence& sequence :
       split_into_sequences(filtered, settings, robot_pose, is_precise)) {
    PathLeg& leg =
        legs_.emplace_back(resample_leg(sequence, spacing, input.has_headings, is_precise));
    leg.is_noisy = has_noisy_curvature(leg, had_jitter);
  }
}

void ReferencePath::join(const Pose2& robot_pose, double start_tolerance,
                         const ControlSettings& settings) {
  if (legs_.empty()) return;
  const KnotIndex index = find_join(legs_, robot_pose, start_tolerance, settings);
  leg_ = index.leg;
  knot_ = index.knot;
}

bool ReferencePath::resume(const ReferencePath& previous, const Vec2& robot_position,
                           double scale) {
  if (legs_.empty() || previous.legs_.empty()) return false;
  const double tolerance = tuning::reference_path.same_route_tolerance * scale;
  const double total_length = get_remaining_length(legs_, {});
  const double previous_length = get_remaining_length(previous.legs_, {});
  const double driven_length = previous_length - previous.remaining_length();
  // Near its start, the same route cannot be distinguished from a replan.
  if (driven_length <= 2 * tolerance || std::abs(total_length - previous_length) > tolerance ||
      (goal_ - previous.goal_).norm() > tolerance ||
      (legs_[0].knots[0].position - previous.legs_[0].knots[0].position).norm() > tolerance)
    return false;
  KnotIndex index;
  double length = driven_length * total_length / previous_length;
  for (; index.leg + 1 < legs_.size(); ++index.leg) {
    const double leg_length = get_remaining_length(std::span(legs_).subspan(index.leg, 1), {});
    if (legs_.size() == previous.legs_.size() ? index.leg == previous.leg_ : length < leg_length)
      break;
    length -= leg_length;
  }
  const PathLeg& leg = legs_[index.leg];
  index.knot =
      std::min(static_cast<std::size_t>(std::max(length, 0.0) / leg.spacing), leg.knots.size() - 1);
  if ((leg.knots[index.knot].position - robot_position).norm() >
      (previous.legs_[previous.leg_].knots[previous.knot_].position - robot_position).norm() +
          tolerance)
    return false;
  leg_ = index.leg;
  knot_ = index.knot;
  return true;
}

void ReferencePath::inherit_offsets(const ReferencePath& previous, const Vec2& robot_position,
                                    double max_offset) {
  if (legs_.empty() || previous.legs_.empty()) return;
  const std::vector<PathLeg::Knot>& old_knots = previous.legs_[previous.leg_].knots;
  std::size_t old_index = previous.knot_;
  const auto measure_offset = [&](const Vec2& position) {
    old_index = find_nearest_from(old_knots, old_index, position);
    const PathLeg::Knot& nearest = old_knots[old_index];
    return nearest.normal.dot(position - nearest.position) + nearest.inherited_offset;
  };
  double offset = std::clamp(measure_offset(robot_position), -max_offset, max_offset);
  std::vector<PathLeg::Knot>& knots = legs_[leg_].knots;
  for (std::size_t i = knot_; i < knots.size() && offset != 0; ++i) {
    offset =
        std::clamp(measure_offset(knots[i].position), std::min(offset, 0.0), std::max(offset, 0.0));
    if (knots[i].normal.dot(old_knots[old_index].normal) <= 0) break;
    knots[i].inherited_offset = offset;
  }
  for (std::size_t i = 0; i < knot_; ++i) knots[i].inherited_offset = knots[knot_].inherited_offset;
}

void ReferencePath::update_progress(const Vec2& position) {
  if (!legs_.empty()) knot_ = find_nearest_from(legs_[leg_].knots, knot_, position);
}

void ReferencePath::start_next_leg() {
  ++leg_;
  knot_ = 0;
}

}  // namespace clearway::control
