#pragma once

#include "cost/footprint_cost.hpp"
#include "planners/pilot/goal_region.hpp"
#include "smoothing/polyline_optimiser.hpp"

namespace clearway {

/// Hysteresis between the repaired path and a new one, which is selected only if it is cheaper by a
/// margin. max_route_cost() and is_promising() are fast filters that let most replans skip the new
/// plan. All references must outlive it.
class SwitchRule {
 public:
  /// `poses` samples `repaired`. `margin` is a fraction of the new path's cost.
  SwitchRule(ArcPath repaired, std::span<const Pose> poses, const FootprintCost& cost,
             const CostField& guide_field, double margin);

  /// A disc route of higher cost cannot cause a switch.
  [[nodiscard]] double max_route_cost() const { return max_route_cost_; }
  /// Whether `route`, plus the cost of turning to the endpoint headings, is below max_route_cost().
  [[nodiscard]] bool is_promising(const Legs& route, const GoalRegion& goal,
                                  bool has_start_yaw) const;
  [[nodiscard]] bool prefers(const ArcPath& new_path, const GoalRegion& goal) const;

 private:
  /// Returns the cheapest obstacle-free connection's cost minus the distance from `from` to `to`.
  [[nodiscard]] double compute_turning_cost(const Pose2& from, const Pose2& to) const;

  ArcPath repaired_;
  const FootprintCost& cost_;
  const CostField& guide_field_;
  double margin_;
  double max_route_cost_;
};

}  // namespace clearway
