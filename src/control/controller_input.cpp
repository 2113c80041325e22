#include "control/controller_input.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "control/response/tuning.hpp"

namespace clearway {

void ControllerOptions::validate() const {
  limits.validate();
  constexpr ValueRange positive = ValueRange::positive();
  constexpr ValueRange non_negative = ValueRange::non_negative();
  positive.check("max_turn_acceleration", max_turn_acceleration);
  non_negative.check("clearance", clearance);
  non_negative.check("max_deviation", max_deviation);
  non_negative.check("occlusion_speed", occlusion_speed);
  non_negative.check("goal_tolerance", goal_tolerance);
  non_negative.check("goal_yaw_tolerance", goal_yaw_tolerance);
  positive.check("timeout", timeout);
  non_negative.check("detection_timeout", detection_timeout);
  ValueRange::closed(0, tuning::base_compensator.max_known_delay)
      .check("command_delay", command_delay);
  ValueRange::positive_or_infinite().check("time_limit", time_limit);
}

namespace control {

void check_input(const RobotState& state, const Map& map, const Observations& observations) {
  if (map.shape().dims() != 2)
    throw Error("the map has 3 dimensions, but the controller requires a 2D map");
  for (const double time :
       {state.time, observations.now.value_or(0), observations.map_time.value_or(0)}) {
    if (!(std::abs(time) <= limits::max_track_time))
      throw Error("time, now or map_time is " + exact_text(time) +
                  ", which is not finite or exceeds " + exact_text(limits::max_track_time));
  }
  for (const Pose& pose : {Pose{state.position, state.yaw}, observations.path_frame}) {
    if (!(norm(pose.position) <= limits::max_coordinate) || !std::isfinite(pose.yaw))
      throw Error("the robot's pose or path_frame is " + short_text(pose.position, 2) +
                  " with yaw " + exact_text(pose.yaw) + ", which is not finite or exceeds " +
                  exact_text(limits::max_coordinate));
  }
  if (observations.observed && observations.observed->shape() != map.shape())
    throw Error("observed has " + to_string(observations.observed->shape()) +
                " cells, but must have the map's size (" + to_string(map.shape()) + ")");
  for (const TrackedObstacle& track : observations.tracks)
    ValueRange::closed(0, limits::max_coordinate)
        .check("the sum of a track's magnitudes", norm(track.position) + norm(track.velocity) +
                                                      track.radius + track.position_error +
                                                      track.velocity_error);
  const auto& [forward, left, turn] = state.velocity;
  if (!(norm({forward, left, turn}) <= limits::max_motion_limit))
    throw Error("the robot's velocity is " + short_text(Point{forward, left, turn}, 3) +
                ", which is not finite or exceeds " + exact_text(limits::max_motion_limit));
}

std::optional<std::string> find_stale_input(const RobotState& state,
                                            const Observations& observations,
                                            std::optional<double> last_frame_time,
                                            const ControllerOptions& options) {
  if (!observations.sensor_fault.empty()) return observations.sensor_fault;
  const double now = observations.now.value_or(state.time);
  const auto describe_age = [&](const char* subject, double time) {
    return std::string(subject) + short_text(now - time) + " s old";
  };
  if (now - state.time > options.timeout) return describe_age("the robot's state is ", state.time);
  if (observations.map_time && now - *observations.map_time > options.timeout)
    return describe_age("the map is ", *observations.map_time);
  if (!last_frame_time || options.detection_timeout == 0) return std::nullopt;
  if (now - *last_frame_time > options.detection_timeout)
    return describe_age("the last detections are ", *last_frame_time) +
           "; if the detector publishes no empty frames, set detection_timeout to 0";
  if (*last_frame_time - now > options.detection_timeout)
    return "the last detections are stamped " + short_text(*last_frame_time - now) +
           " s in the future; check that the clocks are synchronised";
  return std::nullopt;
}

}  // namespace control
}  // namespace clearway
