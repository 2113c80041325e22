#pragma once

#include <optional>

#include "io/ground/lowest_points.hpp"
#include "io/ground/terrain_model.hpp"

/// The segment-based ground filter of Sithole and Vosselman (2005), "Filtering of airborne laser
/// scanner data based on segmented point clouds". It is run on a grid, in the stages of Forlani and
/// Nardinocchi (2007), "Adaptive filtering of aerial laser scanning data".
namespace clearway::ground {

/// Returns the sites of `cloud`. Only ground sites are in a segment. `max_step` is in metres.
Sites classify_sites(const TiledCloud& cloud, const Columns& columns, double max_step);

/// The ground surface in each column of a cloud. Positions are those of TiledCloud, in metres.
class Ground {
 public:
  /// Returns nullopt if the cloud has no surface. get_max_height() requires `needs_max_heights`.
  static std::optional<Ground> estimate(const TiledCloud& cloud, double max_step,
                                        bool needs_max_heights);

  /// The columns that contain a ground point.
  [[nodiscard]] const BitGrid& measured() const { return measured_; }
  /// The columns whose low points all lie more than a step below the ground.
  [[nodiscard]] const BitGrid& below_ground() const { return below_ground_; }
  /// Returns the ground plane at the column's centre, interpolated if the column is not measured.
  [[nodiscard]] LocalPlane get_plane(const Cell& column) const;
  /// Returns an upper bound on the ground height within `column`.
  [[nodiscard]] double get_max_height(const Cell& column) const;
  /// Returns the ground height at the centre of a measured column.
  [[nodiscard]] float get_height(const Cell& column) const { return floors_.at(column).z; }
  /// Whether the height of `point` above the ground is within `heights`. Next to a traversable
  /// step, heights are relative to its upper side, so that its face is not an obstacle.
  [[nodiscard]] bool is_between(const Range& heights, const Cell& column, const Point& point) const;

 private:
  struct Floor {
    /// Height at the column's centre.
    float z = NAN;
    float slope_x = 0;
    float slope_y = 0;
  };

  Ground(const TiledCloud& cloud, Columns columns, const Sites& sites, double max_step);
  /// Returns the measured columns that need smoothing.
  BitGrid measure(const Sites& sites);
  void measure_above_low_outliers(const TiledCloud& cloud);
  void smooth(const BitGrid& columns);
  /// Calls `visit` with the height of each measured column within `radius`, corrected for the slope
  /// of `column`.
  template <typename Visit>
  void for_each_neighbour_height(const Cell& column, int radius, Visit&& visit) const;

  double resolution_;
  double max_step_;

  Columns columns_;
  TerrainModel terrain_;
  Raster<Floor> floors_;
  BitGrid measured_;
  BitGrid below_ground_;
};

}  // namespace clearway::ground
