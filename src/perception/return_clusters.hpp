#pragma once

#include "perception/scan_history.hpp"

namespace clearway::perception {

struct Circle {
  Vec2 centre;
  double radius = 0;
};

/// Returns a circle around `points`, through the two that are farthest apart. For the
/// visible side of a disc or a box, its centre is near the object's own.
Circle fit_circle(std::span<const Vec2> points);

/// Consecutive returns that may belong to one moving object, such as a leg.
struct ReturnCluster {
  std::size_t first_beam = 0;
  /// In the world frame, one for each beam.
  std::vector<Vec2> points{};
  Circle circle{};
  /// How many of the points lie in space that was free.
  std::size_t arrival_count = 0;
  /// Whether the points have not moved lately. They may be someone who has stopped.
  bool is_background = false;
  /// Whether the beams on both sides pass it, so that no occlusion shifts its centre.
  bool is_isolated = false;
};

/// Returns the clusters of the latest scan of `history`. Walls yield none.
std::vector<ReturnCluster> find_clusters(const ScanHistory& history, double scale);

}  // namespace clearway::perception
