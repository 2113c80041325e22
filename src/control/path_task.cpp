#include "control/path_task.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "control/tight_passage.hpp"
#include "control/tuning.hpp"

namespace clearway::control {
namespace {

/// Returns the turn through `error`, or the turn in the opposite direction if only that is free.
double select_free_turn(double error, const Pose2& pose, const StaticObstacles& obstacles) {
  const double opposite_turn = error - std::copysign(full_turn, error);
  return std::abs(error) > tuning::path_follower.min_forced_turn &&
                 !obstacles.is_turn_free(pose, error) && obstacles.is_turn_free(pose, opposite_turn)
             ? opposite_turn
             : error;
}

struct GoalTolerance {
  double distance;
  double yaw;
};

/// `is_at_end` selects a car's default for the end of its path.
GoalTolerance resolve_tolerance(const PathTask::Context& context, bool is_at_end) {
  constexpr auto& config = tuning::path_task;
  const auto resolve = [&](std::optional<double> requested, double map_default, double minimum,
                           double car_default) {
    const double tolerance = requested.value_or(map_default);
    return tolerance == 0 && is_at_end ? car_default : std::max(tolerance, minimum);
  };
  const double scale = context.settings.scale;
  return {resolve(context.options.goal_tolerance, context.map.options().goal_tolerance,
                  config.min_tolerance * scale, config.car_tolerance * scale),
          resolve(context.options.goal_yaw_tolerance, context.map.options().goal_yaw_tolerance,
                  config.min_yaw_tolerance, config.car_yaw_tolerance)};
}

double get_window_length(const PathTask::Context& context) {
  return context.settings.get_lookahead(
      std::max(context.settings.robot.max_speed, context.start.velocity.speed()));
}

std::string format_position(const Vec2& position) {
  return " at " + short_text(position.to_point(), 2);
}

/// Returns the position of the moving obstacle that blocks the path, if any.
std::optional<Vec2> find_blocking_track(const RolloutResult& direct, const Rollouts& rollouts,
                                        const PathTask::Context& context) {
  if (!direct.collision) return direct.nearest_obstacle;
  // Occupied cells connected to a wall may belong to a track too.
  const double radius = context.settings.bounding_radius +
                        tuning::path_task.track_cell_radius * context.settings.scale;
  for (const TrackedObstacle& track : context.tracks) {
    if (distance(direct.collision->position, track.position) < radius + track.radius)
      return Vec2::from_point(track.position);
  }
  if (direct.first_overlap) return direct.nearest_obstacle;
  // The return from a sidestep may meet a wall before it meets the track that caused the sidestep.
  const LocalPath& path = rollouts.scene().path;
  if (path.is_blocked()) return std::nullopt;
  for (const LocalPath::Sample& sample :
       path.samples().subspan(rollouts.start_projection().index)) {
    for (const TrackedObstacle& track : context.tracks) {
      const Vec2 position = Vec2::from_point(track.position);
      if ((position - sample.position).norm() < context.settings.bounding_radius + track.radius)
        return position;
    }
  }
  return std::nullopt;
}

}  // namespace

void PathTask::set_path(InputPath path) {
  for (Pose& pose : path.poses) {
    if (!(norm(pose.position) <= limits::max_coordinate) ||
        !std::isfinite(pose.yaw + path.goal_yaw.value_or(0)))
      throw Error("the path's pose " + short_text(pose.position, 2) +
                  " or its yaw is not finite or exceeds " + exact_text(limits::max_coordinate));
    pose.position[2] = 0;
  }
  // A path that is resent periodically must not restart. One that is set again only after the
  // arrival is a new task, such as the next lap of a loop.
  const bool is_same_path = path == input_path_;
  is_resent_ = is_same_path && (is_resent_ || !has_arrived_);
  if (is_resent_) return;
  input_path_ = std::move(path);
  if (reference_) previous_reference_ = std::exchange(reference_, std::nullopt);
  if (input_path_.poses.empty()) previous_reference_.reset();
}

Decision PathTask::decide(const Context& context) {
  if (input_path_.poses.empty())
    return {.status = ControlStatus::no_path, .message = "there is no path to follow"};
  const Pose2& pose = context.start.pose;
  const Pose2 pose_in_path_frame = Pose2::create(
      context.path_frame.inverse_transform(pose.position), pose.yaw - context.path_frame.yaw);
  ReferencePath& reference = update_reference(context, pose_in_path_frame);
  is_at_end_ = is_at_end_ && is_finishing_;
  for (bool has_followed = false;; has_followed = true) {
    reference.update_progress(pose_in_path_frame.position);
    if (std::optional<Decision> goal_decision = approach_goal(context, reference))
      return std::move(*goal_decision);
    if (miss_count_ >= tuning::path_task.max_misses)
      return {.status = ControlStatus::missed_goal,
              .message = "the robot has missed the goal " + std::to_string(miss_count_) +
                         " times; increase goal_tolerance or goal_yaw_tolerance"};
    if (has_followed && is_at_end_)
      return {.status = ControlStatus::missed_goal,
              .message = "the robot is at the path's end, but outside the goal tolerance; replan"};
    PathLeg* leg = reference.leg();
    if (leg == nullptr) {
      // A path of a single point is approached in a straight line.
      reference = {{{{pose_in_path_frame.position.to_point()}, {reference.goal().to_point()}}},
                   context.settings,
                   pose_in_path_frame,
                   false};
      continue;
    }
    if (std::optional<Decision> next = follow_leg(context, reference, *leg))
      return std::move(*next);
  }
}

ReferencePath& PathTask::update_reference(const Context& context, const Pose2& pose_in_path_frame) {
  const ControlSettings& settings = context.settings;
  const Vec2& position = pose_in_path_frame.position;
  const bool is_new = !reference_ || vehicle_ != context.map.options().vehicle;
  // A stall may be due to a change of the map.
  if (!is_new && stalled_time_ == 0 &&
      (position - checked_position_).norm() < tuning::tight_passage.check_interval * settings.scale)
    return *reference_;
  checked_position_ = position;
  constexpr auto& config = tuning::path_task;
  const double max_shift = config.tolerance_fraction * (resolve_tolerance(context, false).distance -
                                                        config.min_tolerance * settings.scale);
  const std::optional<InputPath> widened_path =
      widen_final_turn(input_path_, context.path_frame, max_shift, settings, context.obstacles);
  const InputPath& path = widened_path ? *widened_path : input_path_;
  const bool was_widened = std::exchange(is_widened_, widened_path.has_value());
  const bool is_precise =
      has_tight_passage(path, context.path_frame, context.start.pose.position,
                        get_window_length(context), settings, context.obstacles);
  if (!is_new && is_precise == reference_->is_precise() && is_widened_ == was_widened)
    return *reference_;

  if (reference_) previous_reference_ = std::move(reference_);
  const std::optional<ReferencePath> previous = std::exchange(previous_reference_, std::nullopt);
  ReferencePath& reference = reference_.emplace(path, settings, pose_in_path_frame, is_precise);
  const bool had_arrived = std::exchange(has_arrived_, false);
  if (!previous || had_arrived || !reference.resume(*previous, position, settings.scale))
    reference.join(pose_in_path_frame, resolve_tolerance(context, false).distance, settings);
  if (previous) reference.inherit_offsets(*previous, position, settings.max_deviation);
  if (previous && !had_arrived && settings.robot.is_car())
    count_miss(*previous, reference, settings);
  vehicle_ = context.map.options().vehicle;
  is_band_new_ = true;
  return reference;
}

void PathTask::count_miss(const ReferencePath& previous, const ReferencePath& next,
                          const ControlSettings& settings) {
  constexpr auto& config = tuning::path_task;
  const double radius = settings.robot.turning_radius;
  if (miss_count_ == 0) missed_goal_ = previous.goal();
  if ((next.goal() - missed_goal_).norm() > settings.scale) {
    miss_count_ = 0;
  } else if (previous.remaining_length() <= config.miss_range * radius &&
             next.remaining_length() > previous.remaining_length() + config.miss_detour * radius) {
    ++miss_count_;
  }
}

std::optional<Decision> PathTask::approach_goal(const Context& context, ReferencePath& reference) {
  constexpr auto& config = tuning::path_task;
  const ControlSettings& settings = context.settings;
  const RobotModel& robot = settings.robot;
  const Pose2& pose = context.start.pose;
  const auto [tolerance, yaw_tolerance] = resolve_tolerance(context, is_at_end_ && robot.is_car());
  const Vec2 position = context.path_frame.inverse_transform(pose.position);
  const double end_distance = (reference.goal() - position).norm();
  const double goal_distance =
      is_widened_ ? distance(input_path_.poses.back().position, position.to_point()) : end_distance;
  double error = input_path_.goal_yaw
                     ? wrapped_angle(*input_path_.goal_yaw + context.path_frame.yaw - pose.yaw)
                     : 0;
  const double fraction = is_finishing_ || is_at_end_ ? 1 : config.tolerance_fraction;
  // A robot with a footprint turns only at the goal position, where the planner verified the turn.
  const bool turns_here = is_finishing_ || robot.is_round() || robot.is_car() ||
                          end_distance <= config.min_tolerance * settings.scale * fraction;
  // A path may pass near its goal long before its end.
  is_finishing_ = reference.is_on_last_leg() &&
                  reference.remaining_length() <= tolerance + settings.scale &&
                  goal_distance <= tolerance * fraction &&
                  (turns_here || std::abs(error) <= yaw_tolerance * fraction) &&
                  (!robot.is_car() || std::abs(error) <= yaw_tolerance * fraction);
  if (!is_finishing_) {
    has_arrived_ = false;
    return std::nullopt;
  }

  manoeuvre_ = {};
  const bool is_aligned =
      std::abs(error) <= yaw_tolerance * config.tolerance_fraction || robot.is_car();
  const Twist braked_velocity = robot.brake(context.start.velocity, context.period);
  has_arrived_ = is_aligned && braked_velocity == Twist{};
  if (has_arrived_) miss_count_ = 0;
  if (is_aligned)
    return Decision{.status = has_arrived_ ? ControlStatus::arrived : ControlStatus::following};
  if (!robot.is_round()) error = select_free_turn(error, pose, context.obstacles);
  return Decision{.setpoint = Setpoint{{.turn = compute_turn_rate(error, robot, context.period)}},
                  .status = ControlStatus::following};
}

std::optional<Decision> PathTask::follow_leg(const Context& context, ReferencePath& reference,
                                             PathLeg& leg) {
  constexpr auto& config = tuning::path_task;
  const ControlSettings& settings = context.settings;
  const RobotModel& robot = settings.robot;
  const StaticObstacles& obstacles = context.obstacles;
  const std::size_t knot = reference.knot();
  const auto lookahead_knots = static_cast<std::size_t>(
      std::min(get_window_length(context) / leg.spacing, config.max_knots));
  const LegWindow window{leg, knot - std::min(knot, config.knots_behind),
                         std::min(knot + lookahead_knots + 2, leg.knots.size()),
                         context.path_frame};
  const LaneConstraints lanes(context.map, robot, obstacles, context.start);
  const MapSpeedLimit speed_limit(context.map, robot,
                                  tuning::local_path.speed_limit_margin * settings.scale);
  if (!leg.is_precise)
    relax_band(window, settings, context.map, obstacles, lanes, context.occlusions,
               std::exchange(is_band_new_, false) ? config.first_band_steps : config.band_steps);
  const LocalPath path(window, settings, obstacles, speed_limit);
  PathFollower follower(path, settings, speed_limit, lanes);
  const LocalPath::Projection projection =
      path.project(context.start.pose.position, knot - window.first);

  if (!reference.is_on_last_leg() && path.ends_at_stop() &&
      (follower.is_at_end(projection) || path.get_remaining_length(projection) <= 0)) {
    reference.start_next_leg();
    is_band_new_ = true;
    manoeuvre_ = {};
    return std::nullopt;
  }
  is_at_end_ = follower.is_at_end(projection);
  if (is_at_end_) return std::nullopt;
  if (!robot.is_round() && !robot.is_car()) {
    const double error = follower.compute_heading_error(context.start, projection);
    if (select_free_turn(error, context.start.pose, obstacles) != error)
      follower.force_turn(error > 0 ? -1 : 1);
  }
  const ProximityWeightDecay weight_decay{
      1 + delayed_time_ / config.weight_decay_time,
      1 + std::max(delayed_time_ - config.near_miss_delay, 0.0) / config.weight_decay_time};
  const Rollouts rollouts(
      {.settings = settings,
       .path = path,
       .follower = follower,
       .obstacles = obstacles,
       .predictions = context.predictions,
       .lanes = lanes,
       .may_sidestep = !context.is_in_keepout && !lanes.has_exemption(),
       .end_lane_limit =
           lanes.get_limit_at(context.path_frame.transform(leg.knots.back().position)),
       .remaining_leg_length = leg.spacing * static_cast<double>(leg.knots.size() - window.end),
       .weight_decay = weight_decay,
       .corridor = context.predictions.empty()
                       ? std::nullopt
                       : find_corridor(path, projection.index, settings, obstacles)},
      context.start, projection, context.time);
  return make_decision(select_manoeuvre(rollouts, manoeuvre_, random_, context.cancellation),
                       rollouts, context);
}

Decision PathTask::make_decision(const SearchResult& search_result, const Rollouts& rollouts,
                                 const Context& context) {
  constexpr auto& config = tuning::path_task;
  const ControlSettings& settings = context.settings;
  const RobotModel& robot = settings.robot;
  manoeuvre_ = search_result.manoeuvre;
  Decision decision{.status = ControlStatus::following, .rollouts = search_result.rollouts};
  const std::optional<TimedPose>& collision = search_result.direct.collision;
  const std::optional<Vec2> blocking_position =
      find_blocking_track(search_result.direct, rollouts, context);

  const bool is_direct = manoeuvre_.phase_at(context.time) == nullptr;
  const bool is_slow = !is_direct && context.start.velocity.speed() <
                                         tuning::controller.creep_fraction * robot.max_speed;
  // In front of a wall, a manoeuvre can postpone its last metre indefinitely and still report
  // progress.
  const bool passes_obstacle =
      search_result.outcome.progress >
      search_result.direct.progress + settings.bounding_radius / robot.max_speed;
  const bool stalls = collision && !blocking_position && !passes_obstacle &&
                      (is_slow || search_result.direct.progress < config.stall_range);
  stalled_time_ = std::clamp(stalled_time_ + (stalls ? context.period : -context.period), 0.0,
                             config.stall_time);
  const bool is_blocked =
      search_result.outcome.cost == infinity || (stalls && stalled_time_ == config.stall_time);
  const double speed_fraction = std::min(search_result.outcome.progress / settings.horizon(),
                                         context.start.velocity.speed() / robot.max_speed);
  const bool is_delayed =
      blocking_position && !is_direct && speed_fraction < config.delayed_speed_fraction;
  const double recovery_rate = std::max(delayed_time_ / config.recovery_time, 1.0);
  delayed_time_ = std::clamp(delayed_time_ + (is_delayed ? 1 : -recovery_rate) * context.period,
                             0.0, config.max_delayed_time);

  if (!is_direct) decision.status = ControlStatus::avoiding;
  if (blocking_position && (is_slow || is_blocked)) {
    decision.status = ControlStatus::waiting;
    decision.message = "waiting for a moving obstacle" + format_position(*blocking_position);
  } else if (is_blocked) {
    decision.status = ControlStatus::blocked;
    decision.message = collision ? "the path collides with an obstacle when the robot is" +
                                       format_position(Vec2::from_point(collision->position)) +
                                       ", and no detour was found"
                                 : "no feasible trajectory along the path was found";
  }
  if (is_blocked) return decision;
  // Braking does not help if the robot is moving away from the obstacle.
  if (const auto& overlap = search_result.outcome.first_overlap;
      overlap && overlap->time <= config.imminent_time &&
      overlap->speed > config.min_collision_speed * settings.scale) {
    decision.status = ControlStatus::no_safe_trajectory;
    decision.message = "every trajectory collides with a moving obstacle" +
                       format_position(Vec2::from_point(overlap->position));
    return decision;
  }
  decision.setpoint = rollouts.compute_first_setpoint(manoeuvre_, context.period);
  rollouts.run(manoeuvre_, {.rows = &decision.rows});
  return decision;
}

}  // namespace clearway::control
