#pragma once

#include "io/clouds/lattice.hpp"

namespace clearway {

/// The lowest surface of a cloud, as the ground filter finds it in a subsample.
struct FloorSample {
  /// World heights of the surface's uncovered blocks, in ascending order.
  std::vector<double> heights{};
  /// In square metres.
  double block_area = 0;
  double map_area = 0;
  /// Whether the surface is a floor wherever it lies: it is planar over a substantial area, and it
  /// is no ceiling or table top in a cloud whose floor was removed.
  bool is_floor = false;

  /// `heights` must not be empty.
  [[nodiscard]] double get_quantile(double fraction) const {
    return heights[std::lround(fraction * static_cast<double>(heights.size() - 1))];
  }
  /// Returns the 1st and 99th height percentiles, which excludes noise.
  [[nodiscard]] Range get_height_range() const { return {get_quantile(0.01), get_quantile(0.99)}; }

  /// In square metres. A smaller surface is a floor only in a small map.
  static constexpr double min_area = 4;
};

/// `box` is the map's extent, in lattice cells.
FloorSample sample_floor(const CloudLattice& lattice, const Box& box);

}  // namespace clearway
