#include "io/clouds/triangulation.hpp"

#include <algorithm>

namespace clearway {

void triangulate_polygon(std::span<const std::uint32_t> polygon, const Path& vertices,
                         std::vector<Face>& faces) {
  if (polygon.size() < 2) return;
  if (polygon.size() <= 3) return faces.push_back({polygon[0], polygon[1], polygon.back()});

  const auto get_area_vector = [&](std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    return cross(offset(vertices[a], vertices[b]), offset(vertices[a], vertices[c]));
  };
  Point normal{};
  for (std::size_t i = 2; i < polygon.size(); ++i)
    normal = moved(normal, get_area_vector(polygon[0], polygon[i - 1], polygon[i]), 1);
  const auto is_left_or_on = [&](std::uint32_t from, std::uint32_t to, std::uint32_t vertex) {
    return dot(get_area_vector(from, to, vertex), normal) >= 0;
  };

  std::vector<std::uint32_t> ring(polygon.begin(), polygon.end());
  const auto is_ear = [&](const Face& ear) {
    const auto is_inside = [&](std::uint32_t vertex) {
      const auto coincides = [&](std::uint32_t corner) {
        return vertices[corner] == vertices[vertex];
      };
      return is_left_or_on(ear[0], ear[1], vertex) && is_left_or_on(ear[1], ear[2], vertex) &&
             is_left_or_on(ear[2], ear[0], vertex) && std::ranges::none_of(ear, coincides);
    };
    return is_left_or_on(ear[0], ear[1], ear[2]) && std::ranges::none_of(ring, is_inside);
  };
  for (std::size_t index = 0, rejected = 0; ring.size() > 3 && rejected < ring.size();) {
    const std::size_t count = ring.size();
    index %= count;
    const Face ear{ring[(index + count - 1) % count], ring[index], ring[(index + 1) % count]};
    if (is_ear(ear)) {
      faces.push_back(ear);
      ring.erase(ring.begin() + static_cast<std::ptrdiff_t>(index));
      rejected = 0;
    } else {
      ++rejected;
    }
    ++index;
  }
  // One triangle remains, unless the polygon intersects itself. A fan covers any remainder.
  for (std::size_t i = 2; i < ring.size(); ++i) faces.push_back({ring[0], ring[i - 1], ring[i]});
}

}  // namespace clearway
