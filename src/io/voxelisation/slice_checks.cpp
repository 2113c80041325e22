#include "io/voxelisation/slice_checks.hpp"

#include <format>
#include <limits>

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

/// In metres. A slice that begins higher above the floor misses boxes, and the seats of chairs.
constexpr double max_floor_clearance = 0.6;
/// In metres. Lower points may be noise of the floor.
constexpr double min_floor_clearance = 0.1;
/// In a small map, a floor needs only this fraction of the map's area.
constexpr double min_map_fraction = 0.1;
/// The fraction of the floor that may lie in the slice without a warning.
constexpr double noise_fraction = 0.025;

}  // namespace

void validate_slice_range(const CloudLattice& lattice, const Range& slice, Wording formatter) {
  Range heights{infinity, -infinity};
  for (const Point& point : lattice.points()) {
    if (lattice.is_included(point))
      heights = {std::min(heights.low, point[2]), std::max(heights.high, point[2])};
  }
  if (slice.high >= heights.low && slice.low <= heights.high) return;
  const Notice notice{
      std::format("the slice {},{} lies outside the cloud (z {} to {} m)", short_text(slice.low),
                  short_text(slice.high), short_text(heights.low), short_text(heights.high)),
      {{Remedy::follow_ground}}};
  throw Error(notice.text(formatter));
}

std::optional<FloorFit> fit_slice_to_floor(const FloorSample& floor, const Range& slice,
                                           Wording formatter) {
  const std::vector<double>& heights = floor.heights;
  if (heights.empty()) return std::nullopt;
  const auto count = static_cast<double>(heights.size());
  const auto get_fraction_below = [&](double height) {
    return static_cast<double>(std::ranges::lower_bound(heights, height) - heights.begin()) / count;
  };
  const auto describe = [&](const char* relation, double fraction, const char* effect) {
    const Range range = floor.get_height_range();
    return Notice{
        std::format("the floor, at z {:.2f} to {:.2f} m, {} over {:.0f}% of its area, so {}",
                    range.low, range.high, relation, 100 * fraction, effect),
        {{Remedy::follow_ground}}};
  };
  const double far_below_fraction = get_fraction_below(slice.low - max_floor_clearance);
  const double just_below_fraction = get_fraction_below(slice.low) - far_below_fraction;
  const double above_fraction = 1 - get_fraction_below(slice.high);
  const double inside_fraction = 1 - above_fraction - just_below_fraction - far_below_fraction;
  const Notice in_slice =
      describe("runs into the slice", inside_fraction, "it counts as an obstacle there");

  if (just_below_fraction < 0.5) {
    if (!floor.is_floor) return std::nullopt;
    if (inside_fraction >= std::max(above_fraction, far_below_fraction))
      throw Error(in_slice.text(formatter));
    throw Error((above_fraction >= far_below_fraction
                     ? describe("lies above the slice", above_fraction,
                                "the slice misses what stands on it")
                     : describe("lies far below the slice", far_below_fraction,
                                "the slice misses low obstacles (for an upper storey or a flight "
                                "level, crop that floor off)"))
                    .text(formatter));
  }
  if (just_below_fraction * count * floor.block_area <
      std::min(FloorSample::min_area, min_map_fraction * floor.map_area))
    return std::nullopt;
  // On a tilted floor, the minimum clearance of the slice, over the highest part, applies
  // everywhere.
  const double high_floor_height =
      floor.get_quantile(far_below_fraction + 0.9 * just_below_fraction);
  const double median_floor_height =
      floor.get_quantile(far_below_fraction + 0.5 * just_below_fraction);
  return FloorFit{{std::max(slice.low - high_floor_height, min_floor_clearance),
                   slice.high - median_floor_height},
                  inside_fraction >= noise_fraction ? std::optional(in_slice) : std::nullopt};
}

}  // namespace clearway
