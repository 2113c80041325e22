#pragma once

#include "search/grid/jump_point_search.hpp"

namespace clearway {

/// Exact shortest 8- or 26-connected paths over the cells with at least a given squared clearance.
class ShortestPaths {
 public:
  static constexpr double unbounded = std::numeric_limits<double>::infinity();

  /// With `jumps`, 2D uses jump point search and 3D its pruning. Without, both are textbook A*.
  explicit ShortestPaths(bool jumps = true) : jumps_(jumps) {}

  /// Precomputes the tiles for map.min_level(), which searches otherwise build on demand.
  void prepare(const Map& map, const Cancellation& cancellation);

  /// The path's corners; none when there is no path within `max_length`.
  CellPath find(const SearchTask& task, double max_length = unbounded);

 private:
  bool jumps_;
  /// The tiles for map.min_level() are separate, so that searches at other levels do not evict
  /// them.
  BitTiles base_tiles_;
  BitTiles other_tiles_;
  std::unique_ptr<JumpSpace> jump_space_;
  std::unique_ptr<SearchSpace> search_space_;
};

}  // namespace clearway
