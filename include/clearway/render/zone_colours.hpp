#pragma once

#include <array>

#include "clearway/map/zones.hpp"

namespace clearway {

/// The RGB colour of a zone kind in images, the viewer, plots and RViz. Requires only
/// clearway::core.
constexpr std::array<std::uint8_t, 3> colour_of(ZoneKind kind) {
  switch (kind) {
    case ZoneKind::blocked:
      return {190, 24, 93};
    case ZoneKind::speed_limit:
      return {176, 138, 0};
    case ZoneKind::priority:
      return {77, 160, 30};
    case ZoneKind::penalty:
      return {194, 85, 20};
    case ZoneKind::directed:
    case ZoneKind::bidirected:
      return {14, 140, 165};
    default:
      return {107, 114, 128};
  }
}

}  // namespace clearway
