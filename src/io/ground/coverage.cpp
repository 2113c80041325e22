#include "io/ground/coverage.hpp"

#include "io/ground/morphology.hpp"

namespace clearway::ground {
namespace {

/// In metres. Gaps up to `min_bridged_gap`, such as small occlusions, are always bridged.
constexpr double min_bridged_gap = 0.3;
constexpr double max_bridged_gap = 4;
/// Bounds the running time at fine resolutions.
constexpr int max_radius_cells = 64;
/// A gap is a hole if a nearby floor patch has no gap of even this fraction of its width.
constexpr double dense_ratio = 0.2;
/// The minimum width and the maximum distance of that patch, as fractions of the gap width.
constexpr double patch_width = 0.5;
constexpr double patch_distance = 0.75;

int gap_to_radius(double gap, double resolution) {
  return std::clamp(static_cast<int>(std::lround(gap / 2 / resolution)), 1, max_radius_cells);
}

int scale_radius(int radius, double fraction) {
  return static_cast<int>(std::ceil(radius * fraction));
}

}  // namespace

int get_bridging_radius(double resolution) { return gap_to_radius(max_bridged_gap, resolution); }

BitGrid bridge_gaps(const BitGrid& measured, const BitGrid& obstacles, double resolution) {
  const int max_radius = get_bridging_radius(resolution);
  // The margin keeps a closing from filling the space between the floor and the map's edge.
  const int margin = max_radius + 1;
  const BitGrid floor = pad(measured, margin);
  const BitGrid walls = pad(obstacles, margin);
  BitGrid bounds = walls;
  bounds |= floor;

  int radius = gap_to_radius(min_bridged_gap, resolution);
  BitGrid bridged = close_gaps(bounds, radius);
  while (radius < max_radius) {
    radius = std::min(2 * radius, max_radius);
    const int patch = scale_radius(radius, patch_width);
    const BitGrid patches = erode(close_gaps(floor, static_cast<int>(radius * dense_ratio)), patch);
    BitGrid excluded = dilate(patches, patch + scale_radius(2 * radius, patch_distance));
    // A wide gap next to an obstacle may be its occlusion or its interior.
    excluded |= dilate(walls, radius / 3);
    bridged |= subtract(close_gaps(bounds, radius), excluded);
  }
  const Cell corner{margin, margin, 0};
  return bridged.cropped({corner, moved(measured.shape().box().high, corner)});
}

}  // namespace clearway::ground
