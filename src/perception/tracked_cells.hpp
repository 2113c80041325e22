#pragma once

#include "clearway/map/map.hpp"
#include "clearway/perception/tracker.hpp"

namespace clearway::perception {

/// Returns the occupied cells within the discs that `tracks` have swept, sorted.
std::vector<Cell> find_swept_cells(const Map& map, std::span<const TrackedObstacle> tracks,
                                   double scale);
/// Returns those of the sorted `cells` whose connected component of occupied cells lies entirely
/// within `cells`.
std::vector<Cell> find_isolated_cells(const std::vector<Cell>& cells, const Grid& grid);
/// Returns `map` with `cells` set to free.
Map clear_cells(const Map& map, std::span<const Cell> cells, const Cancellation& cancellation = {});

/// Removes the cells that tracked obstacles occupy from a map, so that they are not also counted as
/// static obstacles.
class TrackedCells {
 public:
  /// Clears a connected component of occupied cells only if `tracks` have swept all of it. Walls
  /// and shelves remain, as do cells connected to them.
  Map remove_tracked_cells(const Map& map, std::span<const TrackedObstacle> tracks, double scale);

 private:
  /// The last input and result, reused until the map or the tracked cells change.
  struct Cache {
    Map input_map;
    std::vector<Cell> cells;
    Map result;
  };
  std::optional<Cache> cache_;
};

}  // namespace clearway::perception
