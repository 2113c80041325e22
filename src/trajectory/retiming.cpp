#include "trajectory/retiming.hpp"

#include <queue>

#include "base/float_tolerances.hpp"
#include "base/infinity.hpp"
#include "search/hybrid_astar/flat_hash_map.hpp"
#include "trajectory/speed_profile.hpp"
#include "trajectory/tuning.hpp"

namespace clearway {

class Retimer::Search {
 public:
  Search(Retimer& retimer, double cost_limit)
      : stations_(retimer.stations_),
        traffic_(retimer.traffic_),
        query_(retimer.query_),
        cost_limit_(cost_limit),
        max_speed_(query_.limits.max_speed.value_or(1)),
        acceleration_(tuning::retiming.acceleration_factor *
                      query_.limits.max_acceleration.value_or(0)),
        unsafe_intervals_(retimer.unsafe_intervals_),
        start_unsafe_intervals_(retimer.start_unsafe_intervals_),
        earliest_times_(stations_.size()) {
    for (std::size_t i = 1; i < stations_.size(); ++i)
      earliest_times_[i] = earliest_times_[i - 1] + stations_[i].min_period;
    divide_into_blocks();
  }

  /// Returns an empty vector if no timing is feasible.
  std::vector<Visit> run(const Cancellation& cancellation, RetimingResult& result) {
    push_label({0, 0, stations_[0].max_speed, 0, 0});
    while (!open_.empty() && result.expansions < tuning::retiming.max_expansions) {
      const std::uint32_t id = open_.top().second;
      open_.pop();
      const Label label = labels_[id];
      if (best_labels_.at(compute_key(label)) != id) continue;
      cancellation.check_sometimes(result.expansions++);
      if (label.block + 1 == blocks_.size()) {
        result.cost = label.cost;
        return trace_back(id);
      }
      if (label.time + estimate_remaining_time(label) + tuning::retiming.wait_period >
          traffic_.index().horizon())
        result.has_reached_horizon = true;
      expand(label, id);
    }
    return {};
  }

 private:
  /// A range of stations with one speed decision.
  struct Block {
    std::size_t first = 0;
    double length = 0;
    bool may_slow = false;
  };
  /// A search state: an arrival at the first station of a block.
  struct Label {
    std::size_t block;
    double time;
    double speed;
    double cost;
    std::uint32_t parent;
    /// The target speed on the preceding block. Infinity means maximum acceleration.
    double target_speed = infinity;
  };

  void divide_into_blocks() {
    blocks_.emplace_back();
    for (std::size_t i = 1, rows = 0; i < stations_.size(); ++i) {
      blocks_.back().length += stations_[i].length;
      if (!stations_[i].is_row) continue;
      ++rows;
      if (rows < tuning::retiming.rows_per_block && stations_[i].max_speed > 0 &&
          i + 1 < stations_.size())
        continue;
      blocks_.push_back({i});
      rows = 0;
    }
    std::size_t blocks_to_traffic =
        query_.earliest_arrival > 0 ? 0 : tuning::retiming.max_blocks_to_traffic;
    for (std::size_t block = blocks_.size(); block-- > 0; ++blocks_to_traffic) {
      const Vec2 position = Vec2::from_point(stations_[blocks_[block].first].position);
      if (traffic_.index().has_traffic({position, position})) blocks_to_traffic = 0;
      blocks_[block].may_slow = blocks_to_traffic < tuning::retiming.max_blocks_to_traffic;
    }
  }

  /// `intervals` must be sorted and disjoint.
  static bool is_disjoint(std::span<const Range> intervals, const Range& times) {
    const auto next = std::ranges::lower_bound(intervals, times.low, {}, &Range::high);
    return next == intervals.end() || next->low > times.high;
  }

  /// Whether the step that ends at `station` is free of moving obstacles during `times`.
  bool is_safe(std::size_t station, const Range& times) {
    return can_wait_before(station, times) &&
           (station >= start_unsafe_intervals_.size() ||
            is_disjoint(start_unsafe_intervals_[station], times));
  }

  /// Like is_safe(), but applies the start gaps only to the step's first pose.
  bool can_wait_before(std::size_t station, const Range& times) {
    const bool is_near_start = station < start_unsafe_intervals_.size();
    if (is_near_start && !is_disjoint(start_unsafe_intervals_[station - 1], times)) return false;
    std::optional<std::vector<Range>>& intervals = unsafe_intervals_[station];
    if (!intervals) {
      intervals.emplace();
      const double period = tuning::timing.row_period;
      const double error = period * (tuning::retiming.chord_error * max_speed_ +
                                     std::min(acceleration_ * period, max_speed_) / 8);
      for (const CoverDisc& disc : query_.body) {
        const Point from =
            disc.centre_at(stations_[station - 1].position, stations_[station - 1].yaw);
        const Point to = disc.centre_at(stations_[station].position, stations_[station].yaw);
        traffic_.index().add_unsafe_times(
            between(from, to, 0.5),
            disc.radius + distance(from, to) / 2 + std::min(error, query_.spacing),
            earliest_times_[station - 1], *intervals,
            is_near_start ? query_.start_gaps.obstacles() : std::span<const std::size_t>());
      }
      merge_intervals(*intervals);
    }
    return is_disjoint(*intervals, times);
  }

  /// Calls `visit` for each step of the block until it returns false. The squared speed changes
  /// linearly with distance towards `target_speed`. Returns whether the block's end was reached.
  template <typename Visitor>
  bool simulate_block(const Label& from, double target_speed, Visitor visit) const {
    const Block& block = blocks_[from.block];
    const std::size_t last = blocks_[from.block + 1].first;
    Visit current{block.first, from.time, from.speed};
    const bool is_at_max_speed =
        target_speed == infinity && from.speed == stations_[block.first].max_speed;
    double distance_driven = 0;
    while (current.station < last) {
      const Station& next = stations_[current.station + 1];
      distance_driven += next.length;
      Visit next_visit{current.station + 1, current.time + next.min_period, next.max_speed};
      if (const double max_speed_sum = stations_[current.station].max_speed + next.max_speed;
          acceleration_ > 0 && max_speed_sum > 0 && !is_at_max_speed) {
        const double remaining_length =
            next_visit.station == last ? 0 : block.length - distance_driven;
        const double squared_speed =
            target_speed == infinity ? from.speed * from.speed + 2 * acceleration_ * distance_driven
            : from.speed + target_speed == 0
                ? 2 * acceleration_ * std::min(distance_driven, remaining_length)
                : std::lerp(target_speed * target_speed, from.speed * from.speed,
                            remaining_length / block.length);
        next_visit.speed = std::min(next.max_speed, std::sqrt(squared_speed));
        if (current.speed + next_visit.speed == 0) return false;
        next_visit.time = current.time + std::max(next.min_period,
                                                  compute_traversal_time(next.length, current.speed,
                                                                         next_visit.speed));
      }
      if (!visit(current, next_visit)) return false;
      current = next_visit;
    }
    return true;
  }

  /// The cost in seconds of occupying `station` during `times`: the duration plus the traffic cost.
  [[nodiscard]] double compute_interval_cost(const Station& station, const Range& times) const {
    double max_traffic_cost = 0;
    for (const CoverDisc& disc : query_.body) {
      const Point position = disc.centre_at(station.position, station.yaw);
      max_traffic_cost = std::max(
          max_traffic_cost, traffic_.integrate(position, position, disc.radius, times, infinity));
    }
    return times.high - times.low + max_traffic_cost;
  }

  [[nodiscard]] std::uint64_t compute_key(const Label& label) const {
    constexpr std::uint64_t speed_bin_count = 2 * std::uint64_t{tuning::retiming.speed_levels};
    const auto speed_bin = static_cast<std::uint64_t>(
        std::ceil(std::min(label.speed / max_speed_, 1.0) * speed_bin_count - float_error));
    const auto bucket = static_cast<std::uint64_t>(std::llround(
        (label.time - earliest_times_[blocks_[label.block].first]) / tuning::retiming.time_bucket));
    return (bucket * blocks_.size() + label.block) * (speed_bin_count + 1) + speed_bin;
  }

  [[nodiscard]] double estimate_remaining_time(const Label& label) const {
    return earliest_times_.back() - earliest_times_[blocks_[label.block].first];
  }

  /// Whether `label` is within the horizon and the cost limit, and cheaper than the incumbent.
  [[nodiscard]] bool is_promising(const Label& label) const {
    if (label.time + estimate_remaining_time(label) > traffic_.index().horizon() ||
        label.cost + estimate_remaining_time(label) > cost_limit_)
      return false;
    if (label.block + 1 == blocks_.size() && label.time < query_.earliest_arrival) return false;
    const std::uint32_t incumbent = best_labels_.at(compute_key(label));
    return incumbent == FlatHashMap::absent || label.cost < labels_[incumbent].cost - frame_error;
  }

  void push_label(const Label& label) {
    if (!is_promising(label)) return;
    const auto id = static_cast<std::uint32_t>(labels_.size());
    labels_.push_back(label);
    best_labels_.set(compute_key(label), id);
    open_.emplace(label.cost + estimate_remaining_time(label), id);
  }

  /// Pushes `label` as a successor of `from`, with the traffic cost evaluated at `station`.
  void push_successor(const Label& from, Label label, std::size_t station, double extra_cost = 0) {
    const auto get_speed_deficit = [&](const Label& arrival) {
      return (stations_[blocks_[arrival.block].first].max_speed - arrival.speed) / max_speed_;
    };
    const double base_cost = from.cost + extra_cost +
                             tuning::retiming.speed_change_cost *
                                 std::abs(get_speed_deficit(label) - get_speed_deficit(from));
    label.cost = base_cost + label.time - from.time;
    if (!is_promising(label)) return;
    label.cost = base_cost + compute_interval_cost(stations_[station], {from.time, label.time});
    push_label(label);
  }

  void expand_block(const Label& from, std::uint32_t id, double target_speed) {
    Label label{from.block + 1, 0, 0, 0, id, target_speed};
    const bool is_complete =
        simulate_block(from, target_speed, [&](const Visit& first, const Visit& second) {
          label.time = second.time;
          label.speed = second.speed;
          return is_safe(second.station, {first.time, second.time});
        });
    if (is_complete)
      push_successor(from, label, (blocks_[from.block].first + blocks_[label.block].first) / 2);
  }

  void expand(const Label& from, std::uint32_t id) {
    constexpr auto& config = tuning::retiming;
    const Block& block = blocks_[from.block];
    expand_block(from, id, infinity);
    if (!block.may_slow) return;
    // Without an acceleration limit the robot can stop at any block but the first.
    const bool can_wait = from.speed == 0 || (acceleration_ == 0 && block.first > 0);
    if (can_wait && can_wait_before(block.first + 1, {from.time, from.time + config.wait_period})) {
      const bool is_in_traffic_path = !can_wait_before(block.first + 1, {from.time, infinity});
      push_successor(from, {from.block, from.time + config.wait_period, from.speed, 0, id},
                     block.first,
                     is_in_traffic_path ? config.obstructing_wait_cost * config.wait_period : 0);
    }
    if (acceleration_ == 0 || block.length == 0) return;

    const double max_squared_change = 2 * acceleration_ * block.length;
    const double min_end_speed =
        std::sqrt(std::max(from.speed * from.speed - max_squared_change, 0.0));
    const double max_end_speed = std::min(std::sqrt(from.speed * from.speed + max_squared_change),
                                          stations_[blocks_[from.block + 1].first].max_speed);
    if (min_end_speed < max_end_speed) expand_block(from, id, min_end_speed);
    for (int speed_step = 1; speed_step < config.speed_levels; ++speed_step) {
      const double target_speed = max_speed_ * speed_step / config.speed_levels;
      if (min_end_speed < target_speed && target_speed < max_end_speed)
        expand_block(from, id, target_speed);
    }
  }

  [[nodiscard]] std::vector<Visit> trace_back(std::uint32_t id) const {
    std::vector<std::uint32_t> chain;
    for (; id != 0; id = labels_[id].parent) chain.push_back(id);
    std::vector<Visit> visits{{0, 0, labels_[0].speed}};
    for (std::size_t i = chain.size(); i-- > 0;) {
      const Label& label = labels_[chain[i]];
      const Label& from = labels_[label.parent];
      if (label.block == from.block) {
        visits.push_back({blocks_[label.block].first, label.time, label.speed});
        continue;
      }
      simulate_block(from, label.target_speed, [&](const Visit& /*first*/, const Visit& second) {
        visits.push_back(second);
        return true;
      });
    }
    return visits;
  }

  using Entry = std::pair<double, std::uint32_t>;

  std::span<const Station> stations_;
  const TrafficCost& traffic_;
  const RetimingQuery& query_;
  double cost_limit_;
  double max_speed_;
  /// 0 if the acceleration is unlimited.
  double acceleration_;
  /// The last block is a sentinel that marks the end of the path.
  std::vector<Block> blocks_;
  std::span<std::optional<std::vector<Range>>> unsafe_intervals_;
  std::span<const std::vector<Range>> start_unsafe_intervals_;
  /// The arrival time of the time-optimal trajectory at each station.
  std::vector<double> earliest_times_;
  std::vector<Label> labels_;
  FlatHashMap best_labels_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open_;
};

Retimer::Retimer(const Map& map, std::span<const TimedPose> fastest, const TrafficCost& traffic,
                 RetimingQuery query)
    : map_(map), traffic_(traffic), query_(std::move(query)) {
  double max_lever_arm = 0;
  for (const CoverDisc& disc : query_.body)
    max_lever_arm = std::max(max_lever_arm, disc.centre.norm());
  stations_ = make_stations(map, fastest, query_.limits, query_.spacing, max_lever_arm);
  unsafe_intervals_.resize(stations_.size());
  for (const Station& station : stations_) {
    std::vector<Range>& times = start_unsafe_intervals_.emplace_back();
    query_.start_gaps.add_unsafe_times(station.position, station.yaw, traffic.index().horizon(),
                                       times);
    merge_intervals(times);
    if (!query_.start_gaps.contains(station.position)) break;
  }
}

RetimingResult Retimer::run(double cost_limit, const Cancellation& cancellation) {
  RetimingResult result;
  const std::vector<Visit> visits = Search(*this, cost_limit).run(cancellation, result);
  if (!visits.empty())
    result.trajectory = sample_rows(map_, stations_, visits,
                                    query_.limits.max_acceleration.has_value(), cancellation);
  return result;
}

}  // namespace clearway
