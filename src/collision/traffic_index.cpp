#include "collision/traffic_index.hpp"

#include "base/float_tolerances.hpp"
#include "collision/tuning.hpp"

namespace clearway {

TrafficIndex::TrafficIndex(std::vector<MovingDisc> discs, const Traffic::Extent& region,
                           double query_radius, double lead_time, double horizon)
    : discs_(std::move(discs)),
      query_radius_(query_radius),
      horizon_(horizon),
      buckets_({Vec2::from_point(region.low), Vec2::from_point(region.high)}, query_radius,
               tuning::traffic_index.max_buckets_per_axis) {
  std::ranges::stable_sort(discs_, {}, [](const MovingDisc& disc) { return disc.time.low; });

  for (const MovingDisc& disc : discs_)
    max_duration_ = std::max(max_duration_, disc.time.high - disc.time.low);
  const auto get_bounds = [&](const MovingDisc& disc) {
    const Point end = disc.at(disc.time.high + lead_time);
    return Bounds2::from_corners(Vec2::from_point(disc.from), Vec2::from_point(end))
        .expand(disc.radius + query_radius);
  };
  buckets_.fill(discs_, get_bounds, [](const MovingDisc& disc, auto /*is_first*/) {
    return Entry{disc.time.low, &disc};
  });
}

bool TrafficIndex::has_traffic(const Bounds2& box) const {
  bool has_entries = false;
  buckets_.for_each_bucket(box, [&](std::span<const Entry> entries, auto /*is_first*/) {
    has_entries = has_entries || !entries.empty();
  });
  return has_entries;
}

void TrafficIndex::add_unsafe_times(const Point& position, double radius, double earliest,
                                    std::vector<Range>& times,
                                    std::span<const std::size_t> ignored_obstacles) const {
  visit_near(position, {earliest, horizon_}, [&](const MovingDisc& disc) {
    const std::optional<Range> overlap_times = disc.find_overlap_times(position, radius);
    if (overlap_times && std::ranges::count(ignored_obstacles, disc.obstacle) == 0)
      times.push_back(*overlap_times);
    return true;
  });
}

std::optional<double> TrafficIndex::find_first_safe_departure(const Sweep& sweep,
                                                              const Range& departures) const {
  // One query covers the part of the sweep within query_radius_ - sweep.radius of its position.
  const int segment_count = static_cast<int>(norm(sweep.velocity) * sweep.duration /
                                             (2 * (query_radius_ - sweep.radius))) +
                            1;
  const double period = sweep.duration / segment_count;
  double departure = departures.low;
  const auto check_or_delay = [&](const MovingDisc& disc) {
    if (!sweep.collides_with(disc, departure)) return true;
    departure = std::max(sweep.find_last_colliding_departure(disc), departure) +
                frame_error * std::max(departure, 1.0);
    return false;
  };
  for (int segment = 0; departure <= departures.high;) {
    if (segment == segment_count) return departure;
    const Point middle = moved(sweep.from, sweep.velocity, (segment + 0.5) * period);
    segment = visit_near(middle, {departure + segment * period, departure + (segment + 1) * period},
                         check_or_delay)
                  ? segment + 1
                  : 0;
  }
  return std::nullopt;
}

void merge_intervals(std::vector<Range>& intervals) {
  std::ranges::sort(intervals, {}, &Range::low);
  std::size_t count = 0;
  for (const Range& interval : intervals) {
    if (count > 0 && interval.low <= intervals[count - 1].high + frame_error) {
      intervals[count - 1].high = std::max(intervals[count - 1].high, interval.high);
    } else {
      intervals[count++] = interval;
    }
  }
  intervals.resize(count);
}

}  // namespace clearway
