#include "clearway/map/grid_messages.hpp"

#include <algorithm>
#include <format>
#include <vector>

#include "clearway/base/text.hpp"

namespace clearway {

std::string format_position(const Grid& grid, const Cell& cell) {
  return short_text(grid.to_world(centre(cell)), grid.dims());
}

std::string format_distance(const Grid& grid, double cells) {
  return short_text(grid.frame().length_to_world(cells)) + " " + grid.frame().unit_name();
}

std::string format_bounds(const Grid& grid) {
  const double half_cell = grid.frame().in_cells() ? 0 : 0.5;
  std::vector<std::string> ranges;
  for (int axis = 0; axis < grid.dims(); ++axis) {
    std::vector<double> values;
    Box{{0, 0, 0}, {1, 1, 1}}.for_each([&](const Cell& side) {
      Point corner{};
      for (int k = 0; k < 3; ++k)
        corner[k] = side[k] == 0 ? -half_cell : grid.shape().size(k) - 1 + half_cell;
      values.push_back(grid.to_world(corner)[axis]);
    });
    const auto [low, high] = std::ranges::minmax(values);
    ranges.push_back(std::format("{} {} to {}", "xyz"[axis], short_text(low), short_text(high)));
  }
  return joined(ranges, ", ") + " " + grid.frame().unit_name();
}

Notice describe_outside(const Grid& grid, const Point& world) {
  Notice notice{std::format("{} is outside the map ({})", short_text(world, grid.dims()),
                            format_bounds(grid))};
  if (!grid.frame().in_cells() && grid.shape().covers(world))
    notice.advice.push_back({Remedy::use_cells});
  return notice;
}

}  // namespace clearway
