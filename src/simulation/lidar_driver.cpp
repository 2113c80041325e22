#include <deque>

#include "clearway/base/error.hpp"
#include "clearway/simulation/lidar.hpp"
#include "control/navigation/replanner.hpp"
#include "simulation/driver.hpp"
#include "simulation/tuning.hpp"

namespace clearway::simulation {
namespace {

/// Returns a grid whose occupied cells are all the physical obstacles of `map`.
Grid make_ground_truth(const Map& map) {
  Grid grid(map.shape(), map.frame());
  map.without_keepout().blocked().for_each_set(
      [&](const Cell& cell) { grid.set(cell, Occupancy::occupied); });
  return grid;
}

Navigator make_navigator(const Driver::Setup& setup) {
  const NavigatorOptions options{
      setup.controller_options, setup.request, {std::shared_ptr<void>(), &setup.planner}};
  if (!setup.options.unknown_map) return Navigator(setup.map, options);
  const Grid& grid = setup.map.grid();
  if (grid.keepout() || !grid.zones().empty() || !grid.speeds().empty())
    throw Error("unknown_map is set, but a robot without the map cannot obey its masks and zones");
  if (grid.frame().in_cells())
    throw Error("unknown_map is set, but a robot without the map needs metres, not cells");
  return Navigator(setup.map.options(), options);
}

class LidarDriver : public Driver {
 public:
  explicit LidarDriver(const Setup& setup)
      : setup_(setup),
        scoped_map_(setup.planner, setup.planner.map()),
        ground_truth_(make_ground_truth(setup.map)),
        lidar_{.beam_count = tuning::lidar.beam_count,
               .range_max = setup.options.lidar_range.value_or(setup.options.sensor.range.value_or(
                   tuning::drive.sensing_range * setup.settings.scale)),
               .field_of_view = setup.options.lidar_field_of_view,
               // Otherwise a robot without the map would leave it.
               .sees_border = setup.map.border_is_blocked() || setup.options.unknown_map,
               .scale = setup.settings.scale},
        random_(setup.request.seed),
        navigator_(make_navigator(setup)),
        goal_(setup.first_plan.goal_moved ? setup.first_plan.goal_moved->position
                                          : setup.request.goal) {
    lidar_.validate();
    navigator_.set_goal(goal_, setup.request.goal_yaw, setup.request.via);
  }

  void sense(const Pose2& pose, const RobotState& state) override {
    if (last_scan_time_ &&
        state.time - *last_scan_time_ < SimulatedDetector::period - tuning::drive.time_tolerance)
      return;
    last_scan_time_ = state.time;
    const SensorOptions& sensor = setup_.options.sensor;
    LaserScan scan = lidar_.scan(ground_truth_, pose, setup_.request.moving, state.time);
    scan.sensor_pose = {state.position, state.yaw};
    for (float& range : scan.ranges) {
      if (sensor.noise > 0) range += static_cast<float>(sensor.noise * random_.normal());
      if (sensor.dropout > 0 && random_.uniform() < sensor.dropout)
        range = std::numeric_limits<float>::quiet_NaN();
    }
    pending_scans_.push_back(std::move(scan));
  }

  ControlResult update(const Pose2& /*pose*/, const RobotState& state,
                       double& milliseconds) override {
    const Stopwatch stopwatch;
    const double last_due_time =
        state.time - setup_.options.sensor.delay + tuning::drive.time_tolerance;
    for (; !pending_scans_.empty() && pending_scans_.front().time <= last_due_time;
         pending_scans_.pop_front()) {
      last_scan_ = std::move(pending_scans_.front());
      navigator_.add_scan(last_scan_);
    }
    ControlResult control = navigator_.update(state, {.known = setup_.known_traffic});
    milliseconds = stopwatch.milliseconds();
    if (setup_.options.observer) setup_.options.observer({state, last_scan_, control, navigator_});
    return control;
  }

  [[nodiscard]] bool is_near_goal(const Point& position, double max_distance) const override {
    return navigator_.via().empty() && distance(position, goal_) < max_distance;
  }
  [[nodiscard]] std::size_t plan_count() const override { return navigator_.plan_count(); }
  [[nodiscard]] double plan_ms() const override { return navigator_.plan_ms(); }

 private:
  Setup setup_;
  /// The navigator changes the planner's map.
  control::ScopedMap scoped_map_;
  Grid ground_truth_;
  SimulatedLidar lidar_;
  Random random_;
  Navigator navigator_;
  Point goal_;
  std::optional<double> last_scan_time_;
  /// The scans that have not been delivered yet, oldest first.
  std::deque<LaserScan> pending_scans_;
  LaserScan last_scan_;
};

}  // namespace

std::unique_ptr<Driver> make_lidar_driver(const Driver::Setup& setup) {
  return std::make_unique<LidarDriver>(setup);
}

}  // namespace clearway::simulation
