#pragma once

#include "render/drawing.hpp"

namespace clearway {

/// The largest of 1, 2 and 5 times a power of ten that is at most `limit`.
double round_to_tick_step(double limit);

/// An axis from `low` to `high`.
struct PlotAxis {
  double low;
  double high;
  /// If true, coordinates are base-10 logarithms. Only an x axis labels its ticks accordingly.
  bool is_logarithmic = false;

  /// Covers [min_value, max_value], with a margin at each end.
  static PlotAxis with_margin(double min_value, double max_value);
  /// Maps [low, high] to [0, 1].
  [[nodiscard]] double normalise(double value) const { return (value - low) / (high - low); }
  [[nodiscard]] std::vector<double> compute_ticks() const;
};

/// Two axes, and the rectangle in pixels that they span.
struct PlotArea {
  PlotAxis x;
  PlotAxis y;
  double left;
  double right;
  double top;
  double bottom;

  [[nodiscard]] PixelPoint to_pixel(double x_value, double y_value) const;
};

/// Draws the grid lines and tick labels of the x axis, and `title` below them.
void draw_x_axis(Drawing& drawing, const PlotArea& area, const std::string& title);
/// Draws both axes. `y_title` is above the area, starting at `y_title_left`.
void draw_axes(Drawing& drawing, const PlotArea& area, const std::string& x_title,
               const std::string& y_title, double y_title_left);

}  // namespace clearway
