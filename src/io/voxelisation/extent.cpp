#include "io/voxelisation/extent.hpp"

#include <format>
#include <limits>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

using Keys = std::vector<CloudLattice::Key>;

/// Approximate number of cells sampled to estimate quantiles.
constexpr std::size_t rank_sample_size = 10'000;
/// The trimmed box excludes `tail_fraction` of the cells at each end of each axis. An outlier lies
/// outside it by more than `outlier_width_factor` times its longest side.
constexpr double tail_fraction = 0.05;
constexpr double outlier_width_factor = 3;
/// Minimum distance of an outlier from the trimmed box, in cells.
constexpr double min_outlier_distance = 100;

/// Returns the box outside which a cell is an outlier.
Box compute_inlier_box(const Keys& keys, int dims) {
  Box trimmed_box;
  for (int axis = 0; axis < dims; ++axis) {
    std::vector<int> coordinates;
    for (std::size_t i = 0; i < keys.size(); i += keys.size() / rank_sample_size + 1)
      coordinates.push_back(CloudLattice::to_cell(keys[i], dims)[axis]);
    std::sort(coordinates.begin(), coordinates.end());
    const auto trim_count =
        static_cast<std::size_t>(tail_fraction * static_cast<double>(coordinates.size()));
    const std::size_t tail = std::min(trim_count + 1, (coordinates.size() - 1) / 2);
    trimmed_box.low[axis] = coordinates[tail];
    trimmed_box.high[axis] = coordinates[coordinates.size() - 1 - tail];
  }
  const int width = std::max({trimmed_box.extent(0), trimmed_box.extent(1), trimmed_box.extent(2)});
  const auto margin =
      static_cast<int>(std::max(outlier_width_factor * width, min_outlier_distance));
  return {moved(trimmed_box.low, {-margin, -margin, -margin}),
          moved(trimmed_box.high, {margin, margin, margin})};
}

/// Returns a notice with the farthest outlier and a crop box around the inliers, if there is an
/// outlier.
std::optional<Notice> find_outlier(const Keys& keys, const Box& bounds, const CloudLattice& lattice,
                                   int dims) {
  const Box inlier_box = compute_inlier_box(keys, dims);
  if (inlier_box.contains(bounds.low) && inlier_box.contains(bounds.high)) return std::nullopt;
  const auto distance_from_median = [dims](CloudLattice::Key key) {
    return norm(centre(CloudLattice::to_cell(key, dims)));
  };
  std::optional<Box> inlier_bounds;
  std::optional<CloudLattice::Key> farthest;
  for (const CloudLattice::Key key : keys) {
    const Cell cell = CloudLattice::to_cell(key, 3);
    if (inlier_box.contains(CloudLattice::to_cell(key, dims))) {
      inlier_bounds = inlier_bounds.value_or(Box{cell, cell}).including(cell);
    } else if (!farthest || distance_from_median(key) > distance_from_median(*farthest)) {
      farthest = key;
    }
  }
  if (!inlier_bounds || !farthest) return std::nullopt;
  const std::span<const Point> points = lattice.points();
  const auto point = std::find_if(points.begin(), points.end(), [&](const Point& candidate) {
    return lattice.is_included(candidate) && lattice.to_key(candidate) == *farthest;
  });
  const Point low = lattice.get_corner(moved(inlier_bounds->low, {-1, -1, -1}), 3);
  const Point high = lattice.get_corner(moved(inlier_bounds->high, {2, 2, 2}), 3);
  return Notice{std::format("point {} at {} lies far from the rest of the cloud",
                            point - points.begin() + 1, short_text(*point, 3)),
                {{Remedy::crop, 0, {low[0], low[1], low[2], high[0], high[1], high[2]}}}};
}

bool is_float(double value) {
  return std::abs(value) < std::numeric_limits<float>::max() && static_cast<float>(value) == value;
}

}  // namespace

CloudExtent compute_extent(const Keys& cells, const CloudLattice& lattice,
                           const CloudOptions& options) {
  const std::string resolution = short_text(lattice.resolution());
  if (cells.empty()) {
    throw Error(std::format(
        "no cell of {} m holds {} points; lower min_points, or use a coarser resolution",
        resolution, options.min_points));
  }
  const int dims = options.slice ? 2 : 3;
  const Cell first = CloudLattice::to_cell(cells[0], dims);
  Box box{first, first};
  for (const CloudLattice::Key key : cells) box = box.including(CloudLattice::to_cell(key, dims));
  std::optional<Notice> outlier = find_outlier(cells, box, lattice, dims);
  if (outlier && options.min_points <= 1) outlier->advice.push_back({Remedy::raise_min_points});
  try {
    return {box,
            dims == 2 ? Shape(box.extent(0), box.extent(1))
                      : Shape(box.extent(0), box.extent(1), box.extent(2)),
            outlier};
  } catch (const Error& error) {
    if (!outlier) throw Error(std::format("at {} m, {}", resolution, error.what()));
    outlier->fact += ", so the map exceeds the size limit";
    throw Error(outlier->text(options.wording));
  }
}

Keys sample_outline(const CloudLattice& lattice) {
  Point low = lattice.sample()[0];
  Point high = low;
  for (const Point& point : lattice.points()) {
    if (!lattice.is_included(point)) continue;
    for (int axis = 0; axis < 2; ++axis) {
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    }
  }
  Keys keys;
  for (const Point& point : lattice.sample()) keys.push_back(lattice.to_key(point));
  const Box inlier_box = compute_inlier_box(keys, 2);
  for (const Point& corner : {low, high}) {
    if (!inlier_box.contains(CloudLattice::to_cell(keys.emplace_back(lattice.to_key(corner)), 2)))
      return {};
  }
  return keys;
}

void validate_float_precision(const CloudLattice& lattice, bool is_text) {
  const Path& sample = lattice.sample();
  const Point median_corner = lattice.get_corner({}, 3);
  const auto axis = std::max_element(median_corner.begin(), median_corner.end(),
                                     [](double a, double b) { return std::abs(a) < std::abs(b); });
  const double step = std::ldexp(
      1, std::ilogb(std::max(std::abs(*axis), 1.0)) + 1 - std::numeric_limits<float>::digits);
  const auto is_rounded = [&](const Point& point) {
    if (!is_text) return std::all_of(point.begin(), point.end(), is_float);
    // With eight significant digits, as PCL writes, a value is within step / 8 of its float.
    return std::abs(std::remainder(point[axis - median_corner.begin()], step / 2)) <= step / 8;
  };
  if (step <= lattice.resolution() || !std::all_of(sample.begin(), sample.end(), is_rounded))
    return;
  throw Error(std::format(
      "the coordinates are 32-bit floats, which near {} = {:.0f} have steps of {} m; that exceeds "
      "the resolution of {} m, so walls would have holes; export it again as doubles, as LAS or "
      "with its origin nearby, or use a resolution of {} m or more",
      "xyz"[axis - median_corner.begin()], *axis, exact_text(step),
      short_text(lattice.resolution()), exact_text(step)));
}

}  // namespace clearway
