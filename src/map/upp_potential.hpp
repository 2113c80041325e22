#pragma once

#include "map/build_context.hpp"

namespace clearway {

struct PotentialParameters {
  Level min_level;
  /// Whether the cells outside the map are obstacles.
  bool border;
  int radius;
  double epsilon;
};

/// Computes UPP's safety potential in the `dirty` slabs of `potential`, which must be writable
/// there. Obstacles are the cells below `min_level`.
void compute_potential(PotentialField& potential, const ClearanceField& clearance,
                       const PotentialParameters& parameters, const SlabMask& dirty,
                       const BuildContext& context);

/// The statistics of UPP's Algorithm 1, summed per slab so that a repair recomputes only dirty
/// slabs.
class FreeSpaceSums {
 public:
  void compute(const ClearanceField& clearance, Level min_level, const SlabMask& dirty,
               const BuildContext& context);
  [[nodiscard]] const FreeSpace& total() const { return total_; }

 private:
  struct Sums {
    double cells = 0;
    double clearance = 0;
    double squares = 0;
  };
  std::vector<Sums> slabs_;
  FreeSpace total_;
};

}  // namespace clearway
