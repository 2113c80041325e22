#include "control/control_settings.hpp"

#include "clearway/base/error.hpp"
#include "clearway/map/comfort.hpp"
#include "control/tuning.hpp"
#include "cost/length_scale.hpp"

namespace clearway::control {
namespace {

/// `scales_per_second` is the maximum speed.
std::vector<double> make_step_times(double scales_per_second) {
  constexpr auto& config = tuning::rollouts;
  const double horizon =
      std::clamp(config.horizon_length / scales_per_second, config.horizon, config.max_horizon);
  std::vector<double> times{config.fine_step};
  for (int step = 1; times.back() < horizon - config.fine_step / 2; ++step) {
    const double later_step = times.back() < config.horizon - config.fine_step / 2
                                  ? config.coarse_step
                                  : config.last_step;
    times.push_back(times.back() + (step < config.fine_steps ? config.fine_step : later_step));
  }
  return times;
}

}  // namespace

ControlSettings::ControlSettings(const Map& map, const ControllerOptions& options,
                                 double speed_limit)
    : robot(map.world_robot()),
      scale(map.frame().length_to_world(length_scale(map))),
      bounding_radius(map.frame().length_to_world(map.robot().bounding_radius())),
      comfort_gap(map.frame().length_to_world(ComfortBand::of(map, options.clearance).gap())),
      max_deviation(options.max_deviation.value_or(tuning::path_task.max_deviation * scale)),
      occlusion_speed(
          options.occlusion_speed.value_or(tuning::occlusion_limit.pedestrian_speed * scale)) {
  robot.set_limits(options.limits.over(map.options().limits), options.max_turn_acceleration);
  if (!robot.limits.max_speed)
    throw Error("max_speed is not set, but the controller needs a maximum speed");
  cap_speed(speed_limit);
}

double ControlSettings::get_lookahead(double speed) const {
  return speed * (horizon() + speed / (2 * robot.max_acceleration)) +
         tuning::path_task.window_margin * scale;
}

void ControlSettings::cap_speed(double speed_limit) {
  robot.cap_speed(speed_limit);
  step_times = make_step_times(robot.max_speed / scale);
}

}  // namespace clearway::control
