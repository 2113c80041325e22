#include "map/height_limits.hpp"

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"

namespace clearway {
namespace {

std::string format_height(double cells, const Grid& grid) {
  return short_text(grid.to_world(Point{0, 0, cells})[2]) + " " + grid.frame().unit_name();
}

}  // namespace

Range get_height_range(const MapOptions& options, const Grid& grid) {
  const auto to_cell_height = [&](const std::optional<double>& bound, double fallback) {
    if (!bound) return fallback;
    if (grid.dims() == 2) throw Error("min_z and max_z require a 3D map, but this map is 2D");
    if (!std::isfinite(*bound))
      throw Error("min_z or max_z is " + exact_text(*bound) + ", but must be finite");
    return grid.to_cells(Point{0, 0, *bound})[2];
  };
  const Range heights{to_cell_height(options.min_z, -infinity),
                      to_cell_height(options.max_z, infinity)};
  if (heights.low > heights.high) {
    throw Error("min_z is " + format_height(heights.low, grid) + ", but must be at most max_z (" +
                format_height(heights.high, grid) + ")");
  }
  return heights;
}

Box get_allowed_box(const Range& heights, const Grid& grid) {
  Box box = grid.shape().box();
  const double low = std::max(std::ceil(heights.low - height_limit_tolerance), 0.0);
  const double high =
      std::min<double>(std::floor(heights.high + height_limit_tolerance), box.high[2]);
  if (low > high) {
    throw Error(
        "no cell's centre lies between min_z and max_z; the nearest is at " +
        format_height(std::clamp<double>(std::round(std::max(heights.low, 0.0)), 0, box.high[2]),
                      grid) +
        ", and the map spans " + format_bounds(grid));
  }
  box.low[2] = static_cast<int>(low);
  box.high[2] = static_cast<int>(high);
  return box;
}

std::string describe_height_violation(const Map& map, const Point& position) {
  const Range& heights = map.heights();
  if (heights.holds(position[2], height_limit_tolerance)) return {};
  return position[2] < heights.low ? "below min_z of " + format_height(heights.low, map.grid())
                                   : "above max_z of " + format_height(heights.high, map.grid());
}

}  // namespace clearway
