#include "cli/grid_text.hpp"

#include <format>

#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"

namespace clearway::cli {

std::string format_grid_size(const Grid& grid) {
  std::string size = std::format("{} x {}", grid.shape().size(0), grid.shape().size(1));
  if (grid.dims() == 3) size += std::format(" x {}", grid.shape().size(2));
  return size + " cells";
}

std::string format_grid(const Grid& grid) {
  const Frame& frame = grid.frame();
  const CellCounts counts = grid.counts();
  return std::format(
      "size        {}\nresolution  {} m\norigin      {} (yaw {} rad)\nbounds      {}\n"
      "occupied    {}\nfree        {}\nunknown     {}",
      format_grid_size(grid), exact_text(frame.resolution()),
      short_text(frame.origin(), grid.dims()), short_text(frame.yaw()), format_bounds(grid),
      counts.occupied, counts.free, counts.unknown);
}

}  // namespace clearway::cli
