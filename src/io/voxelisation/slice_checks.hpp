#pragma once

#include "io/voxelisation/floor_sample.hpp"

namespace clearway {

/// Throws Error if the slice lies above or below all points.
void validate_slice_range(const CloudLattice& lattice, const Range& slice, Wording formatter);

/// A slice at absolute heights, expressed relative to the floor.
struct FloorFit {
  /// The slice's heights above the floor, in metres.
  Range heights;
  /// Present if part of the floor lies in the slice.
  std::optional<Notice> warning{};
};

/// Returns nullopt if the cloud has no floor. Throws Error unless most of the floor lies just below
/// `slice`.
std::optional<FloorFit> fit_slice_to_floor(const FloorSample& floor, const Range& slice,
                                           Wording formatter);

}  // namespace clearway
