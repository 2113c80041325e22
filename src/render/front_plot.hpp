#pragma once

#include "clearway/planners/front.hpp"
#include "render/drawing.hpp"

namespace clearway {

/// The colour of both the chart marker and the path of `front.points[point]`.
Colour get_front_colour(const Front& front, std::size_t point);

/// Plots length against clearance in the rectangle at `corner`.
void draw_front_plot(Drawing& drawing, const Front& front, const char* unit,
                     const PixelPoint& corner, const PixelPoint& size);

}  // namespace clearway
