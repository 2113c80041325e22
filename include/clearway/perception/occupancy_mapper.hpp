#pragma once

#include <limits>
#include <memory>

#include "clearway/map/map.hpp"
#include "clearway/perception/scan_tracker.hpp"

namespace clearway {

/// Integrates lidar scans into a 2D occupancy grid, up to 10 m from the sensor. The work per scan
/// does not depend on the grid's size. docs/design/perception.md describes the method.
class OccupancyMapper {
 public:
  static constexpr double default_resolution = 0.05;
  /// The limit of a growing grid: a square of 500 m at the default resolution.
  static constexpr std::int64_t max_cells = 100'000'000;

  /// Starts with an unknown grid that grows as needed. `options` describes the robot; unknown space
  /// counts as free at no cost, and the border is open. Throws Error for an invalid value.
  explicit OccupancyMapper(const MapOptions& options = {}, double resolution = default_resolution);
  /// Starts with `prior`, and keeps its size, options, masks and zones. Scans may add obstacles to
  /// it and clear them. Throws Error for a 3D map.
  explicit OccupancyMapper(const Map& prior);
  OccupancyMapper(OccupancyMapper&&) noexcept;
  OccupancyMapper& operator=(OccupancyMapper&&) noexcept;
  ~OccupancyMapper();

  /// `motion` is a ScanTracker's result for this scan. Without it, a moving obstacle's cells are
  /// occupied until beams pass through them. Throws Error for an invalid scan, or if the grid would
  /// exceed max_cells, and then leaves the grid unchanged.
  void add_scan(const LaserScan& scan, const ScanMotion& motion = {});
  /// Clears the returns within the robot's body at `pose`. The disc in which it turns then counts
  /// as observed, since a lidar seldom sees all of it.
  void add_robot_pose(const Pose& pose);
  /// Returns the cells within `margin` of the bounding box of `positions`, which must not be empty.
  /// Without a prior map, the grid first grows to contain them, or Error is thrown.
  Box cover(std::span<const Point> positions, double margin);

  /// Its frame and shape change when it grows.
  [[nodiscard]] const Grid& grid() const;
  /// The cells of grid() that a scan has shown to be free at some time.
  [[nodiscard]] const BitGrid& observed() const;
  [[nodiscard]] const MapOptions& options() const;
  /// Changes whenever a cell becomes occupied or ceases to be.
  [[nodiscard]] std::uint64_t revision() const;
  /// Returns the part of grid() in `box`, without the scans' obstacles whose last return was before
  /// `min_time`.
  [[nodiscard]] Grid crop_grid(const Box& box,
                               double min_time = -std::numeric_limits<double>::infinity()) const;
  /// Returns the current version of the map. Unless the grid has grown, the fields that the last
  /// version has built are repaired.
  Map get_map();

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace clearway
