#pragma once

#include <limits>

#include "clearway/map/bit_grid.hpp"
#include "io/clouds/tiled_cloud.hpp"
#include "io/ground/plane_fit.hpp"
#include "io/ground/raster.hpp"

/// The lowest points of a cloud, at two scales: a column is one map cell, and a block is a square
/// of columns. Positions are those of TiledCloud, in metres.
namespace clearway::ground {

struct LowestPoint {
  float x = 0;
  float y = 0;
  float z = std::numeric_limits<float>::infinity();

  [[nodiscard]] Point position() const { return {x, y, z}; }
};

struct Columns {
  Raster<LowestPoint> lowest;
  BitGrid has_point;
};

/// If the cloud has a ground class, only points of that class are considered.
Columns find_lowest_points(const TiledCloud& cloud);

/// The lowest point of a block.
struct Site {
  /// In metres.
  static constexpr double layer_height = 0.125;
  static constexpr int layer_count = 64;

  LowestPoint point;
  Cell block{};
  /// Bit k is set if the block has a point k layers above its lowest point.
  std::uint64_t layers = 0;
  /// The local surface plane.
  LocalPlane plane{};
  std::int32_t segment = -1;
  bool is_on_facet = false;
  /// Whether region growing continued from this site.
  bool is_member = false;

  /// After classification, this is true only for ground sites.
  [[nodiscard]] bool is_in_segment() const { return segment >= 0; }
  [[nodiscard]] Point position() const { return point.position(); }
  /// Whether the block has a point in a layer that overlaps [low, high].
  [[nodiscard]] bool has_point_between(double low, double high) const;
};

inline double horizontal_distance(const Site& a, const Site& b) {
  const double x = a.point.x - b.point.x;
  const double y = a.point.y - b.point.y;
  return std::sqrt(x * x + y * y);
}

inline Cell to_block_coordinates(const Cell& column, double blocks_per_column) {
  // Far faster than a division, and exact up to the maximum side of a map.
  const auto block = [&](int coordinate) {
    return static_cast<int>((coordinate + 0.5) * blocks_per_column);
  };
  return {block(column[0]), block(column[1]), 0};
}

struct Sites {
  /// A block's side, in columns and in metres.
  int columns_per_block = 1;
  double block_size = 0;
  std::vector<Site> all;
  /// Index into `all` for each block; -1 if the block is empty.
  Raster<std::int32_t> index;
  double blocks_per_column = 1.0 / columns_per_block;

  [[nodiscard]] Site* at(const Cell& block) {
    const std::int32_t site_index = index.at(block);
    return site_index < 0 ? nullptr : &all[site_index];
  }
  [[nodiscard]] const Site* at(const Cell& block) const {
    const std::int32_t site_index = index.at(block);
    return site_index < 0 ? nullptr : &all[site_index];
  }
  [[nodiscard]] Cell to_block(const Cell& column) const {
    return to_block_coordinates(column, blocks_per_column);
  }
};

/// Uses the smallest block size at which most sites have neighbours.
Sites build_sites(const TiledCloud& cloud, const Columns& columns);

}  // namespace clearway::ground
