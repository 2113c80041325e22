#include "random_boxes.hpp"

#include "clearway/base/error.hpp"
#include "clearway/grid/random.hpp"
#include "clearway/map/map.hpp"

namespace clearway_nav2 {
namespace {

using clearway::Cell;

/// In metres.
constexpr double box_side = 0.3;
constexpr int max_attempts_per_box = 10'000;

}  // namespace

clearway::Grid add_random_boxes(const clearway::Grid& grid, int count, std::uint64_t seed) {
  const clearway::Map map(grid);
  const int side = std::max(static_cast<int>(std::lround(box_side / map.resolution())), 1);
  clearway::Random random(seed);
  clearway::Grid result = grid;
  for (int box_count = 0, attempt = 0; box_count < count; ++attempt) {
    if (attempt > max_attempts_per_box)
      throw clearway::Error("the map has no free space for a 0.3 m box");
    const Cell cell{static_cast<int>(random.uniform() * grid.shape().size(0)),
                    static_cast<int>(random.uniform() * grid.shape().size(1)), 0};
    if (map.clearance().at(cell) < clearway::level_at_least(side)) continue;
    const Cell low = clearway::moved(cell, {-side / 2, -side / 2, 0});
    result.fill({low, clearway::moved(low, {side - 1, side - 1, 0})},
                clearway::Occupancy::occupied);
    ++box_count;
    attempt = 0;
  }
  return result;
}

}  // namespace clearway_nav2
