#pragma once

#include "clearway/geometry/box.hpp"

/// Tuning constants of the simulator. A scale is half a metre.
namespace clearway::tuning {

inline constexpr struct Drive {
  /// [seconds] Nav2's default periods of the controller and the planner.
  double control_period = 0.05;
  double plan_period = 1;
  /// [scales] The default sensing range, and the distance from the goal that counts as arrival.
  double sensing_range = 20;
  double arrival_distance = 0.6;
  /// [seconds] How long the sensor runs before the robot starts.
  double warm_up_time = 1;
  /// [seconds, factor] The default max_duration is base_timeout + time_factor * the first plan's
  /// duration.
  double base_timeout = 60;
  double time_factor = 5;
  /// [seconds] The tolerance of time comparisons. It covers the rounding of a Unix time.
  double time_tolerance = 1e-4;
  /// [seconds] A drive ends after the robot was blocked, had missed its goal or had no path for
  /// this long.
  double failure_timeout = 5;
} drive;

inline constexpr struct Lidar {
  /// [count] The beams of a drive's lidar.
  int beam_count = 720;
  /// [scales] A round obstacle with such a radius is a person.
  Range person_radii{0.3, 0.7};
  /// [scales] A leg's radius, and its lateral offset from the person's centre.
  double leg_radius = 0.12;
  double leg_offset = 0.2;
  /// [per second, seconds, scales] Each leg swings at this frequency, with an amplitude of
  /// swing_time times the speed, up to max_swing.
  double cadence = 0.9;
  double swing_time = 0.18;
  double max_swing = 0.5;
  /// [seconds] The half width of the interval that gives the velocity.
  double gait_time = 0.3;
} lidar;

}  // namespace clearway::tuning
