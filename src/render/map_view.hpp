#pragma once

#include "clearway/render/picture.hpp"
#include "render/drawing.hpp"

namespace clearway {

/// A projection of a map along one axis, cropped to `box`.
struct MapView {
  Box box;
  /// The map axes that are horizontal and vertical in the image.
  int horizontal_axis = 0;
  int vertical_axis = 1;
  bool y_down = false;
  /// Whether `box` is one layer of a 3D map, to be shaded as a 2D map is.
  bool is_slice = false;
};

/// One view in 2D; top, front and side views in 3D. Views are cropped to the known cells and
/// `visible_points` (in world units).
std::vector<MapView> make_map_views(const Map& map, const Path& visible_points, bool y_down);

/// Rasterises `view` with at most `max_side` pixels per side. In 3D, darkness increases with the
/// occupied fraction along the projection axis.
Bitmap rasterise_view(const Map& map, const MapView& view, Shading shading, int max_side);

namespace palette {
constexpr Colour foreground{31, 41, 55};
constexpr Colour muted{107, 114, 128};
constexpr Colour grid_line{209, 213, 219};
constexpr Colour background{255, 255, 255};
constexpr Colour unknown{203, 208, 216};
constexpr Colour low_clearance{247, 184, 130};
constexpr Colour inside_radius{232, 140, 110};
constexpr Colour soft_cost{45, 160, 150};
constexpr Colour speed_limit{234, 200, 40};
constexpr Colour risk{180, 83, 9};
constexpr Colour keepout{244, 199, 220};
constexpr Colour keepout_hatch{214, 112, 160};
constexpr Colour path{29, 99, 237};
constexpr Colour contact{200, 16, 46};
constexpr Colour body{96, 135, 200};
constexpr Colour reversing{8, 125, 115};
constexpr Colour moving{219, 39, 119};
constexpr Colour scan{249, 115, 22};
constexpr Colour track{157, 23, 77};
constexpr Colour route{13, 148, 136};
constexpr Colour start{22, 163, 74};
constexpr Colour goal{147, 51, 234};
constexpr Colour alert{220, 38, 38};
}  // namespace palette

}  // namespace clearway
