// Estimates point spacing at probe points. The planar patch around a probe is voxelised. It has a
// hole if a column adjacent to the probe's is empty or disconnected from it.
#include "io/voxelisation/spacing.hpp"

#include "io/ground/plane_fit.hpp"
#include "io/voxelisation/point_index.hpp"

namespace clearway {
namespace {

/// A larger cloud is subsampled by tiles, to about this many points.
constexpr double target_point_count = 60'000;
constexpr double target_tile_count = 16;
constexpr std::size_t probe_count = 1500;
/// Minimum number of planar patches for an estimate.
constexpr std::size_t min_patch_count = 8;
/// Points per patch, for a wall in 2D and a surface in 3D.
constexpr std::size_t patch_size_2d = 12;
constexpr std::size_t patch_size_3d = 64;
/// As fractions of the patch radius: the maximum mean distance of the points from their plane, and
/// the maximum distance of their centroid from the probe (0.42 at the edge of a surface).
constexpr double max_roughness = 0.08;
constexpr double max_eccentricity = 0.2;
/// In metres. A 2D patch with a larger radius consists of poles or outliers, not of a wall.
constexpr double max_wall_patch_radius = 3;
/// A column is tested only if its centre is within this fraction of the patch radius from the
/// probe.
constexpr double max_column_distance_fraction = 0.6;
/// A cloud is sparse if at least this fraction of the patches has a hole.
constexpr double min_hole_fraction = 0.03;
/// A resolution is sufficient if it leaves at most this fraction of the holes. Zero is
/// unattainable, since scan density decreases with range.
constexpr double residual_hole_fraction = 0.1;

struct Patch {
  /// In world coordinates.
  Point probe{};
  /// Relative to the probe, which is points[0]. The last axis is the one closest to the normal.
  Path points{};
  ground::LocalPlane plane{};
  double radius = 0;
  /// The world axis of each coordinate in `points`.
  std::array<int, 3> axes{};
};

/// Samples entire tiles, which preserves the local point density.
Path sample_tiles(const CloudLattice& lattice, int dims,
                  const std::function<bool(const Point&)>& is_selected) {
  const Path& sample = lattice.sample();
  const double fraction = target_point_count / static_cast<double>(lattice.points().size());
  const Point median_corner = lattice.get_corner({}, 3);
  std::vector<double> distances;
  for (const Point& point : sample)
    distances.push_back(
        std::max(std::abs(point[0] - median_corner[0]), std::abs(point[1] - median_corner[1])));
  std::sort(distances.begin(), distances.end());
  // Half of the points lie in a square with this side.
  const double width = std::max(2 * distances[distances.size() / 2], lattice.resolution());
  const double tiles_per_metre = std::sqrt(target_tile_count / 2 / fraction) / width;
  const auto is_in_sampled_tile = [&](const Point& point) {
    // Multiples of these constants are evenly distributed modulo 2^64.
    constexpr std::array<std::uint64_t, 2> strides{0xC13FA9A902A6328F, 0x91E10DA5C79E7B1D};
    constexpr double max_tile_index = 1e9;
    std::uint64_t hash = 0;
    for (int axis = 0; axis < 2; ++axis) {
      const double tile = std::clamp((point[axis] - median_corner[axis]) * tiles_per_metre,
                                     -max_tile_index, max_tile_index);
      hash += strides[axis] *
              static_cast<std::uint64_t>(static_cast<std::int64_t>(tile + max_tile_index));
    }
    return static_cast<double>(hash >> 32) < fraction * 0x1p32;
  };

  // Merge near-duplicate points, such as the 2D projections of a wall.
  const double voxel_size = lattice.resolution() / 4;
  std::vector<std::pair<Point, Point>> points_by_voxel;
  for (Point point : lattice.points()) {
    if (!lattice.is_included(point) || !is_in_sampled_tile(point) || !is_selected(point)) continue;
    if (dims == 2) point[2] = 0;
    points_by_voxel.push_back(
        {{to_lattice_index(point[0], voxel_size), to_lattice_index(point[1], voxel_size),
          to_lattice_index(point[2], voxel_size)},
         point});
  }
  std::sort(points_by_voxel.begin(), points_by_voxel.end());
  Path points;
  for (std::size_t i = 0; i < points_by_voxel.size(); ++i) {
    if (i == 0 || points_by_voxel[i].first != points_by_voxel[i - 1].first)
      points.push_back(points_by_voxel[i].second);
  }
  return points;
}

/// Returns nullopt unless `points` are planar and surround points[0].
std::optional<Patch> fit_planar_patch(const Path& points, int dims) {
  const double radius = distance(points.front(), points.back());
  const auto count = static_cast<double>(points.size());
  Point centroid{};
  for (const Point& point : points) centroid = moved(centroid, offset(points[0], point), 1 / count);
  if (dims == 2 && radius > max_wall_patch_radius) return std::nullopt;
  if (norm(centroid) > max_eccentricity * radius) return std::nullopt;

  const int normal = find_normal_axis(points, dims);
  Patch patch{
      .probe = points[0], .radius = radius, .axes = {(normal + 1) % 3, (normal + 2) % 3, normal}};
  ground::PlaneFit fit({});
  for (const Point& point : points) {
    const Point displacement = offset(points[0], point);
    fit.add(patch.points.emplace_back(
        Point{displacement[patch.axes[0]], displacement[patch.axes[1]], displacement[normal]}));
  }
  patch.plane = fit.solve({}, 1e-6 * radius * radius);

  double roughness = 0;
  for (const Point& point : patch.points)
    roughness += std::abs(point[2] - patch.plane.height_at(point)) / count;
  // In 3D, a wire or a single lidar ring is not a surface. A disc's standard deviation is radius /
  // 2.
  const bool is_collinear = dims == 3 && fit.min_variance() < std::pow(radius / 5, 2);
  if (is_collinear || !(roughness <= max_roughness * radius)) return std::nullopt;
  return patch;
}

bool has_hole(const Patch& patch, double resolution, int dims) {
  const Point& probe = patch.probe;
  const auto to_cell = [&](const Point& displacement) {
    Point cell{};
    for (int i = 0; i < 3; ++i)
      cell[i] = to_lattice_index(probe[patch.axes[i]] + displacement[i], resolution);
    return cell;
  };
  Path cells;
  for (const Point& point : patch.points) cells.push_back(to_cell(point));
  const auto find_layer_range = [&](const Point& column) {
    std::optional<Range> layers;
    for (const Point& cell : cells) {
      if (cell[0] != column[0] || cell[1] != column[1]) continue;
      const Range current = layers.value_or(Range{cell[2], cell[2]});
      layers = {std::min(current.low, cell[2]), std::max(current.high, cell[2])};
    }
    return layers;
  };
  const Range probe_layers = find_layer_range(cells[0]).value_or(Range{});
  for (int axis = 0; axis < 2; ++axis) {
    for (const double side : {-1, 1}) {
      if (patch.axes[axis] >= dims) continue;
      Point column = cells[0];
      column[axis] += side;
      Point displacement{};
      for (int i = 0; i < 2; ++i)
        displacement[i] =
            patch.axes[i] < dims ? (column[i] + 0.5) * resolution - probe[patch.axes[i]] : 0;
      displacement[2] = patch.plane.height_at(displacement);
      if (norm(displacement) > max_column_distance_fraction * patch.radius) continue;
      const std::optional<Range> neighbour_layers = find_layer_range(column);
      if (!neighbour_layers || neighbour_layers->low > probe_layers.high + 1 ||
          neighbour_layers->high < probe_layers.low - 1)
        return true;
    }
  }
  return false;
}

/// Returns the next larger of 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6 and 8 times a power of ten.
double get_next_round_size(double size) {
  const double power = std::pow(10, std::floor(std::log10(size * 1.01)));
  for (const double factor : {1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0}) {
    if (factor * power > size * 1.01) return factor * power;
  }
  return 10 * power;
}

}  // namespace

std::optional<double> find_closing_resolution(
    const CloudLattice& lattice, int dims, const std::function<bool(const Point&)>& is_selected) {
  Path sampled_points = sample_tiles(lattice, dims, is_selected);
  const std::size_t size = dims == 2 ? patch_size_2d : patch_size_3d;
  if (sampled_points.size() < size) return std::nullopt;
  const PointIndex index(std::move(sampled_points));
  const Path& probes = index.points();
  std::vector<Patch> patches;
  for (std::size_t i = 0; i < probes.size(); i += probes.size() / probe_count + 1) {
    const Path points = index.find_nearest(probes[i], size);
    if (points.size() < size) continue;
    if (std::optional<Patch> patch = fit_planar_patch(points, dims))
      patches.push_back(std::move(*patch));
  }
  const auto compute_hole_fraction = [&](double resolution) {
    double hole_count = 0;
    for (const Patch& patch : patches) hole_count += has_hole(patch, resolution, dims) ? 1 : 0;
    return hole_count / static_cast<double>(patches.size());
  };
  if (patches.size() < min_patch_count) return std::nullopt;
  const double fraction = compute_hole_fraction(lattice.resolution());
  if (fraction < min_hole_fraction) return std::nullopt;
  double closing_resolution = lattice.resolution();
  while (compute_hole_fraction(closing_resolution) > residual_hole_fraction * fraction)
    closing_resolution = get_next_round_size(closing_resolution);
  // Add one step as a margin for holes that no probe sampled.
  return get_next_round_size(closing_resolution);
}

}  // namespace clearway
