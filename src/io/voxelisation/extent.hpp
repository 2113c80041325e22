#pragma once

#include "io/clouds/lattice.hpp"

namespace clearway {

/// The bounding box of a cloud's occupied cells.
struct CloudExtent {
  /// In lattice cells.
  Box box;
  Shape shape;
  /// Describes the farthest outlier, if any.
  std::optional<Notice> outlier;
};

/// The extent is 2D if `options.slice` is set. Throws Error if `cells` is empty or the map exceeds
/// the size limits.
CloudExtent compute_extent(const std::vector<CloudLattice::Key>& cells, const CloudLattice& lattice,
                           const CloudOptions& options);

/// Returns a sample of cells with the x-y extent of the entire cloud, so that a slice need not list
/// all cells. Empty if the cloud has an outlier.
std::vector<CloudLattice::Key> sample_outline(const CloudLattice& lattice);

/// Throws Error if the coordinates were rounded to 32-bit floats whose spacing exceeds the
/// resolution.
void validate_float_precision(const CloudLattice& lattice, bool is_text);

}  // namespace clearway
