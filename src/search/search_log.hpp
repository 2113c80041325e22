#pragma once

#include "clearway/geometry/point.hpp"

namespace clearway {

/// Counts a search's expansions, and records their positions for rendering.
struct SearchLog {
  /// More points would not be visible in an image, and would enlarge the stage files.
  static constexpr std::size_t max_points = 20'000;

  void add(const Point& position) {
    if (++expansions <= max_points) points.push_back(position);
  }

  std::size_t expansions = 0;
  /// The first expansions, in cell coordinates.
  Path points;
};

}  // namespace clearway
