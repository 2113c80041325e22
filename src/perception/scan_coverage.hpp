#pragma once

#include "clearway/map/bit_grid.hpp"
#include "perception/range_image.hpp"

namespace clearway::perception {

/// Returns the star-shaped polygon that the beams of `image` have passed through, in the sensor's
/// frame.
std::vector<Vec2> make_coverage_polygon(const RangeImage& image);

/// Returns the cells of `box` whose centres lie inside `polygon`, which is in cell coordinates. Its
/// work grows with the perimeter and with the area in 64-bit words, so it suits many vertices.
BitGrid rasterise_coverage(std::span<const Vec2> polygon, const Box& box);

}  // namespace clearway::perception
