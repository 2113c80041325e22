#pragma once

#include "io/ground/lowest_points.hpp"

namespace clearway::ground {

/// A height field: the heights of the ground sites, and between them a harmonic interpolation of
/// the residuals from the best-fit plane.
class TerrainModel {
 public:
  /// At least one site must be in a segment.
  explicit TerrainModel(const Sites& sites);

  /// Returns the tangent plane at `position`, in metres.
  [[nodiscard]] LocalPlane plane_at(const Point& position) const;

  /// Call this before margin_at().
  void compute_margins(const Sites& sites);
  /// Returns how far the true ground may exceed the interpolation in `column`, as under a house on
  /// a terrace. It is 0 on smooth ground, and in a gap with a level rim.
  [[nodiscard]] double margin_at(const Cell& column) const {
    return margins_[shape_.index(to_block_coordinates(column, blocks_per_column_))];
  }

 private:
  double blocks_per_column_;

  double block_size_;
  Shape shape_;
  LocalPlane tilt_;
  /// Heights above `tilt_` at the block centres.
  std::vector<float> heights_;
  std::vector<float> margins_;
};

}  // namespace clearway::ground
