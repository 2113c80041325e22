#pragma once

#include <filesystem>

#include "clearway/config/robot_choices.hpp"

namespace clearway {

/// A robot description loaded from a file. Lengths are in metres.
struct Robot {
  /// The radius of the disc, or the inscribed radius of the footprint.
  double radius = 0;
  std::optional<double> comfort{};
  /// Warnings from loading, for the user.
  std::vector<std::string> warnings{};
  Vehicle vehicle{};
  /// The keys that were read, such as "global_costmap.footprint".
  std::vector<std::string> keys{};
  /// In metres and radians.
  std::optional<double> goal_tolerance{};
  std::optional<double> goal_yaw_tolerance{};
  MotionLimits limits{};
  std::optional<double> position_error{};
  /// The controller and velocity smoother keys of a Nav2 parameter file that set `limits`. Such
  /// limits are defaults, which do not by themselves request a trajectory.
  std::vector<std::string> limit_keys{};
  std::optional<Keep> keep{};
  /// The reason why a Nav2 parameter file does not determine the kinematics. Empty if it does.
  std::string unknown_steering{};

  /// Returns `options` with this robot's properties applied.
  [[nodiscard]] MapOptions applied_to(MapOptions options, double units_per_metre = 1) const;
  /// Throws Error if the steering is unknown, and `choices` do not give it either.
  void require_steering(const RobotChoices& choices) const;
};

/// Reads "LxW" or "[[x, y], ...]". Throws Error, also as checked_footprint() does.
Path parse_footprint(std::string_view text);

/// Parses a Clearway robot YAML, a Nav2 parameter file, or ROS 1 costmap parameters. Throws Error.
Robot parse_robot(std::string_view text);
/// Like parse_robot(), but reads `file`. Errors and warnings include the file name.
Robot load_robot(const std::filesystem::path& file);

}  // namespace clearway
