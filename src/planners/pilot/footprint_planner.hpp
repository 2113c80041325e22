#pragma once

#include <expected>

#include "cost/approach_cost.hpp"
#include "planners/pilot/goal_region.hpp"
#include "planners/pilot/leg_planner.hpp"
#include "smoothing/polyline_optimiser.hpp"

namespace clearway {

/// Whether `query` requires a search over headings: for a footprint, steering or an endpoint yaw.
bool requires_headings(const Map& map, const ContinuousQuery& query);

/// Returns the cost model of the guide. The guide's disc has the radius of the largest disc inside
/// the body, so on a straight path both have about the same exposure.
CostModel make_guide_cost_model(CostModel model, const Outline& outline);

/// The stages that turn a guide into the path of a body with a heading. All references must outlive
/// the planner.
class FootprintPlanner {
 public:
  /// `guide_field` is the guide's cost field, and `model` is the body's cost model. The body
  /// respects the limits of `lanes`, if non-null.
  FootprintPlanner(const CostField& guide_field, const CostModel& model,
                   const MotionModel& motion_model, const FeasibleHeadings& feasible_headings,
                   const Lanes* lanes, const ContinuousQuery& query, StageRecorder& stages);

  /// Returns the previous path from the current pose, if it is still feasible.
  std::optional<std::vector<ArcPath>> repair_previous_path();
  /// Returns a short path into the goal tolerance, if the robot is too close to steer to the exact
  /// goal.
  std::optional<std::vector<ArcPath>> find_direct_arrival();

  /// Returns a path for each leg of `guide`.
  std::expected<std::vector<ArcPath>, Failure> follow_guide(const Legs& guide);
  /// The poses of the escape, and then those of the legs.
  Solution sample_poses(const std::vector<ArcPath>& legs);

  [[nodiscard]] const FootprintCost& cost() const { return cost_; }
  /// cost() plus the ApproachCost, if the query has an approach radius.
  [[nodiscard]] const FootprintCost& full_cost() const {
    return approach_cost_ ? *approach_cost_ : cost_;
  }
  [[nodiscard]] GoalRegion goal() const;
  [[nodiscard]] bool has_start_yaw() const { return start_yaw_.has_value(); }

  /// Whether the robot can drive the guide directly: it is circular and turns in place.
  [[nodiscard]] bool can_drive_guide() const;
  /// Adds a turn in place at each endpoint of `guide` that has a heading. Requires
  /// can_drive_guide().
  Solution add_endpoint_turns(const Solution& guide);

 private:
  std::expected<std::vector<ArcPath>, Failure> plan_legs(const Legs& guide);
  /// Ends within the goal tolerance, if that eliminates a loop or a gear change.
  std::vector<ArcPath> apply_goal_tolerance(std::vector<ArcPath> legs);
  /// Replans a car's last leg to point at the goal within the approach radius, if space permits.
  void optimise_final_approach(std::vector<ArcPath>& legs, const Legs& guide);
  /// Makes the curvature continuous, where space permits.
  std::vector<ArcPath> ramp_curvature(std::vector<ArcPath> legs);
  [[nodiscard]] std::vector<Pose> sample_polyline_poses(const Path& line,
                                                        std::optional<double> first_yaw,
                                                        std::optional<double> last_yaw) const;
  /// The Failure is empty unless `with_explanation`, since an explanation may need a search.
  std::expected<ArcPath, Failure> plan_leg(const Legs& guide, std::size_t leg,
                                           std::optional<double> first_yaw,
                                           std::optional<double> last_yaw,
                                           std::optional<Gear> first_gear, bool with_explanation);
  /// Replans a failed leg with a free start heading, then replans the preceding leg to that
  /// heading.
  bool replan_via_point(const Legs& guide, std::optional<double> last_yaw,
                        std::vector<ArcPath>& legs, std::size_t last_leg_stage);

  const ContinuousQuery& query_;
  StageRecorder& stages_;
  FootprintChecker body_;
  FootprintCost cost_;
  ApproachCost approach_term_;
  /// `cost_` with that term, for a car whose query has an approach radius.
  std::optional<FootprintCost> approach_cost_;
  const FeasibleHeadings& feasible_headings_;
  const CostField& guide_field_;
  std::vector<Pose> escape_;
  /// The heading after the escape, if the robot has one.
  std::optional<double> start_yaw_;
  /// The candidate headings per via point. Empty for a robot that can turn in place there.
  std::vector<std::vector<HeadingChoice>> via_headings_;
};

}  // namespace clearway
