#pragma once

#include "clearway/geometry/trajectory.hpp"
#include "render/panel.hpp"

namespace clearway {

/// The interval between time marks, in seconds: 1, 2 or 5 times a power of ten.
double compute_time_mark_period(const Trajectory& trajectory);
/// Draws a marker on the path at each multiple of the time mark period.
void draw_time_marks(Drawing& drawing, const Panel& panel, const Trajectory& trajectory);
/// Plots speed against arc length, with the time marks.
void draw_speed_plot(Drawing& drawing, const Trajectory& trajectory, const std::string& unit,
                     const PixelPoint& corner, const PixelPoint& size);

}  // namespace clearway
