#pragma once

#include <memory>

#include "clearway/simulation/drive.hpp"
#include "control/control_settings.hpp"

namespace clearway::simulation {

/// The simulated robot's sensors and software.
class Driver {
 public:
  /// What a driver is made from. All references must outlive it.
  struct Setup {
    Planner& planner;
    /// The planner's map, as `pilot` reads it.
    const Map& map;
    const Request& request;
    const DriveOptions& options;
    /// With the request's limits, clearance and whole goal tolerances.
    const ControllerOptions& controller_options;
    const control::ControlSettings& settings;
    /// The saved robots of the request's traffic.
    const Traffic& known_traffic;
    /// On the whole map, from the request's start. It is valid only while the driver is made.
    const Result& first_plan;
  };

  virtual ~Driver() = default;

  /// Runs the sensors of a robot at the true `pose`, which measures `state`.
  virtual void sense(const Pose2& pose, const RobotState& state) = 0;
  /// Returns the command, and its computation time in `milliseconds`.
  virtual ControlResult update(const Pose2& pose, const RobotState& state,
                               double& milliseconds) = 0;
  /// Whether the robot is near the goal, with no via point left.
  [[nodiscard]] virtual bool is_near_goal(const Point& position, double max_distance) const = 0;
  /// Without Setup::first_plan.
  [[nodiscard]] virtual std::size_t plan_count() const = 0;
  [[nodiscard]] virtual double plan_ms() const = 0;
};

/// A Controller with the whole map and a detector. `pilot` replans at 1 Hz.
std::unique_ptr<Driver> make_detector_driver(const Driver::Setup& setup);
/// A Navigator with a lidar.
std::unique_ptr<Driver> make_lidar_driver(const Driver::Setup& setup);

}  // namespace clearway::simulation
