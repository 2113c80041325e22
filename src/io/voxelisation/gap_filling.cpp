#include "io/voxelisation/gap_filling.hpp"

#include <numbers>

#include "io/clouds/lattice.hpp"
#include "io/voxelisation/point_index.hpp"
#include "io/voxelisation/triangle_sampler.hpp"

namespace clearway {
namespace {

constexpr std::size_t neighbour_count_2d = 6;
constexpr std::size_t neighbour_count_3d = 24;
constexpr int sector_count = 6;

/// Whether a plane through nearest[0] and two close neighbours contains `min_inlier_fraction` of
/// `nearest`, which is sorted by distance. True on surfaces and creases, but not in foliage.
bool is_on_surface(const Path& nearest, double resolution) {
  constexpr std::size_t candidate_count = 6;
  constexpr double min_inlier_fraction = 0.4;
  const Point& point = nearest[0];
  const double tolerance = std::max(0.25 * resolution, 0.08 * distance(point, nearest.back()));
  for (std::size_t i = 2; i <= candidate_count && i < nearest.size(); ++i) {
    for (std::size_t j = 1; j < i; ++j) {
      const Point normal = cross(offset(point, nearest[i]), offset(point, nearest[j]));
      const double scaled_tolerance = tolerance * norm(normal);
      const auto inlier_count = std::ranges::count_if(nearest, [&](const Point& other) {
        return std::abs(dot(offset(point, other), normal)) < scaled_tolerance;
      });
      if (static_cast<double>(inlier_count) >
          min_inlier_fraction * static_cast<double>(nearest.size()) + 1)
        return true;
    }
  }
  return false;
}

Path select_surface_points(Path points, double resolution) {
  const PointIndex index(std::move(points));
  Path selected;
  for (const Point& point : index.points()) {
    if (is_on_surface(index.find_nearest(point, 1 + neighbour_count_3d), resolution))
      selected.push_back(point);
  }
  return selected;
}

/// For each sector around the first point, its nearest neighbour within `max_gap`, anticlockwise
/// about `normal_axis`. `nearest` is sorted by distance.
Path select_fan(const Path& nearest, int normal_axis, double max_gap) {
  std::array<std::optional<Point>, sector_count> sectors;
  for (const Point& neighbour : std::span(nearest).subspan(1)) {
    const Point direction = offset(nearest[0], neighbour);
    if (norm(direction) > max_gap) break;
    const double angle =
        std::atan2(direction[(normal_axis + 2) % 3], direction[(normal_axis + 1) % 3]);
    const auto index = static_cast<int>((angle / (2 * std::numbers::pi) + 1) * sector_count);
    if (std::optional<Point>& sector = sectors[index % sector_count]; !sector) sector = neighbour;
  }
  Path fan;
  for (const std::optional<Point>& sector : sectors) {
    if (sector) fan.push_back(*sector);
  }
  return fan;
}

/// Whether the cells of all vertices touch each other, so that the triangle spans no gap.
bool spans_adjacent_cells(const Path& triangle, double resolution) {
  for (int axis = 0; axis < 3; ++axis) {
    const auto [low, high] = std::minmax({triangle[0][axis], triangle[1][axis], triangle[2][axis]});
    if (to_lattice_index(high, resolution) - to_lattice_index(low, resolution) > 1) return false;
  }
  return true;
}

}  // namespace

void interpolate_gaps(Path points, int dims, double resolution, double max_gap,
                      const std::function<void(const Point&)>& visit) {
  if (dims == 3) points = select_surface_points(std::move(points), resolution);
  if (points.empty()) return;
  const PointIndex index(std::move(points));
  const TriangleSampler sampler({.resolution = resolution});
  Path samples;
  for (const Point& point : index.points()) {
    const Path nearest =
        index.find_nearest(point, 1 + (dims == 2 ? neighbour_count_2d : neighbour_count_3d));
    const int normal_axis = dims == 2 ? 2 : find_normal_axis(nearest, dims);
    const Path fan = select_fan(nearest, normal_axis, max_gap);
    samples.clear();
    for (std::size_t i = 0; i < fan.size(); ++i) {
      const Point& next = fan[(i + 1) % fan.size()];
      // At the edge of a surface, consecutive neighbours are 180 degrees or more apart.
      const bool is_surface =
          dims == 3 && cross(offset(point, fan[i]), offset(point, next))[normal_axis] > 0;
      const Path triangle{point, fan[i], is_surface ? next : point};
      if (!spans_adjacent_cells(triangle, resolution)) sampler.sample(triangle, samples);
    }
    for (const Point& sample : samples) visit(sample);
  }
}

}  // namespace clearway
