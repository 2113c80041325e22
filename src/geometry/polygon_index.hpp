#pragma once

#include <cstdint>
#include <ranges>
#include <utility>

#include "geometry/bucket_grid.hpp"

namespace clearway {

/// A spatial index of bounding boxes on a 2D map. In cell coordinates.
class PolygonIndex {
 public:
  explicit PolygonIndex(const Shape& shape = {}, std::vector<Bounds2> boxes = {})
      : boxes_(std::move(boxes)),
        buckets_({{}, {1.0 * shape.size(0), 1.0 * shape.size(1)}}, min_bucket_size,
                 max_buckets_per_axis) {
    if (boxes_.empty()) return;
    buckets_.fill(
        std::views::iota(0U, static_cast<std::uint32_t>(boxes_.size())) | std::views::reverse,
        [&](std::uint32_t box) { return boxes_[box]; },
        [](std::uint32_t box, std::array<bool, 2> is_first) { return Entry{box, is_first}; });
  }

  /// Visits the index of each box that intersects `query`, once. Within a bucket the indices
  /// descend.
  template <typename Visit>
  void for_each_intersecting(const Bounds2& query, Visit visit) const {
    if (boxes_.empty()) return;
    buckets_.for_each_bucket(
        query, [&](std::span<const Entry> entries, std::array<bool, 2> is_first) {
          for (const Entry& entry : entries) {
            // A box can be in several buckets. Report it only in the first that `query` also
            // covers.
            if ((is_first[0] || entry.is_first[0]) && (is_first[1] || entry.is_first[1]) &&
                boxes_[entry.box].intersects(query))
              visit(entry.box);
          }
        });
  }

 private:
  /// In cells; about the longest edge of a search.
  static constexpr double min_bucket_size = 32;
  /// Bounds the memory for large boxes.
  static constexpr double max_buckets_per_axis = 64;

  struct Entry {
    std::uint32_t box;
    /// Whether this is the box's first bucket along each axis.
    std::array<bool, 2> is_first;
  };

  std::vector<Bounds2> boxes_;
  BucketGrid<Entry> buckets_;
};

}  // namespace clearway
