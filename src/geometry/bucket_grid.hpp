#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "geometry/polygon.hpp"

namespace clearway {

/// A uniform grid of square buckets over a rectangle, with all entries in one array (compressed
/// sparse row layout). A position outside the rectangle maps to the nearest bucket.
template <typename Entry>
class BucketGrid {
 public:
  /// For each axis, whether a bucket is the first one that a box covers.
  using IsFirst = std::array<bool, 2>;

  /// The buckets are at least `min_bucket_size` wide. Call fill() before any query.
  BucketGrid(const Bounds2& region, double min_bucket_size, double max_buckets_per_axis)
      : low_(region.low) {
    const Vec2 size = region.high - region.low;
    inverse_bucket_size_ =
        1 / std::max(min_bucket_size, std::max(size.x, size.y) / max_buckets_per_axis);
    column_count_ = static_cast<int>(size.x * inverse_bucket_size_) + 1;
    row_count_ = static_cast<int>(size.y * inverse_bucket_size_) + 1;
  }

  /// Adds `make_entry(item, is_first)` to each bucket that `get_bounds(item)` covers, for all
  /// `items`. Each bucket preserves their order.
  template <typename Items, typename GetBounds, typename MakeEntry>
  void fill(const Items& items, GetBounds get_bounds, MakeEntry make_entry) {
    offsets_.assign(static_cast<std::size_t>(column_count_) * row_count_ + 2, 0);
    for (const auto& item : items)
      for_each_index(get_bounds(item), [&](int bucket, IsFirst) { ++offsets_[bucket + 2]; });
    std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
    entries_.resize(offsets_.back());
    for (const auto& item : items) {
      for_each_index(get_bounds(item), [&](int bucket, IsFirst is_first) {
        entries_[offsets_[bucket + 1]++] = make_entry(item, is_first);
      });
    }
  }

  /// Returns the entries of the bucket that contains `position`.
  [[nodiscard]] std::span<const Entry> at(const Vec2& position) const {
    return get_entries(get_row(position.y) * column_count_ + get_column(position.x));
  }
  /// Calls `visit(entries, is_first)` for each bucket that `box` covers.
  template <typename Visit>
  void for_each_bucket(const Bounds2& box, Visit visit) const {
    for_each_index(box,
                   [&](int bucket, IsFirst is_first) { visit(get_entries(bucket), is_first); });
  }

 private:
  [[nodiscard]] int get_column(double x) const {
    return static_cast<int>(
        std::clamp((x - low_.x) * inverse_bucket_size_, 0.0, column_count_ - 1.0));
  }
  [[nodiscard]] int get_row(double y) const {
    return static_cast<int>(std::clamp((y - low_.y) * inverse_bucket_size_, 0.0, row_count_ - 1.0));
  }
  [[nodiscard]] std::span<const Entry> get_entries(int bucket) const {
    return {entries_.data() + offsets_[bucket], entries_.data() + offsets_[bucket + 1]};
  }
  template <typename Visit>
  void for_each_index(const Bounds2& box, Visit visit) const {
    const int left = get_column(box.low.x);
    const int right = get_column(box.high.x);
    const int bottom = get_row(box.low.y);
    const int top = get_row(box.high.y);
    for (int y = bottom; y <= top; ++y) {
      for (int x = left; x <= right; ++x)
        visit(y * column_count_ + x, IsFirst{x == left, y == bottom});
    }
  }

  Vec2 low_;
  double inverse_bucket_size_;
  int column_count_;
  int row_count_;
  /// The start of each bucket in `entries_`, in row-major order.
  std::vector<std::size_t> offsets_;
  std::vector<Entry> entries_;
};

}  // namespace clearway
