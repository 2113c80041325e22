#include "io/ground/lowest_points.hpp"

namespace clearway::ground {
namespace {

/// In metres. About one stair tread, the smallest surface to resolve.
constexpr double min_block_size = 0.3;
/// The block size doubles until sites have on average this many of their eight neighbours.
constexpr double min_mean_neighbours = 2;
/// In metres. Sparser points do not define a surface.
constexpr double max_block_size = 8;

Sites build_block_sites(int side, const Columns& columns, double resolution) {
  const Shape& shape = columns.has_point.shape();
  const Shape blocks((shape.size(0) + side - 1) / side, (shape.size(1) + side - 1) / side);
  Sites sites{side, side * resolution, {}, {blocks, -1}};
  columns.has_point.for_each_set([&](const Cell& column) {
    const LowestPoint& point = columns.lowest.at(column);
    const Cell block = sites.to_block(column);
    std::int32_t& site_index = sites.index[block];
    if (site_index < 0) {
      site_index = static_cast<std::int32_t>(sites.all.size());
      sites.all.push_back({point, block});
    } else if (point.z < sites.all[site_index].point.z) {
      sites.all[site_index].point = point;
    }
  });
  return sites;
}

double compute_mean_neighbours(const Sites& sites) {
  constexpr std::size_t sample_size = 2000;
  double neighbour_count = 0;
  double sample_count = 0;
  for (std::size_t i = 0; i < sites.all.size();
       i += sites.all.size() / sample_size + 1, ++sample_count)
    make_window(sites.all[i].block, 1).for_each([&](const Cell& block) {
      neighbour_count += sites.at(block) != nullptr ? 1 : 0;
    });
  return neighbour_count / std::max(sample_count, 1.0) - 1;
}

}  // namespace

Columns find_lowest_points(const TiledCloud& cloud) {
  Columns columns{{cloud.columns(), {}}, BitGrid(cloud.columns())};
  cloud.for_each([&](const Cell& column, const Point& point, bool is_ground) {
    if (cloud.has_ground_class() && !is_ground) return;
    LowestPoint& lowest = columns.lowest[column];
    if (point[2] >= lowest.z) return;
    lowest = {static_cast<float>(point[0]), static_cast<float>(point[1]),
              static_cast<float>(point[2])};
    columns.has_point.set(column, true);
  });
  return columns;
}

bool Site::has_point_between(double low, double high) const {
  const double first = std::max((low - point.z) / layer_height, 0.0);
  const double last = std::min((high - point.z) / layer_height, layer_count - 1.0);
  return first <= last &&
         (layers & BitGrid::run_in(0, static_cast<int>(first), static_cast<int>(last))) != 0;
}

Sites build_sites(const TiledCloud& cloud, const Columns& columns) {
  const double resolution = cloud.resolution();
  const int min_side = std::max(2, static_cast<int>(std::lround(min_block_size / resolution)));
  Sites sites = build_block_sites(min_side, columns, resolution);
  while (2 * sites.block_size <= max_block_size &&
         compute_mean_neighbours(sites) < min_mean_neighbours)
    sites = build_block_sites(2 * sites.columns_per_block, columns, resolution);

  cloud.for_each([&](const Cell& column, const Point& point, bool /*is_ground*/) {
    Site* site = sites.at(sites.to_block(column));
    if (site == nullptr) return;
    const double layer = (point[2] - site->point.z) / Site::layer_height;
    if (layer >= 0 && layer < Site::layer_count)
      site->layers |= std::uint64_t{1} << static_cast<int>(layer);
  });
  return sites;
}

}  // namespace clearway::ground
