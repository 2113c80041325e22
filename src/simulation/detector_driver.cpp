#include "control/navigation/replanner.hpp"
#include "control/predictions.hpp"
#include "simulation/driver.hpp"
#include "simulation/tuning.hpp"

namespace clearway::simulation {
namespace {

class DetectorDriver : public Driver {
 public:
  explicit DetectorDriver(const Setup& setup)
      : setup_(setup),
        replanner_(control::halve_tolerances(setup.request, setup.map.options()), setup.settings,
                   setup.options.sensor.range.value_or(tuning::drive.sensing_range *
                                                       setup.settings.scale)),
        detector_(setup.request.moving.only(
                      [](const MovingObstacle& obstacle) { return !obstacle.stands_at_ends; }),
                  setup.options.sensor, setup.request.seed, setup.settings.scale),
        observations_{.known = setup.known_traffic} {
    ControllerOptions options = setup.controller_options;
    options.goal_tolerance = replanner_.request().goal_tolerance;
    options.goal_yaw_tolerance = replanner_.request().goal_yaw_tolerance;
    controller_.set_options(options);
    follow(setup.first_plan);
  }

  void sense(const Pose2& /*pose*/, const RobotState& state) override {
    std::ranges::move(detector_.observe(state.time, state.position),
                      std::back_inserter(observations_.frames));
  }

  ControlResult update(const Pose2& pose, const RobotState& state, double& milliseconds) override {
    constexpr auto& config = tuning::drive;
    const Point position = pose.position.to_point();
    if (update_count_ > 0) replanner_.observe(tracks_, position, tracks_time_);
    if (++update_count_ % std::lround(config.plan_period / config.control_period) == 0)
      replan(pose.to_pose(), state.time);
    const Stopwatch stopwatch;
    ControlResult control = controller_.update(state, setup_.map, observations_);
    milliseconds = stopwatch.milliseconds();
    observations_.frames.clear();
    tracks_ = control::get_tracks(setup_.known_traffic, state.time);
    tracks_.insert(tracks_.end(), control.tracks.begin(), control.tracks.end());
    tracks_time_ = state.time;
    return control;
  }

  [[nodiscard]] bool is_near_goal(const Point& position, double max_distance) const override {
    return replanner_.request().via.empty() && distance(position, path_.back()) < max_distance;
  }
  [[nodiscard]] std::size_t plan_count() const override { return replanner_.plan_count(); }
  [[nodiscard]] double plan_ms() const override { return replanner_.plan_ms(); }

 private:
  void follow(const Result& plan) {
    path_ = plan.path;
    poses_ = plan.poses;
    controller_.set_path(poses_, setup_.request.goal_yaw.has_value());
  }

  /// If the plan fails, the controller keeps its path.
  void replan(const Pose& pose, double time) {
    replanner_.set_start(pose, setup_.map, time);
    Request request = replanner_.request();
    request.previous = path_;
    request.previous_poses = poses_;
    if (const Result result = replanner_.plan(setup_.planner, request); result.found())
      follow(result);
    replanner_.record_progress(length(path_), time);
  }

  Setup setup_;
  control::Replanner replanner_;
  SimulatedDetector detector_;
  Controller controller_;
  Observations observations_;
  Path path_;
  std::vector<Pose> poses_;
  /// Of the last update.
  std::vector<TrackedObstacle> tracks_;
  double tracks_time_ = 0;
  long update_count_ = 0;
};

}  // namespace

std::unique_ptr<Driver> make_detector_driver(const Driver::Setup& setup) {
  return std::make_unique<DetectorDriver>(setup);
}

}  // namespace clearway::simulation
