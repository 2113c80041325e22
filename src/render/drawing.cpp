#include "render/drawing.hpp"

#include <algorithm>
#include <cmath>

namespace clearway {

Colour mix(const Colour& from, const Colour& to, double fraction) {
  fraction = std::clamp(fraction, 0.0, 1.0);
  Colour colour{};
  for (int i = 0; i < 3; ++i)
    colour[i] = static_cast<std::uint8_t>(std::lround(from[i] + (to[i] - from[i]) * fraction));
  return colour;
}

void Drawing::line(std::vector<PixelPoint> points, const Colour& colour, double thickness) {
  if (points.size() == 1) points.push_back(points[0]);
  shapes.emplace_back(Line{std::move(points), colour, thickness});
}

void Drawing::text(const PixelPoint& anchor, std::string content, double size, const Colour& colour,
                   double align) {
  shapes.emplace_back(Text{anchor, std::move(content), size, colour, align});
}

}  // namespace clearway
