#include "search/space_time/schedule_tightening.hpp"

#include "base/float_tolerances.hpp"
#include "search/tuning.hpp"

namespace clearway {
namespace {

class ScheduleTightener {
 public:
  ScheduleTightener(Schedule schedule, const CostField& cost_field, const TrafficIndex& index,
                    const SippQuery& query)
      : best_(std::move(schedule)), cost_field_(cost_field), index_(index), query_(query) {}

  Schedule run(double first_step, const Cancellation& cancellation) {
    double step = first_step;
    for (int round = 0; round < tuning::sipp.tightening_rounds; ++round) {
      for (std::size_t corner = 1; corner + 1 < best_.size(); ++corner) {
        cancellation.check();
        if (try_corner(corner, {})) {
          --corner;
        } else if (!shift_corner(corner, step) && cut_corner(corner, step)) {
          ++corner;
        }
      }
      step *= tuning::sipp.tightening_step_factor;
    }
    return std::move(best_);
  }

 private:
  /// Tries to move `corner` towards the inside of the bend, and then along the path.
  bool shift_corner(std::size_t corner, double step) {
    const Point position = best_[corner].position;
    const Point along = unit(offset(best_[corner - 1].position, best_[corner + 1].position));
    const Point inward = unit(across(offset(position, best_[corner - 1].position), along));
    for (const Point& direction :
         {inward, moved(inward, along, 2), moved(inward, along, -2), along, moved({}, along, -1)}) {
      if (try_corner(corner, {moved(position, direction, step)})) return true;
    }
    return false;
  }

  /// Tries to replace `corner` by two corners, which follow the obstacle more closely.
  bool cut_corner(std::size_t corner, double step) {
    const auto towards = [&](std::size_t other) {
      const Point& position = best_[corner].position;
      const Point& next = best_[other].position;
      return between(position, next,
                     std::min(tuning::sipp.cut_length * step / distance(position, next), 0.5));
    };
    return try_corner(corner, {towards(corner - 1), towards(corner + 1)});
  }

  /// The map cost, beyond their length, of the edges from `first` to `last`.
  [[nodiscard]] double sum_static_terms(const Schedule& schedule, std::size_t first,
                                        std::size_t last) const {
    double sum = 0;
    for (std::size_t i = first; i < last; ++i) {
      const Point& from = schedule[i].position;
      const Point& to = schedule[i + 1].position;
      if (from == to || !cost_field_.checker().shape().covers(to)) return infinity;
      sum += cost_field_.estimate_edge_cost(from, to, 1) - distance(from, to);
    }
    return sum;
  }

  /// Replaces `corner` by `replacements`, which may be empty, if that lowers the cost.
  bool try_corner(std::size_t corner, std::initializer_list<Point> replacements) {
    Schedule candidate = best_;
    auto next = candidate.erase(candidate.begin() + static_cast<std::ptrdiff_t>(corner));
    for (const Point& position : replacements) next = candidate.insert(next, {position}) + 1;
    const double added_cost =
        sum_static_terms(candidate, corner - 1, corner + replacements.size()) -
        sum_static_terms(best_, corner - 1, corner + 1);
    // At equal cost, the schedule with fewer corners is preferred.
    const double latest_arrival = best_.back().arrival - added_cost / query_.max_speed +
                                  (replacements.size() > 0 ? -frame_error : frame_error);
    if (!(added_cost < infinity) || !retime_from(candidate, corner - 1, latest_arrival))
      return false;
    best_ = std::move(candidate);
    return true;
  }

  /// Sets the earliest safe departure at each corner from `first` on. Returns false if the arrival
  /// is after `latest_arrival`.
  [[nodiscard]] bool retime_from(Schedule& schedule, std::size_t first,
                                 double latest_arrival) const {
    const Grid& grid = cost_field_.checker().map().grid();
    double remaining = 0;
    for (std::size_t i = first + 1; i < schedule.size(); ++i)
      remaining += distance(schedule[i - 1].position, schedule[i].position) / query_.max_speed;
    for (std::size_t i = first; i + 1 < schedule.size(); ++i) {
      ScheduledPoint& from = schedule[i];
      ScheduledPoint& to = schedule[i + 1];
      const double duration = distance(from.position, to.position) / query_.max_speed;
      const Point position = grid.to_world(from.position);
      const Sweep sweep{position,
                        moved({}, offset(position, grid.to_world(to.position)), 1 / duration),
                        duration, query_.collision_radius};
      const double earliest_departure =
          i + 2 == schedule.size() ? std::max(from.arrival, query_.earliest_arrival - duration)
                                   : from.arrival;
      const std::optional<double> departure =
          index_.find_first_safe_departure(sweep, {earliest_departure, latest_arrival - remaining});
      if (!departure) return false;
      from.departure = *departure;
      from.wait = from.departure - from.arrival;
      if (from.wait > 0 &&
          !index_.find_first_safe_departure({position, {}, from.wait, query_.collision_radius},
                                            {from.arrival, from.arrival}))
        return false;
      to.arrival = to.departure = from.departure + duration;
      remaining -= duration;
    }
    return true;
  }

  Schedule best_;
  const CostField& cost_field_;
  const TrafficIndex& index_;
  const SippQuery& query_;
};

}  // namespace

Schedule tighten_schedule(Schedule schedule, const CostField& cost_field, const TrafficIndex& index,
                          const SippQuery& query, double first_step,
                          const Cancellation& cancellation) {
  return ScheduleTightener(std::move(schedule), cost_field, index, query)
      .run(first_step, cancellation);
}

}  // namespace clearway
