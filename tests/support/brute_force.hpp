#pragma once

#include <optional>
#include <vector>

#include "clearway/map/map.hpp"

namespace clearway::testing {

/// Whether a segment touches a cell, by clipping it in integers. The ends are multiples of 1/8.
bool touches(const Point& from, const Point& to, const Cell& cell, TouchRule rule);

/// A test oracle that implements the definitions directly, and shares no code with the library's
/// fields or searches.
class BruteForce {
 public:
  explicit BruteForce(const Map& map);

  [[nodiscard]] bool is_blocked(const Cell& cell) const;
  [[nodiscard]] double clearance(const Cell& cell) const { return clearances_[shape_.index(cell)]; }
  /// In cell coordinates.
  [[nodiscard]] double clearance(const Path& path) const;
  [[nodiscard]] bool is_valid(const Path& path) const { return clearance(path) > radius_; }
  /// Dijkstra's algorithm over the valid steps with a clearance of at least `min_clearance`.
  [[nodiscard]] std::optional<double> find_shortest_length(const Cell& start, const Cell& goal,
                                                           double min_clearance = 0) const;
  /// The Pareto front of grid paths, as (clearance, length) from the shortest to the widest.
  [[nodiscard]] std::vector<std::pair<double, double>> compute_front(const Cell& start,
                                                                     const Cell& goal) const;
  /// The greatest clearance of a path from `start` to each cell, whatever the robot's radius.
  [[nodiscard]] std::vector<double> compute_widest_from(const Cell& start) const;

 private:
  [[nodiscard]] double get_step_clearance(const Cell& from, const Cell& to) const;

  Map map_;
  Shape shape_;
  double radius_;
  std::vector<double> clearances_;
};

}  // namespace clearway::testing
