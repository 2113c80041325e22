#pragma once

#include <gtest/gtest.h>

#include "clearway/simulation/plant.hpp"
#include "clearway_nav2/costmap_planner.hpp"
#include "support/grids.hpp"

namespace clearway_nav2 {

using Plan = clearway::OnlinePlan;

/// A costmap of 5 cm cells, inflated as Nav2's stock parameters do. Positions are in cells.
struct Costmap {
  using Box = clearway::Box;
  using Cell = clearway::Cell;
  static constexpr double resolution = 0.05;

  clearway::Shape shape{160, 101};
  clearway::Point origin{-1, -2, 0};
  double radius = 0.22;
  clearway::Path footprint{};
  std::vector<std::uint8_t> costs = std::vector<std::uint8_t>(shape.cells());
  std::optional<std::vector<int>> lowered_keepout_costs{};
  /// The costs before the keep-out filter, if there is one.
  std::vector<std::uint8_t> unfiltered{};

  void paint(const Box& box, std::uint8_t value) {
    box.for_each([&](const Cell& cell) { costs[shape.index(cell)] = value; });
  }
  /// Merges `value` into `box` by the maximum, as costmap layers do.
  void raise(const Box& box, std::uint8_t value) {
    box.for_each([&](const Cell& cell) {
      costs[shape.index(cell)] = std::max(costs[shape.index(cell)], value);
    });
  }
  [[nodiscard]] Inflation inflation() const { return {radius + 0.33, 3, radius}; }
  /// `band` is the radius of the inscribed cost in cells, if that exceeds the robot's radius.
  void add_obstacle(const Box& box, double band = 0) {
    const double inflation_cells = std::ceil(inflation().radius / resolution - 1e-9);
    shape.grown(box, static_cast<int>(std::max(inflation_cells, band)))
        .for_each([&](const Cell& cell) {
          const Cell nearest{std::clamp(cell[0], box.low[0], box.high[0]),
                             std::clamp(cell[1], box.low[1], box.high[1]), 0};
          const double cells = clearway::distance(cell, nearest);
          const double outside_distance = cells * resolution - radius;
          if (outside_distance <= 0 || cells <= band) {
            raise({cell, cell}, cells == 0 ? cost::lethal : cost::inscribed);
          } else if (cells <= inflation_cells) {
            raise({cell, cell}, static_cast<std::uint8_t>(252 * std::exp(-3 * outside_distance)));
          }
        });
  }
  /// Call this after adding all obstacles.
  void add_keepout(const Box& box) {
    if (unfiltered.empty()) unfiltered = costs;
    paint(box, cost::lethal);
  }
  [[nodiscard]] CostmapView view() const {
    CostmapView view{
        costs.data(), shape.size(0), shape.size(1), resolution,    origin[0],
        origin[1],    radius,        footprint,     {inflation()}, lowered_keepout_costs};
    if (unfiltered.empty()) return view;
    view.is_obstacle = [this](const clearway::Point& position) {
      return unfiltered[get_index({position})] == cost::lethal;
    };
    return view;
  }
  [[nodiscard]] clearway::Pose pose(double x, double y, double yaw = 0) const {
    return {{origin[0] + (x + 0.5) * resolution, origin[1] + (y + 0.5) * resolution, 0}, yaw};
  }
  [[nodiscard]] std::size_t get_index(const clearway::Pose& pose) const {
    return shape.index({static_cast<int>((pose.position[0] - origin[0]) / resolution),
                        static_cast<int>((pose.position[1] - origin[1]) / resolution), 0});
  }
  [[nodiscard]] std::uint8_t at(const clearway::Pose& pose) const { return costs[get_index(pose)]; }
  [[nodiscard]] int get_max_cost(const Plan& plan) const {
    int maximum = plan.poses.empty() ? 256 : 0;
    for (const clearway::Pose& step : plan.poses) maximum = std::max<int>(maximum, at(step));
    return maximum;
  }
  /// Returns the length in metres that `plan` runs on cells of the cost `value`.
  [[nodiscard]] double measure_length_on(const Plan& plan, int value) const {
    double sum = 0;
    for (std::size_t i = 1; i < plan.poses.size(); ++i) {
      if (at(plan.poses[i]) == value)
        sum += clearway::distance(plan.poses[i - 1].position, plan.poses[i].position);
    }
    return sum;
  }
};

/// Returns a base at rest at `pose`, with the limits of Nav2's stock velocity smoother.
inline clearway::Plant make_plant(const clearway::Pose& pose, double turning_radius = 0) {
  clearway::RobotModel robot({.turning_radius = turning_radius});
  robot.set_limits({.max_acceleration = 2.5}, 3.2);
  return clearway::Plant({.robot = robot}, {clearway::Pose2::create(pose)});
}

class CostmapTest : public ::testing::Test {
 protected:
  CostmapTest() { configure({}); }
  void configure(Config config) {
    config.max_planning_time = 600;
    planner.configure(config);
  }
  Plan plan(const clearway::Pose& start, const clearway::Pose& goal) {
    planner.observe(costmap.view(), start.position);
    return planner.plan({start, goal});
  }
  Plan plan() { return plan(costmap.pose(10.3, 49.8), costmap.pose(149.6, 50.4, 1)); }

  Costmap costmap;
  CostmapPlanner planner;
};

}  // namespace clearway_nav2
