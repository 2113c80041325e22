#pragma once

#include "render/map_view.hpp"

namespace clearway {

/// A view of the map, placed in the drawing.
struct Panel {
  const Grid& grid;
  MapView view;
  PixelPoint corner;
  /// Pixels per cell.
  double scale;

  [[nodiscard]] PixelPoint size() const {
    return {std::max(std::round(view.box.extent(view.horizontal_axis) * scale), 2.0),
            std::max(std::round(view.box.extent(view.vertical_axis) * scale), 2.0)};
  }
  [[nodiscard]] PixelPoint to_pixel(const Point& world) const {
    const Point cell = grid.to_cells(world);
    const auto get_fraction = [&](int axis) {
      return (cell[axis] + 0.5 - view.box.low[axis]) / view.box.extent(axis);
    };
    return {corner[0] + get_fraction(view.horizontal_axis) * size()[0],
            corner[1] + (view.y_down ? get_fraction(view.vertical_axis)
                                     : 1 - get_fraction(view.vertical_axis)) *
                            size()[1]};
  }
  [[nodiscard]] std::vector<PixelPoint> to_pixels(const Path& path) const {
    std::vector<PixelPoint> result;
    result.reserve(path.size());
    for (const Point& point : path) result.push_back(to_pixel(point));
    return result;
  }
};

/// Draws ticks in world units below and left of `panel`. On a rotated map they follow the grid's
/// axes, from its origin.
void draw_ticks(Drawing& drawing, const Panel& panel);

/// Draws `path` in a gradient from blue (clearance >= `comfort`) to red (contact).
void draw_path_by_proximity(Drawing& drawing, const Panel& panel, const Map& map, const Path& path,
                            std::optional<double> comfort, double width);

}  // namespace clearway
