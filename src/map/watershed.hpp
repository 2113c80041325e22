#pragma once

#include <memory>
#include <vector>

#include "map/build_context.hpp"

namespace clearway {

/// The crossing of maximum clearance between two runs or two basins.
struct Saddle {
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  Level level = 0;
  /// Indices of two neighbouring cells. The crossing is there or further along their rows.
  std::uint32_t cell_a = 0;
  std::uint32_t cell_b = 0;
};

void sort_highest_first(std::vector<Saddle>& saddles, const Cancellation& cancellation);

/// The watershed segmentation of one slab of the clearance field. It stores only the data that
/// determines which cells are connected at each clearance threshold.
///
/// A unimodal run is a part of a row in which clearance rises and then falls. So each of its cells
/// reaches its maximum without losing clearance. A basin is a set of runs with the same property.
struct SlabBasins {
  struct UnimodalRun {
    int first;
    int peak;
  };
  /// Row r of the slab has the runs from first_run[r] up to first_run[r + 1].
  std::vector<std::uint32_t> first_run;
  std::vector<UnimodalRun> runs;
  std::vector<std::uint32_t> basin_of_run;
  std::vector<Level> basin_peaks;
  /// A maximum spanning forest of the basins.
  std::vector<Saddle> saddles;

  [[nodiscard]] std::uint32_t get_basin_at(std::size_t row_in_slab, int x) const;
};

SlabBasins find_basins(const ClearanceField& field, std::size_t slab, TouchRule rule,
                       const BuildContext& context);

/// The saddles from the basins (a) of the slab before `slab` to the basins (b) of `slab`.
std::vector<Saddle> find_seam(const ClearanceField& field, std::size_t slab,
                              const SlabBasins& before, const SlabBasins& after, TouchRule rule,
                              const BuildContext& context);

}  // namespace clearway
