#include "clearway/control/controller.hpp"

#include <utility>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "control/controller_input.hpp"
#include "control/path_task.hpp"
#include "control/release_zones.hpp"
#include "control/response/base_compensator.hpp"
#include "control/stop_check.hpp"
#include "control/tuning.hpp"
#include "perception/pedestrian_groups.hpp"
#include "perception/tracked_cells.hpp"

namespace clearway {

using namespace control;

const char* to_string(ControlStatus status) {
  constexpr std::array names{
      "following",          "avoiding",    "waiting",     "arrived", "blocked",
      "no_safe_trajectory", "missed_goal", "stale_input", "overrun", "no_path"};
  return names.at(std::to_underlying(status));
}

class Controller::Impl {
 public:
  ControllerOptions options;
  double speed_limit = infinity;
  PathTask task;
  BaseCompensator base;

  ControlResult update(const RobotState& state, const Map& map, const Observations& observations) {
    const Cancellation cancellation(options.time_limit);
    check_input(state, map, observations);
    ControlSettings settings(map, options, infinity);
    const double now = observations.now.value_or(state.time);
    const std::optional<double> elapsed = advance_clock(now);
    update_tracker(observations.frames, settings);
    base.observe(state, now, settings.robot, options.command_delay, period_);
    std::string warning = base.describe_saturation(settings.robot);
    base.restrict_limits(settings.robot);
    settings.cap_speed(speed_limit);
    const DriveState start = base.predict_state(state, now, settings.robot);
    const double start_time = now + base.delay();

    const Map restricted_map = release_zones_.block_avoided_zones(
        map, task.path(), Pose2::create(observations.path_frame));
    keepout_exit_.update(restricted_map, start.pose.position);
    Decision decision;
    if (const auto stale_reason =
            find_stale_input(state, observations, last_frame_time_, options)) {
      decision = {.status = ControlStatus::stale_input, .message = *stale_reason};
    } else if (elapsed > options.timeout &&
               state.velocity.speed() >
                   tuning::controller.creep_fraction * settings.robot.max_speed) {
      decision = {.status = ControlStatus::overrun,
                  .message = "the last update was " + short_text(elapsed.value_or(0)) +
                             " s ago, but timeout is " + short_text(options.timeout) + " s"};
    } else {
      try {
        decision =
            decide(start, now, state.position, settings,
                   keepout_exit_.is_inside() ? restricted_map.without_keepout() : restricted_map,
                   observations, cancellation);
      } catch (const Interrupted&) {
        decision = {.status = ControlStatus::overrun,
                    .message = "the update exceeded its time_limit of " +
                               short_text(options.time_limit) + " s"};
      }
    }
    // If elapsed is 0 (coarse clock), the acceleration limit permits no velocity change.
    auto [next, block_reason] = StopCheck(restricted_map, settings, keepout_exit_,
                                          observations.observed, base, start, period_)
                                    .filter_command(decision.setpoint, elapsed == 0 ? 0 : period_);
    if (!block_reason.empty()) {
      decision.setpoint.reset();
      if (decision.status != ControlStatus::waiting) {
        decision.status = ControlStatus::blocked;
        decision.message = std::move(block_reason);
      }
    }
    const Twist command = base.compute_command(now, next);
    // The base has not been given all of its braking yet.
    if (decision.status == ControlStatus::arrived && command != Twist{})
      decision.status = ControlStatus::following;
    if (!decision.setpoint || decision.rows.empty())
      decision.rows = make_stopping_trajectory(next, start_time, settings);
    return {command,
            std::move(decision.rows),
            decision.status,
            std::move(decision.message),
            tracks_at(now, observations),
            decision.rollouts,
            base.delay(),
            base.get_response(),
            std::move(warning)};
  }

 private:
  /// Returns the time since the last update of this task.
  std::optional<double> advance_clock(double now) {
    // The clock has jumped back, as when a simulation restarts.
    if (now < std::exchange(clock_, now) - options.timeout) {
      tracker_.reset();
      last_frame_time_.reset();
      base.clear();
      task.reset_manoeuvre();
    }
    const std::optional<double> last_time = base.last_time();
    if (!last_time) return std::nullopt;
    const double elapsed = std::max(now - *last_time, 0.0);
    if (elapsed > options.timeout) {
      base.clear();
      task.reset_manoeuvre();
    }
    if (elapsed > 0 && elapsed <= options.timeout)
      period_ = std::min(elapsed, tuning::controller.max_period);
    return elapsed;
  }

  void update_tracker(std::span<const DetectionFrame> frames, const ControlSettings& settings) {
    for (const DetectionFrame& frame : frames) {
      if (!tracker_) tracker_.emplace(settings.scale);
      tracker_->update(frame);
      // A frame with a future timestamp must not mask later frames.
      const bool is_future = last_frame_time_ > clock_ + options.timeout;
      last_frame_time_ =
          is_future ? frame.time : std::max(frame.time, last_frame_time_.value_or(frame.time));
    }
  }

  [[nodiscard]] std::vector<TrackedObstacle> tracks_at(double now, const Observations& observations,
                                                       double lead_time = 0) const {
    std::vector<TrackedObstacle> tracks = observations.tracks;
    for (TrackedObstacle& track : tracks) {
      track.position = moved(track.position, track.velocity, lead_time);
      track.position_error += track.velocity_error * lead_time;
    }
    return tracker_ ? fuse_tracks(std::move(tracks), tracker_->tracks_at(now, lead_time)) : tracks;
  }

  /// Lowers the speed in `settings` near occlusions, as seen from the measured `position`.
  Decision decide(const DriveState& start, double now, const Point& position,
                  ControlSettings& settings, const Map& map, const Observations& observations,
                  const Cancellation& cancellation) {
    const double start_time = now + base.delay();
    std::vector<TrackedObstacle> tracks = tracks_at(now, observations, base.delay());
    std::vector<TrackedObstacle> all_tracks = get_tracks(observations.known, start_time);
    // A known robot is often detected too, so drop its duplicate track.
    std::erase_if(tracks, [&](const TrackedObstacle& track) {
      return std::ranges::any_of(all_tracks, [&](const TrackedObstacle& robot) {
        return distance(track.position, robot.position) < robot.radius;
      });
    });
    all_tracks.insert(all_tracks.end(), tracks.begin(), tracks.end());
    const Map static_map = options.map_shows_detections ? tracked_cells_.remove_tracked_cells(
                                                              map, all_tracks, settings.scale)
                                                        : map;
    const OcclusionLimit occlusions =
        occlusion_monitor_.update({static_map, all_tracks, observations.bystanders,
                                   Vec2::from_point(position), now, base.delay(), start, settings});
    if (occlusions.max_speed < infinity) settings.cap_speed(occlusions.max_speed);
    const StaticObstacles obstacles(static_map, start.pose);
    // Where nothing moves, bystanders are more likely posts.
    const Predictions predictions(
        perception::average_group_velocities(tracks, settings.scale, cancellation),
        tracks.empty() ? Path{} : observations.bystanders, observations.known, obstacles, settings,
        start, start_time);
    Decision decision =
        task.decide({start, start_time, period_, settings, options, static_map, obstacles,
                     predictions, occlusions, all_tracks, Pose2::create(observations.path_frame),
                     keepout_exit_.is_inside(), cancellation});
    cancellation.check();
    return decision;
  }

  std::optional<Tracker> tracker_;
  std::optional<double> last_frame_time_;
  perception::TrackedCells tracked_cells_;
  ReleaseZones release_zones_;
  KeepoutExit keepout_exit_;
  OcclusionMonitor occlusion_monitor_;
  double clock_ = -infinity;
  double period_ = tuning::controller.initial_period;
};

Controller::Controller(const ControllerOptions& options) : impl_(std::make_unique<Impl>()) {
  set_options(options);
}
Controller::Controller(Controller&&) noexcept = default;
Controller& Controller::operator=(Controller&&) noexcept = default;
Controller::~Controller() = default;

const ControllerOptions& Controller::options() const { return impl_->options; }

void Controller::set_options(const ControllerOptions& options) {
  options.validate();
  impl_->options = options;
}

void Controller::set_speed_limit(std::optional<double> speed) {
  ValueRange::positive_or_infinite().check("the speed limit", speed);
  impl_->speed_limit = speed.value_or(infinity);
}

void Controller::set_path(std::span<const Pose> poses, bool ends_at_last_yaw) {
  impl_->task.set_path(
      {{poses.begin(), poses.end()},
       true,
       ends_at_last_yaw && !poses.empty() ? std::optional(poses.back().yaw) : std::nullopt});
}

void Controller::set_path(const Path& path, std::optional<double> goal_yaw) {
  InputPath input_path{{}, false, goal_yaw};
  for (const Point& position : path) input_path.poses.push_back({position});
  impl_->task.set_path(std::move(input_path));
}

void Controller::reset() {
  impl_->task = {};
  impl_->base.clear();
}

ControlResult Controller::update(const RobotState& state, const Map& map,
                                 const Observations& observations) {
  return impl_->update(state, map, observations);
}

}  // namespace clearway
