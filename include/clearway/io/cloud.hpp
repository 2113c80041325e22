#pragma once

#include <optional>
#include <span>

#include "clearway/io/array.hpp"

namespace clearway {

/// An axis-aligned box in world coordinates, in metres.
struct Crop {
  Point low{};
  Point high{};
};

/// Builds a Crop from {x_min, y_min, z_min, x_max, y_max, z_max}. Throws Error for any other input.
Crop crop_of(std::span<const double> numbers);
/// Builds a height range from {z_min, z_max}. Throws Error for any other input.
Range slice_of(std::span<const double> numbers);

struct CloudOptions {
  /// In metres. Resolves a doorway, and leaves no holes in a wall scanned by a lidar.
  static constexpr double default_resolution = 0.1;
  /// In metres. Lower than a kerb, and higher than the floor noise of a SLAM map.
  static constexpr double default_max_step = 0.08;

  std::optional<double> resolution{};
  /// Minimum number of points in an occupied cell.
  std::size_t min_points = 1;
  /// Points outside this box are discarded.
  std::optional<Crop> crop{};
  /// If set, the result is a 2D map of the points in this height range, with the x-y extent of the
  /// entire cloud.
  std::optional<Range> slice{};
  /// Selects the option names in error messages.
  Wording wording = plain_wording;
  /// Whether to extract the ground: the lowest continuous surface. In 3D, cells below it are
  /// occupied. In a slice, heights are relative to it, and cells without observed ground are
  /// unknown.
  bool ground = false;
  /// In metres. With `slice` and `ground`, a step or drop that exceeds this height is an obstacle.
  std::optional<double> max_step{};
};

/// Builds an occupancy grid over the bounding box of `points`, on a lattice through the world
/// origin. Space outside the box is unknown, and a 3D map has a Sky. Non-finite points are skipped.
/// Throws Error if no point remains, if the coordinates are 32-bit floats with a spacing above the
/// resolution, or, before allocating it, if the map exceeds the size limits.
ArrayGrid voxelise(std::span<const Point> points, const CloudOptions& options = {});

}  // namespace clearway
