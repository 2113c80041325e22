#pragma once

#include <algorithm>
#include <cstdint>

#include "collision/moving_discs.hpp"
#include "geometry/bucket_grid.hpp"

namespace clearway {

/// A spatial index of moving discs: square buckets in the xy plane, each sorted by start time.
class TrafficIndex {
 public:
  /// A query at a position in `region` finds every disc that comes within `query_radius` of it,
  /// also when extrapolated by `lead_time`.
  TrafficIndex(std::vector<MovingDisc> discs, const Traffic::Extent& region, double query_radius,
               double lead_time, double horizon);

  TrafficIndex(const TrafficIndex&) = delete;
  TrafficIndex& operator=(const TrafficIndex&) = delete;
  ~TrafficIndex() = default;

  /// The index has no data after this time.
  [[nodiscard]] double horizon() const { return horizon_; }

  /// Visits a superset of the discs near `position` during `times`. Returns false as soon as
  /// `visit` does.
  template <typename Visit>
  bool visit_near(const Point& position, const Range& times, Visit visit) const {
    const std::span<const Entry> entries = buckets_.at(Vec2::from_point(position));
    auto entry =
        std::ranges::lower_bound(entries, times.low - max_duration_, {}, &Entry::start_time);
    for (; entry != entries.end() && entry->start_time <= times.high; ++entry) {
      if (entry->disc->time.high >= times.low && !visit(*entry->disc)) return false;
    }
    return true;
  }

  /// Whether any disc may come near `box` at any time.
  [[nodiscard]] bool has_traffic(const Bounds2& box) const;

  /// Appends the times, from `earliest` on, at which a disc overlaps a body. The discs of
  /// `ignored_obstacles` do not count.
  void add_unsafe_times(const Point& position, double radius, double earliest,
                        std::vector<Range>& times,
                        std::span<const std::size_t> ignored_obstacles = {}) const;

  /// Returns the earliest time in `departures` at which `sweep` collides with no disc.
  [[nodiscard]] std::optional<double> find_first_safe_departure(const Sweep& sweep,
                                                                const Range& departures) const;

 private:
  struct Entry {
    double start_time;
    const MovingDisc* disc;
  };

  std::vector<MovingDisc> discs_;
  double query_radius_;
  double horizon_;
  /// The maximum duration of a disc.
  double max_duration_ = 0;
  BucketGrid<Entry> buckets_;
};

/// Sorts `intervals`, and merges those that overlap or touch.
void merge_intervals(std::vector<Range>& intervals);

}  // namespace clearway
