#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "clearway/geometry/point.hpp"

namespace clearway {

/// The indices of a triangle's vertices.
using Face = std::array<std::uint32_t, 3>;

/// Appends the triangles of a polygon, which may be concave, by ear clipping. `polygon` holds
/// indices into `vertices`. A polygon of two vertices becomes a degenerate triangle.
void triangulate_polygon(std::span<const std::uint32_t> polygon, const Path& vertices,
                         std::vector<Face>& faces);

}  // namespace clearway
