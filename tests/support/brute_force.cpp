#include "support/brute_force.hpp"

#include <queue>
#include <set>

namespace clearway::testing {
namespace {
constexpr double infinity = std::numeric_limits<double>::infinity();
}

bool touches(const Point& from, const Point& to, const Cell& cell, TouchRule rule) {
  const bool closed = rule == TouchRule::closed;
  struct Fraction {
    std::int64_t numerator;
    std::int64_t denominator;
  };
  const auto less = [](const Fraction& a, const Fraction& b) {
    return a.numerator * b.denominator < b.numerator * a.denominator;
  };
  Fraction entry_time{0, 1};
  Fraction exit_time{1, 1};
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t start = std::llround(8 * (from[axis] - cell[axis]));
    const std::int64_t change = std::llround(8 * (to[axis] - from[axis]));
    if (change == 0) {
      if (std::abs(start) > (closed ? 4 : 3)) return false;
      continue;
    }
    const std::int64_t centre_offset = change > 0 ? -start : start;
    entry_time = std::max(entry_time, {centre_offset - 4, std::abs(change)}, less);
    exit_time = std::min(exit_time, {centre_offset + 4, std::abs(change)}, less);
  }
  return closed ? !less(exit_time, entry_time) : less(entry_time, exit_time);
}

BruteForce::BruteForce(const Map& map)
    : map_(map), shape_(map.shape()), radius_(map.options().robot_radius / map.resolution()) {
  CellPath obstacles;
  shape_.box().for_each([&](const Cell& cell) {
    if (is_blocked(cell)) obstacles.push_back(cell);
  });
  shape_.box().for_each([&](const Cell& cell) {
    double nearest = infinity;
    for (int axis = 0; map.border_is_blocked() && axis < shape_.dims(); ++axis) {
      nearest = std::min<double>({nearest, cell[axis] + 1.0, 1.0 * shape_.size(axis) - cell[axis]});
    }
    for (const Cell& obstacle : obstacles) nearest = std::min(nearest, distance(cell, obstacle));
    clearances_.push_back(nearest);
  });
}

bool BruteForce::is_blocked(const Cell& cell) const {
  const Occupancy value = map_.grid().at(cell);
  return value == Occupancy::occupied ||
         (value == Occupancy::unknown && !map_.options().unknown_is_free);
}

double BruteForce::clearance(const Path& path) const {
  double min_clearance = infinity;
  for (std::size_t i = 0; i < path.size(); ++i) {
    const Point& from = path[i > 0 ? i - 1 : 0];
    if (!shape_.covers(path[i])) return 0;
    shape_.grown(Box::spanning(shape_.nearest_cell(from), shape_.nearest_cell(path[i])), 1)
        .for_each([&](const Cell& cell) {
          if (touches(from, path[i], cell, map_.options().touch_rule))
            min_clearance = std::min(min_clearance, clearance(cell));
        });
  }
  return min_clearance;
}

double BruteForce::get_step_clearance(const Cell& from, const Cell& to) const {
  double min_clearance = std::min(clearance(from), clearance(to));
  if (map_.options().touch_rule == TouchRule::closed) {
    Box::spanning(from, to).for_each(
        [&](const Cell& cell) { min_clearance = std::min(min_clearance, clearance(cell)); });
  }
  return min_clearance;
}

std::optional<double> BruteForce::find_shortest_length(const Cell& start, const Cell& goal,
                                                       double min_clearance) const {
  std::vector<double> costs(shape_.cells(), infinity);
  std::set<std::pair<double, Cell>> open{{0, start}};
  costs[shape_.index(start)] = 0;
  while (!open.empty()) {
    const double cost = open.begin()->first;
    const Cell cell = open.begin()->second;
    open.erase(open.begin());
    if (cell == goal) return cost;
    shape_.grown({cell, cell}, 1).for_each([&](const Cell& next) {
      double& best_cost = costs[shape_.index(next)];
      if (cost + distance(cell, next) >= best_cost) return;
      const double step_level = get_step_clearance(cell, next);
      if (step_level < min_clearance || step_level <= radius_) return;
      open.erase({best_cost, next});
      best_cost = cost + distance(cell, next);
      open.emplace(best_cost, next);
    });
  }
  return std::nullopt;
}

std::vector<std::pair<double, double>> BruteForce::compute_front(const Cell& start,
                                                                 const Cell& goal) const {
  std::vector<std::pair<double, double>> points;
  for (const double level : std::set(clearances_.begin(), clearances_.end())) {
    if (level <= radius_) continue;
    const std::optional<double> length = find_shortest_length(start, goal, level);
    if (!length) break;
    if (!points.empty() && *length < points.back().second + 1e-9) points.pop_back();
    points.emplace_back(level, *length);
  }
  return points;
}

std::vector<double> BruteForce::compute_widest_from(const Cell& start) const {
  std::vector<double> widest(shape_.cells());
  std::priority_queue<std::pair<double, Cell>> open;
  open.emplace(widest[shape_.index(start)] = clearance(start), start);
  while (!open.empty()) {
    const Cell cell = open.top().second;
    open.pop();
    shape_.grown({cell, cell}, 1).for_each([&](const Cell& next) {
      const double step_level =
          std::min(widest[shape_.index(cell)], get_step_clearance(cell, next));
      if (step_level > widest[shape_.index(next)])
        open.emplace(widest[shape_.index(next)] = step_level, next);
    });
  }
  return widest;
}

}  // namespace clearway::testing
