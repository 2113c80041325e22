#pragma once

#include <functional>
#include <numbers>

#include "clearway/control/navigator.hpp"
#include "clearway/simulation/detector.hpp"

namespace clearway {

/// One update of a drive with a lidar. The references are valid only during the call.
struct LidarUpdate {
  const RobotState& state;
  /// The latest scan that the robot has received. It is empty before the first.
  const LaserScan& scan;
  const ControlResult& control;
  Navigator& navigator;
};

struct DriveOptions {
  /// With `lidar`, the noise and the dropout apply to each range, and the delay to each scan.
  SensorOptions sensor{};
  /// The request's limits and goal tolerances override those in here.
  ControllerOptions controller{};
  /// In seconds: the latency from a command to its execution. The controller is configured with it.
  double command_delay = 0;
  /// In simulated seconds. By default 60 s plus five times the duration of the first plan.
  std::optional<double> max_duration{};
  /// How the base responds, which the controller is not told. See PlantOptions.
  BaseResponse response{};
  double odometry_noise = 0;
  /// Whether the robot is a Navigator that perceives only scans of 720 beams at 10 Hz, in which a
  /// person is two legs. Otherwise it has a detector.
  bool lidar = false;
  /// By default the range of `sensor`.
  std::optional<double> lidar_range{};
  /// In radians.
  double lidar_field_of_view = 2 * std::numbers::pi;
  /// Whether the robot starts without the map. It implies `lidar`.
  bool unknown_map = false;
  /// With `lidar`, it is called after each update.
  std::function<void(const LidarUpdate&)> observer{};
};

/// The outcome of a simulated drive.
struct Drive {
  bool arrived = false;
  /// The driven path, poses and trajectory, for a Scorer. If the first plan failed, it is that
  /// plan's result. If the drive violates a hard constraint, its status is `constraint_violated`.
  /// `plan_ms` is the sum over all global plans.
  Result result{};
  /// The reason if `arrived` is false.
  std::string message{};
  std::size_t plans = 0;
  /// The computation time and the status of each controller update.
  std::vector<double> update_ms{};
  std::vector<ControlStatus> statuses{};

  /// Whether the robot arrived and violated no hard constraint.
  [[nodiscard]] bool succeeded() const { return arrived && result.found(); }
  /// The quantile of update_ms at `fraction`, in [0, 1]. It is 0 without updates.
  [[nodiscard]] double update_quantile(double fraction) const;
};

/// Simulates a robot that observes only the past of Request::moving. Its controller runs at 20 Hz,
/// and `planner` replans about once a second, without the traffic. Saved robot trajectories are
/// known in advance.
///
/// The robot has arrived within 0.3 m of the goal. With a goal heading or a goal tolerance, it must
/// stop at the goal pose. Throws Error for invalid options, and Interrupted if cancelled.
Drive drive(Planner& planner, const Request& request, const DriveOptions& options = {});

}  // namespace clearway
