#pragma once

#include <functional>
#include <string>
#include <vector>

#include "clearway/core.hpp"
#include "clearway/grid/random.hpp"

namespace clearway::testing {

/// In cell coordinates. The first string is y = 0; '#' is occupied and '?' unknown.
Grid grid_from_text(const std::vector<std::string>& rows);
/// In cell coordinates, with these boxes occupied.
Grid make_grid(const Shape& shape, const std::vector<Box>& obstacles);

/// Returns the box of 5 cm cells between two corners given in metres.
Box make_box(double left, double bottom, double right, double top);
/// Returns a grid of 5 cm cells. `width` and `height` are in metres.
Grid make_metric_grid(double width, double height, const std::vector<Box>& obstacles);

inline bool message_contains(const Result& result, const std::string& fragment) {
  return result.message.find(fragment) != std::string::npos;
}

int random_int(Random& random, int low, int high);
Cell random_cell(Random& random, const Shape& shape);
/// A uniform position in the map, in cell coordinates.
Point random_position(Random& random, const Shape& shape);
/// Noise, boxes or both, in cell coordinates.
Grid random_grid(Random& random, const Shape& shape);

/// Under a sanitizer or qemu, brute force on every seed would take many minutes.
bool uses_fewer_seeds();
/// Calls `check` on seeded small 2D and 3D maps, under both touch rules and several robot radii.
/// A failure names its seed.
void for_random_maps(int count, const std::function<void(const Map&, Random&)>& check);
/// Like for_random_maps(), with two different cells that the robot fits in. They need not be
/// connected.
void for_random_queries(int count,
                        const std::function<void(const Map&, const Cell&, const Cell&)>& check);
/// Whether the robot's disc at the cell's centre overlaps a blocked cell, by brute force.
bool overlaps_obstacle(const Map& map, const Cell& cell);
/// Whether the robot has no size, so that a grid planner's path is never repaired.
inline bool is_point_robot(const Map& map) { return map.options().robot_radius == 0; }

}  // namespace clearway::testing
