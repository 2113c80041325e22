#pragma once

#include "cost/cost_model.hpp"
#include "cost/tuning.hpp"

namespace clearway {

/// Near its goal, a controller such as MPPI leaves the path and steers directly for the goal. A car
/// then cannot track a path that passes the goal or moves away from it. This term penalises such
/// travel within `radius` of the goal. In cell coordinates.
class ApproachCost final : public DirectionalCost {
 public:
  ApproachCost(const Vec2& goal, double radius) : goal_(goal), radius_(radius) {}

  [[nodiscard]] double weight(const Cell& cell, const Point& direction) const override {
    constexpr auto& params = tuning::approach_cost;
    const Vec2 to_goal = goal_ - Vec2::from_point(centre(cell));
    const double goal_distance = to_goal.norm();
    if (goal_distance >= radius_ ||
        goal_distance <= std::max(params.arrival_fraction * radius_, 1.0))
      return 0;
    const double alignment = to_goal.dot(Vec2::from_point(direction)) / goal_distance;
    return params.weight * std::max(params.free_alignment - alignment, 0.0);
  }

  [[nodiscard]] bool is_uniform(const Box& box) const override {
    const Vec2 nearest{std::clamp<double>(goal_.x, box.low[0], box.high[0]),
                       std::clamp<double>(goal_.y, box.low[1], box.high[1])};
    return (nearest - goal_).norm() >= radius_;
  }

 private:
  Vec2 goal_;
  double radius_;
};

}  // namespace clearway
