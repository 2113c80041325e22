#include "clearway/simulation/drive.hpp"

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "clearway/planners/result_validation.hpp"
#include "clearway/simulation/plant.hpp"
#include "control/navigation/replanner.hpp"
#include "control/trajectory_row.hpp"
#include "simulation/driver.hpp"
#include "simulation/tuning.hpp"

namespace clearway {
namespace {

using control::ControlSettings;
using control::make_row;

ControllerOptions make_controller_options(const Request& request, ControllerOptions options,
                                          const Plant& plant, bool is_base_ideal) {
  // The controller is told the command delay, but must identify any other response.
  if (!options.command_delay && (is_base_ideal || plant.command_delay() > 0))
    options.command_delay = plant.command_delay();
  options.limits = request.limits;
  if (!options.clearance) options.clearance = request.clearance;
  options.goal_tolerance = request.goal_tolerance;
  options.goal_yaw_tolerance = request.goal_yaw_tolerance;
  return options;
}

class Simulation {
 public:
  Simulation(Planner& planner, const Request& request, const DriveOptions& options)
      : planner_(planner),
        request_(request),
        options_(options),
        cancellation_(Cancellation::never, request.cancelled),
        map_(planner.map().crossing_soft_cells(cancellation_)),
        plant_options_{.period = tuning::drive.control_period,
                       .command_delay = options.command_delay,
                       .response = options.response,
                       .odometry_noise = options.odometry_noise,
                       .seed = request.seed},
        plant_(plant_options_),
        controller_options_(make_controller_options(request, options.controller, plant_,
                                                    options.response == BaseResponse{})),
        settings_(map_, controller_options_, infinity),
        known_traffic_(request.moving.only(
            [](const MovingObstacle& obstacle) { return obstacle.stands_at_ends; })) {
    controller_options_.validate();
    // Motors cannot follow the steps that a deadband or a gain makes of a command.
    if (options.response != BaseResponse{}) plant_options_.robot = settings_.robot;
  }

  Drive run() {
    constexpr auto& config = tuning::drive;
    control::Replanner first_planner(control::halve_tolerances(request_, map_.options()), settings_,
                                     0);
    const Result first_plan = first_planner.plan(planner_, first_planner.request());
    if (!first_plan.found())
      return {.result = first_plan, .message = first_plan.message, .plans = 1};
    const double start_yaw = request_.start_yaw.value_or(first_plan.poses.front().yaw);
    plant_ =
        Plant(plant_options_, {Pose2::create({request_.start, start_yaw}), {request_.start_speed}});
    rows_ = {make_row(plant_.state(), request_.start_time, settings_.robot)};
    const bool has_lidar = options_.lidar || options_.unknown_map;
    driver_ = (has_lidar ? simulation::make_lidar_driver : simulation::make_detector_driver)(
        {planner_, map_, request_, options_, controller_options_, settings_, known_traffic_,
         first_plan});
    for (auto frames = static_cast<int>(config.warm_up_time / SimulatedDetector::period);
         frames > 0; --frames)
      driver_->sense(plant_.state().pose, {request_.start_time - frames * SimulatedDetector::period,
                                           request_.start, start_yaw});

    const double max_duration = options_.max_duration.value_or(
        config.base_timeout + config.time_factor * duration(first_plan.trajectory));
    ControlResult control;
    while (!(drive_.arrived = has_arrived(control)) &&
           duration(rows_) < max_duration - config.time_tolerance &&
           failure_time_ < config.failure_timeout && rows_.size() < limits::max_trajectory_rows) {
      cancellation_.check();
      control = step();
    }
    if (!drive_.arrived) {
      drive_.message = "the robot had not arrived after " + short_text(duration(rows_)) +
                       " s; its status was " + to_string(control.status) + " at " +
                       short_text(rows_.back().position, 2) +
                       (control.message.empty() ? "" : ": " + control.message);
    }
    drive_.result = make_result(first_plan);
    // A robot with a lidar makes its own first plan.
    drive_.plans = driver_->plan_count() + (has_lidar ? 0 : 1);
    drive_.result.plan_ms = driver_->plan_ms() + (has_lidar ? 0 : first_plan.plan_ms);
    if (!control.warning.empty()) drive_.result.warnings.push_back({control.warning});
    validate_result(map_, drive_.result, cancellation_);
    return std::move(drive_);
  }

 private:
  ControlResult step() {
    const RobotState state = plant_.measure(rows_.back().time);
    driver_->sense(plant_.state().pose, state);
    ControlResult control =
        driver_->update(plant_.state().pose, state, drive_.update_ms.emplace_back());
    drive_.statuses.push_back(control.status);

    plant_.step(control.command);
    const TimedPose row =
        make_row(plant_.state(), request_.start_time + plant_.elapsed_time(), settings_.robot);
    // A row's speed is the mean of the velocities before and after it.
    if (rows_.size() > 1) rows_.back().speed = (rows_.back().speed + row.speed) / 2;
    rows_.push_back(row);
    const bool needs_path = control.status == ControlStatus::blocked ||
                            control.status == ControlStatus::missed_goal ||
                            control.status == ControlStatus::no_path;
    failure_time_ = needs_path ? failure_time_ + tuning::drive.control_period : 0;
    return control;
  }

  [[nodiscard]] bool has_arrived(const ControlResult& control) const {
    if (request_.goal_yaw || request_.goal_tolerance || map_.options().goal_tolerance > 0)
      return control.status == ControlStatus::arrived && plant_.state().velocity == Twist{};
    return driver_->is_near_goal(rows_.back().position,
                                 tuning::drive.arrival_distance * settings_.scale);
  }

  /// Returns the first plan's result with the driven path and trajectory in place of the planned.
  [[nodiscard]] Result make_result(const Result& first_plan) const {
    Result result{.status = Status::found,
                  .planner = first_plan.planner,
                  .message = {},
                  .path = {},
                  .start_escape = first_plan.start_escape,
                  .goal_moved = first_plan.goal_moved,
                  .prepare_ms = first_plan.prepare_ms,
                  .trace = {},
                  .clearance = first_plan.clearance,
                  .trajectory = rows_,
                  .limits = first_plan.limits,
                  .position_error = first_plan.position_error,
                  .moving = request_.moving};
    result.max_risk = first_plan.max_risk;
    result.always_escape = first_plan.always_escape;
    std::vector<double> yaws;
    for (const TimedPose& row : rows_) {
      if (!yaws.empty() && row.position == result.path.back() && row.yaw == yaws.back()) continue;
      result.path.push_back(row.position);
      yaws.push_back(row.yaw);
    }
    result.poses = poses_with(result.path, yaws);
    return result;
  }

  Planner& planner_;
  const Request& request_;
  const DriveOptions& options_;
  Cancellation cancellation_;
  Map map_;
  PlantOptions plant_options_;
  Plant plant_;
  ControllerOptions controller_options_;
  ControlSettings settings_;
  Traffic known_traffic_;
  std::unique_ptr<simulation::Driver> driver_;
  /// In seconds: for how long the controller has requested a new path without interruption.
  double failure_time_ = 0;
  Trajectory rows_;
  Drive drive_;
};

}  // namespace

double Drive::update_quantile(double fraction) const {
  if (update_ms.empty()) return 0;
  std::vector<double> times = update_ms;
  const auto nth = times.begin() + std::lround(std::clamp(fraction, 0.0, 1.0) *
                                               static_cast<double>(times.size() - 1));
  std::ranges::nth_element(times, nth);
  return *nth;
}

Drive drive(Planner& planner, const Request& request, const DriveOptions& options) {
  if (planner.map().shape().dims() != 2)
    throw Error("the map has 3 dimensions, but driving requires a 2D map");
  control::check_planner(planner);
  options.sensor.validate();
  ControllerOptions{.command_delay = options.command_delay}.validate();
  ValueRange::positive_or_infinite().check("max_duration", options.max_duration);
  request.validate();
  return Simulation(planner, request, options).run();
}

}  // namespace clearway
