#pragma once

#include "render/panel.hpp"

namespace clearway {

/// Draws the grid's zones as outlines, with arrows in the lanes and a label in the others.
void draw_zones(Drawing& drawing, const Panel& panel);

/// A colour and a name for each kind of zone that the grid has.
std::vector<std::pair<Colour, std::string>> make_zone_legend(const Grid& grid);

}  // namespace clearway
