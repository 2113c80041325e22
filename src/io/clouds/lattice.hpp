#pragma once

#include <span>

#include "clearway/io/cloud.hpp"

namespace clearway {

/// Converts a coordinate to cells, on a lattice through the origin. A float that represents a cell
/// boundary, such as 0.7, may round to either side, which would leave gaps in a wall sampled at the
/// resolution. A small bias assigns it to the upper cell.
inline double to_lattice_coordinate(double coordinate, double resolution) {
  constexpr double float_rounding = 0x1p-23;
  constexpr double max_bias = 1e-3;
  constexpr double max_cells = 1e18;
  const double cells = std::clamp(coordinate / resolution, -max_cells, max_cells);
  return cells + std::min(std::abs(cells) * float_rounding, max_bias);
}

/// Returns the index of the cell that contains `position`.
inline double to_lattice_index(double position, double resolution) {
  const double biased = to_lattice_coordinate(position, resolution);
  // Faster than std::floor, which is a library call on baseline x86-64.
  const auto truncated = static_cast<double>(static_cast<std::int64_t>(biased));
  return truncated - static_cast<double>(biased < truncated);
}

/// Maps the points of a cloud to cells. Cell coordinates are relative to the cloud's median cell.
class CloudLattice {
 public:
  /// Packed cell coordinates, ordered by z, then y, then x.
  using Key = std::uint64_t;

  /// Throws Error if is_included() is false for every point.
  CloudLattice(std::span<const Point> points, const CloudOptions& options);

  [[nodiscard]] std::span<const Point> points() const { return points_; }
  [[nodiscard]] double resolution() const { return resolution_; }
  /// Returns about 10,000 of the included points.
  [[nodiscard]] const Path& sample() const { return sample_; }

  /// Whether `point` is finite and inside the crop box.
  [[nodiscard]] bool is_included(const Point& point) const {
    for (int axis = 0; crop_ && axis < 3; ++axis) {
      if (point[axis] < crop_->low[axis] || point[axis] > crop_->high[axis]) return false;
    }
    return std::isfinite(point[0] + point[1] + point[2]);
  }
  [[nodiscard]] int to_index(const Point& point, int axis) const {
    const double index = to_lattice_index(point[axis], resolution_) - base_[axis];
    return static_cast<int>(std::clamp<double>(index, -key_offset, key_offset - 1));
  }
  [[nodiscard]] Key to_key(const Point& point) const {
    Key key = 0;
    for (int axis = 0; axis < 3; ++axis)
      key |= static_cast<Key>(to_index(point, axis) + key_offset) << (axis * key_bits);
    return key;
  }
  /// Unpacks `key`. If `dims` is 2, z is 0.
  static Cell to_cell(Key key, int dims) {
    const auto unpack_axis = [key](int axis) {
      return static_cast<int>(key >> (axis * key_bits) & ((1U << key_bits) - 1)) - key_offset;
    };
    return {unpack_axis(0), unpack_axis(1), dims == 3 ? unpack_axis(2) : 0};
  }
  /// Returns the minimum corner of `cell` in world coordinates.
  [[nodiscard]] Point get_corner(const Cell& cell, int dims) const;

  /// Returns the keys of the cells with at least `min_count` included points that satisfy
  /// `is_selected`. Keys may repeat.
  template <typename Predicate>
  [[nodiscard]] std::vector<Key> find_occupied_keys(std::size_t min_count,
                                                    Predicate&& is_selected) const {
    std::vector<Key> keys;
    keys.reserve(points_.size());
    for (const Point& point : points_) {
      if (is_included(point) && is_selected(point)) keys.push_back(to_key(point));
    }
    if (min_count > 1) filter_by_count(keys, min_count);
    return keys;
  }
  /// Retains one copy of each key that occurs at least `min_count` times.
  static void filter_by_count(std::vector<Key>& keys, std::size_t min_count);

 private:
  static constexpr int key_bits = 21;
  /// Cell indices are clamped to this magnitude, which exceeds the maximum side of a map.
  static constexpr int key_offset = 1 << (key_bits - 1);

  std::span<const Point> points_;
  std::optional<Crop> crop_;
  double resolution_;
  Path sample_;
  /// The median cell, relative to the world origin.
  Point base_{};
};

}  // namespace clearway
