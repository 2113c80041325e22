#include "io/voxelisation/floor_sample.hpp"

#include <numbers>

#include "io/ground/continuity.hpp"
#include "io/ground/ground.hpp"

namespace clearway {
namespace {

Path subsample_points(const CloudLattice& lattice) {
  constexpr std::size_t max_point_count = 100'000;
  const auto is_included = [&](const Point& point) { return lattice.is_included(point); };
  const std::size_t stride =
      std::ranges::count_if(lattice.points(), is_included) / max_point_count + 1;
  Path subsample;
  std::size_t countdown = 1;
  for (const Point& point : lattice.points()) {
    if (!is_included(point) || --countdown > 0) continue;
    subsample.push_back(point);
    countdown = stride;
  }
  return subsample;
}

/// Unlike ground::is_covered(), this has no roughness tolerance, which in a large block would
/// classify the base of a wall as floor.
bool is_uncovered(const ground::Site& site, double block_size) {
  // In metres.
  constexpr Range cover_heights{0.35, 1.5};
  const double base = site.point.z + site.plane.slope() * block_size * std::numbers::sqrt2;
  return !site.has_point_between(base + cover_heights.low, base + cover_heights.high);
}

/// Whether points lie below the surface over most of its extent, as walls do below a ceiling. The
/// points of a pit cover only part of the extent.
bool is_overhead_surface(const TiledCloud& cloud, const ground::Sites& sites,
                         const Box& surface_blocks) {
  constexpr double min_point_fraction = 0.02;
  constexpr double min_extent_fraction = 0.8;
  const ground::TerrainModel terrain(sites);
  const double tolerance = ground::Continuity{.block_size = sites.block_size}.tolerance(0);
  double point_count = 0;
  double lower_count = 0;
  std::optional<Box> lower_blocks;
  cloud.for_each([&](const Cell& column, const Point& point, bool /*is_ground*/) {
    ++point_count;
    const ground::Site& site = *sites.at(sites.to_block(column));
    if (site.is_in_segment() || point[2] > terrain.plane_at(point).z - tolerance) return;
    ++lower_count;
    lower_blocks = lower_blocks.value_or(Box{site.block, site.block}).including(site.block);
  });
  return lower_blocks && lower_count >= min_point_fraction * point_count &&
         static_cast<double>(lower_blocks->cells()) >=
             min_extent_fraction * static_cast<double>(surface_blocks.cells());
}

}  // namespace

FloorSample sample_floor(const CloudLattice& lattice, const Box& box) {
  const Path subsample = subsample_points(lattice);
  // Columns of half a block, whatever the map's resolution, unless the map is very large.
  constexpr double min_column_size = 0.15;
  constexpr double max_columns_per_side = 300;
  const double scale = std::min(std::max(box.extent(0), box.extent(1)) / max_columns_per_side, 1.0);
  const CloudLattice coarse(
      subsample, {.resolution = std::max(scale * lattice.resolution(), min_column_size)});
  const auto to_coarse_cell = [&](const Cell& cell) {
    const Point corner = lattice.get_corner(cell, 2);
    return Cell{coarse.to_index(corner, 0), coarse.to_index(corner, 1), 0};
  };
  const CloudFacts facts;
  const TiledCloud cloud(
      coarse, {to_coarse_cell(box.low), to_coarse_cell(moved(box.high, {1, 1, 0}))}, facts);
  const ground::Sites sites = ground::classify_sites(cloud, ground::find_lowest_points(cloud),
                                                     CloudOptions::default_max_step);

  FloorSample floor{.block_area = sites.block_size * sites.block_size};
  floor.map_area = static_cast<double>(sites.index.shape().cells()) * floor.block_area;
  double planar_area = 0;
  std::optional<Box> blocks;
  for (const ground::Site& site : sites.all) {
    if (!site.is_in_segment() || !is_uncovered(site, sites.block_size)) continue;
    floor.heights.push_back(cloud.corner()[2] + site.point.z);
    planar_area += site.is_on_facet ? floor.block_area : 0;
    blocks = blocks.value_or(Box{site.block, site.block}).including(site.block);
  }
  constexpr std::size_t min_block_count = 9;
  if (floor.heights.size() < min_block_count) return {};
  std::ranges::sort(floor.heights);
  floor.is_floor = blocks && planar_area >= std::min(FloorSample::min_area, floor.map_area / 2) &&
                   !is_overhead_surface(cloud, sites, *blocks);
  return floor;
}

}  // namespace clearway
