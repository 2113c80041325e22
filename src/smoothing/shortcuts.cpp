#include "smoothing/shortcuts.hpp"

#include <utility>

#include "search/hybrid_astar/analytic_expansion.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

/// A pose at which a shortcut may begin or end, with prefix sums from the path's start.
struct Knot {
  std::size_t motion = 0;
  Pose2 pose;
  double cost = 0;
  double travel = 0;
  double turning = 0;
  /// The number of preceding motions that reverse or turn in place.
  int manoeuvres = 0;
};

std::vector<Knot> build_knots(const ArcPath& path, const FootprintCost& footprint_cost,
                              double spacing) {
  const MotionModel& motion_model = footprint_cost.motion_model();
  std::vector<Knot> knots{{0, path.start}};
  Knot current = knots[0];
  double leg_length = 0;
  bool has_cusp = false;
  for (const Motion& motion : path.motions) {
    const std::optional<Gear> gear = motion_model.gear(motion);
    const bool is_last = ++current.motion == path.motions.size();
    const std::optional<Gear> next =
        is_last ? std::nullopt : motion_model.gear(path.motions[current.motion]);
    // A knot's cost includes the change of gear that follows it.
    current.cost += motion_model.cost(motion) + footprint_cost.map_cost(current.pose, {&motion, 1});
    current.pose = current.pose.advance(motion);
    current.cost += motion_model.gear_change_cost(gear, next) +
                    footprint_cost.gear_change_map_cost(current.pose, gear, next);
    leg_length += motion.length();
    has_cusp = has_cusp || (!is_last && gear != next);
    if (has_cusp && gear != next)
      current.cost += motion_model.short_leg_cost(std::exchange(leg_length, 0));
    current.travel += footprint_cost.swept_length(motion);
    current.turning += std::abs(motion.turn);
    current.manoeuvres += motion.forward <= 0 ? 1 : 0;
    if (is_last || gear != next || current.travel - knots.back().travel >= spacing)
      knots.push_back(current);
  }
  return knots;
}

}  // namespace

// The cheapest chain of old parts and new connections, by dynamic programming over the knots.
bool take_shortcuts(ArcPath& path, const FootprintCost& footprint_cost,
                    const Cancellation& cancellation, double min_gain) {
  const MotionModel& motion_model = footprint_cost.motion_model();
  min_gain = std::max(min_gain, tuning::shortcuts.min_gain * motion_model.robot_scale);
  const double unit = motion_model.manoeuvre_scale();
  const std::vector<Knot> knots =
      build_knots(path, footprint_cost, tuning::shortcuts.knot_spacing * unit);
  struct Arrival {
    double cost = 0;
    std::size_t from = 0;
    std::optional<Gear> gear{};
    std::optional<Connection> connection{};
  };
  const auto gear_after = [&](const Knot& knot) {
    return knot.motion < path.motions.size() ? motion_model.gear(path.motions[knot.motion])
                                             : std::nullopt;
  };
  std::vector<Arrival> arrivals(knots.size());
  for (std::size_t last = 1; last < knots.size(); ++last) {
    cancellation.check();
    const Knot& to = knots[last];
    Arrival& best = arrivals[last];
    best = {arrivals[last - 1].cost + to.cost - knots[last - 1].cost, last - 1,
            motion_model.gear(path.motions[to.motion - 1])};
    for (std::size_t span_count = 1, first = last; first > 0; span_count += 1 + span_count / 3) {
      first = last - std::min(span_count, last);
      const Knot& from = knots[first];
      if (span_count > 1 && to.travel - from.travel > tuning::shortcuts.max_length * unit) break;
      if (to.manoeuvres == from.manoeuvres &&
          to.turning - from.turning < tuning::shortcuts.min_turning)
        continue;
      const Arrival& before = arrivals[first];
      const double prefix_cost =
          before.cost - motion_model.gear_change_cost(before.gear, gear_after(from)) -
          footprint_cost.gear_change_map_cost(from.pose, before.gear, gear_after(from));
      const std::optional<Connection> connection = find_cheapest_connection(
          footprint_cost, {from.pose, to.pose, before.gear, gear_after(to)}, CuspPolicy::with_cusps,
          best.cost - prefix_cost - min_gain);
      if (!connection) continue;
      best = {prefix_cost + connection->cost, first,
              connection->count > 0 ? motion_model.gear(connection->motions().back()) : before.gear,
              connection};
    }
  }

  std::vector<Motion> reversed_motions;
  bool has_changed = false;
  for (std::size_t last = knots.size() - 1; last > 0; last = arrivals[last].from) {
    const Arrival& arrival = arrivals[last];
    const std::size_t first = knots[arrival.from].motion;
    const std::span<const Motion> part =
        arrival.connection
            ? arrival.connection->motions()
            : std::span<const Motion>(path.motions).subspan(first, knots[last].motion - first);
    reversed_motions.insert(reversed_motions.end(), part.rbegin(), part.rend());
    has_changed = has_changed || arrival.connection;
  }
  path.motions.assign(reversed_motions.rbegin(), reversed_motions.rend());
  return has_changed;
}

}  // namespace clearway
