#pragma once

#include <expected>

#include "clearway/planners/continuous_algorithm.hpp"
#include "cost/length_scale.hpp"
#include "planners/stage_recorder.hpp"
#include "search/any_angle/lazy_theta_star.hpp"
#include "smoothing/polyline_optimiser.hpp"

namespace clearway {

/// The stages that plan a smooth curve for a disc or a sphere. For a circular robot that curve is
/// the path. For any other it is the guide of hybrid A*. All references must outlive the planner.
///
/// A curve has one leg per pair of consecutive waypoints, and none if all waypoints coincide.
class GuidePlanner {
 public:
  GuidePlanner(const CostField& cost_field, const ContinuousQuery& query, LazyThetaStar& search,
               StageRecorder& stages);

  /// Returns a polyline along the cheapest route.
  std::expected<Legs, Failure> find_route();
  /// A faster find_route() that only returns a route whose cost is below `cost_limit`.
  std::optional<Legs> find_route_below(double cost_limit);

  /// Returns the minimum-cost smooth curve near `route`.
  Legs smooth(Legs route) { return smooth(std::move(route), escape_direction_); }
  /// Smooths each of `parts` separately, so the corners between them remain, and concatenates them.
  Legs smooth_parts(std::span<const Legs> parts);
  /// Replaces `curve` by a straight line of no higher cost, to which the optimiser only converges.
  Legs straighten(Legs curve);
  /// Returns the previous path's route, unless `curve` is homotopic to it or cheaper by
  /// `switch_margin`.
  Legs apply_route_hysteresis(Legs curve, double switch_margin);
  /// Blends the start of `curve` into the preferred yaw, if that adds at most `heading_allowance`.
  Legs start_along_preferred_heading(Legs curve);
  /// Samples a circular robot's poses: the escape, then `curve` with its corners replaced by arcs.
  Solution round_corners(Legs curve);
  /// Reshapes the first poses for a pure pursuit controller, where that increases clearance.
  Solution shape_for_controller(Solution solution);

 private:
  struct SearchFailure {
    /// Whether it is proven that there is no route.
    bool is_proven = false;
  };

  std::expected<Path, SearchFailure> find_leg_route(const Point& from, const Point& to);
  /// Names the lanes or the bottleneck that leave `leg` without a route.
  Failure explain_failure(std::size_t leg, const SearchFailure& failure);
  Path search(const Point& from, const Point& to, AdaptiveCells::Detail detail,
              double cost_limit = infinity);
  /// The curve starts along `start_direction`, if that is set.
  Legs smooth(Legs route, const std::optional<Point>& start_direction);
  Legs optimise_curve(Legs route, const std::optional<Point>& start_direction,
                      bool allows_tight_bends);
  /// Whether the merge tree proves that the body cannot travel from `from` to `to`.
  [[nodiscard]] bool is_too_narrow(const Point& from, const Point& to) const;
  /// Whether the soft cost changes anywhere near the route.
  [[nodiscard]] bool is_near_soft_cost_edge(const Legs& route) const;
  /// Returns `previous` with detours around the obstacles that now block it.
  std::optional<Legs> repair_previous_route(const Legs& previous);

  const CostField& cost_field_;
  const DiscChecker& checker_;
  const ContinuousQuery& query_;
  LazyThetaStar& search_;
  StageRecorder& stages_;
  /// The index of this planner's first stage.
  std::size_t first_stage_;
  double scale_;
  Path waypoints_;
  /// The direction in which an escape ends, which the curve continues.
  std::optional<Point> escape_direction_;
};

}  // namespace clearway
