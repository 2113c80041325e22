#pragma once

#include <unordered_map>

#include "cost/traffic_cost.hpp"

namespace clearway {

/// A corner of a route through traffic. In cell coordinates, and in seconds from the start.
struct ScheduledPoint {
  Point position{};
  double arrival = 0;
  double departure = 0;
  /// The part of departure - arrival that is spent waiting rather than turning.
  double wait = 0;
};

/// The robot moves at constant velocity between consecutive points.
using Schedule = std::vector<ScheduledPoint>;

Path get_schedule_path(const Schedule& schedule);

/// The traffic cost for stages without a time dimension. A cell is evaluated at the time when a
/// schedule passes nearest to it. With several schedules, the maximum weight applies. All
/// references must outlive it.
class ScheduleCost final : public DirectionalCost {
 public:
  /// `radius` is the body's, in world units.
  ScheduleCost(const Map& map, const TrafficCost& traffic, std::span<const Schedule> schedules,
               double radius);

  [[nodiscard]] double weight(const Cell& cell, const Point& direction) const override;
  [[nodiscard]] bool is_uniform(const Box& box) const override { return !box.meets(region_); }

 private:
  [[nodiscard]] double compute_schedule_weight(const Schedule& schedule,
                                               const Point& position) const;

  const Map& map_;
  const TrafficCost& traffic_;
  std::span<const Schedule> schedules_;
  double radius_;
  double scale_;
  Box region_;
  /// Cache of weight(), keyed by cell index.
  mutable std::unordered_map<std::size_t, double> weights_;
};

}  // namespace clearway
