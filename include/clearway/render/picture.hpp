#pragma once

#include <filesystem>

#include "clearway/planners/front.hpp"
#include "clearway/render/lidar_recording.hpp"
#include "clearway/scoring/score.hpp"

namespace clearway {

enum class Shading : std::uint8_t { clearance, safety, none };

struct Picture {
  std::string title;
  std::string caption{};
  /// In world units.
  std::vector<Path> paths{};
  /// Start and goal markers, also drawn for a failed query.
  std::vector<std::pair<Point, Point>> ends{};
  /// Marks the point of minimum clearance, or the first violation.
  std::optional<Score> score{};
  /// Draws the front's paths, and its length-clearance chart beside the map.
  std::optional<Front> front{};
  Shading shading = Shading::clearance;
  bool y_down = false;
  /// Via point markers.
  Path via{};
  /// For paths on a 2D map: the body is drawn along each, and reversing is dashed.
  std::vector<std::vector<Pose>> poses{};
  /// The trajectory of the single path, or a recorded track. Its speed is plotted below the map,
  /// and markers on the path are evenly spaced in time.
  Trajectory trajectory{};
  /// Moving obstacles. The closest encounters with `trajectory` are marked; an SVG animates them.
  Traffic moving{};
  /// The trajectories of a fleet, used instead of `trajectory`.
  std::vector<Trajectory> fleet{};
  /// What the robot of `trajectory` perceived. An SVG animates it, and a PNG shows its final map.
  std::optional<LidarRecording> lidar{};
};

/// Throws Error unless the name ends in .png or .svg.
void check_picture_name(const std::filesystem::path& file);

/// Draws a 2D map, or three projections of a 3D map.
void save_picture(const std::filesystem::path& file, const Map& map, const Picture& scene);

}  // namespace clearway
