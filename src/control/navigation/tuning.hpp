#pragma once

/// Tuning constants of replanning and of the navigator. A scale is half a metre.
namespace clearway::tuning {

inline constexpr struct Replanner {
  /// [scales, radians] The default goal tolerances of a car's replans. With the controller's, they
  /// add up to 0.25 m and 0.25 rad.
  double car_tolerance = 0.2;
  double car_yaw_tolerance = 0.1;
  /// [scales] A via point within this distance has been passed.
  double via_distance = 1;
  /// [scales] An occupied via point within max_via_distance has been passed once the robot is
  /// within occupied_via_gap of a stationary obstacle.
  double max_via_distance = 6;
  double occupied_via_gap = 2;
  /// [scales, seconds] The robot is stalled if its plan has not become shorter by min_progress for
  /// stall_time. Its replans then avoid the stationary obstacles.
  double min_progress = 1;
  double stall_time = 5;
} replanner;

inline constexpr struct RouteKeeper {
  /// [seconds] The interval between replans, and its minimum if the route or the robot is blocked.
  double plan_period = 1;
  double urgent_period = 0.2;
  /// [scales] If the map is unchanged, the route is retained while the robot is this near.
  double max_offset = 0.5;
  /// [scales] How far along the route the robot's position is searched.
  double progress_range = 4;
  /// [scales] A replan covers section_length of the route, or all of it up to max_section_length,
  /// in a window with section_margin on each side. The section ends beyond the mapper's range.
  double section_length = 24;
  double max_section_length = 32;
  double section_margin = 5;
  /// [scales] If a section grows by more, another route may be shorter, and all is planned again.
  double max_section_growth = 6;
  /// [scales] The length of the route that the controller is given. It is renewed after half.
  double path_length = 80;
  /// [seconds] A goal is unreachable after plans have failed for this long. A shorter failure may
  /// be due to someone who is not tracked yet.
  double failure_time = 2;
  /// [scales] If the goal has become occupied, the robot waits between these distances from it.
  double min_waiting_distance = 2;
  double waiting_distance = 3;
  /// [scales] A stationary obstacle that blocks the robot is remembered beyond this distance.
  double sensing_range = 6;
} route_keeper;

inline constexpr struct MapWindow {
  /// [cells] The window's sides are multiples of this, so it moves seldom and is mostly repaired.
  int alignment = 32;
  /// [scales] The limit of the window's half width, unless its border is blocked or the robot needs
  /// more to stop.
  double max_open_radius = 11;
} map_window;

}  // namespace clearway::tuning
