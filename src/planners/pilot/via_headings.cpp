#include "planners/pilot/via_headings.hpp"

#include <utility>

#include "planners/pilot/tuning.hpp"
#include "search/hybrid_astar/analytic_expansion.hpp"
#include "search/hybrid_astar/guide_heuristic.hpp"

namespace clearway {
namespace {

/// Estimates the cost of one leg as a function of its start heading.
class LegCostEstimator {
 public:
  /// `end_choices` are the headings at the leg's end, sorted by cost.
  LegCostEstimator(const Path& leg, const std::vector<HeadingChoice>& end_choices,
                   const FootprintCost& cost)
      : cost_(cost),
        guide_(leg, cost),
        end_choices_(end_choices),
        end_(Vec2::from_point(leg.back())) {
    for (const HeadingChoice& choice : end_choices) {
      if (choice.cost >= min_exit_cost_) break;
      const Pose2 pose = Pose2::create(end_, choice.yaw);
      min_exit_cost_ =
          std::min(min_exit_cost_,
                   choice.cost + estimate_guide_connection(from_goal, pose, choice.gear).cost);
    }
  }

  [[nodiscard]] double guide_yaw() const { return guide_.at(from_start, 0).yaw; }

  /// The cost of this leg and all later ones, and the gear in which it begins.
  [[nodiscard]] HeadingChoice estimate_from(const Pose2& start) const {
    HeadingChoice best = estimate_guide_connection(from_start, start, std::nullopt);
    best.cost += guide_.cost() + min_exit_cost_;
    const double chord = (end_ - start.position).norm();
    if (chord > tuning::via_headings.direct_range * cost_.motion_model().manoeuvre_scale())
      return best;
    for (const HeadingChoice& choice : end_choices_) {
      if (choice.cost + chord >= best.cost) break;
      const std::optional<Connection> direct = find_cheapest_connection(
          cost_, {start, Pose2::create(end_, choice.yaw), std::nullopt, choice.gear},
          CuspPolicy::with_cusps, best.cost - choice.cost);
      if (direct) best = {start.yaw, choice.cost + direct->cost, get_first_gear(*direct)};
    }
    return best;
  }

 private:
  [[nodiscard]] std::optional<Gear> get_first_gear(const Connection& connection) const {
    return connection.count > 0 ? cost_.motion_model().gear(connection.segments[0]) : std::nullopt;
  }

  /// Returns the cost of connecting `pose`, at one end of the leg, to the guide, minus the guide's
  /// cost over that section.
  [[nodiscard]] HeadingChoice estimate_guide_connection(Side side, const Pose2& pose,
                                                        std::optional<Gear> gear) const {
    constexpr auto& constants = tuning::via_headings;
    const MotionModel& motion_model = cost_.motion_model();
    const std::optional<Gear> forward = motion_model.gear({1});
    HeadingChoice best{pose.yaw, infinity};
    std::size_t node = 0;
    for (const double length_in_scales : constants.rejoin_lengths) {
      const std::size_t last = std::exchange(
          node, find_node_at_distance(side, length_in_scales * motion_model.manoeuvre_scale()));
      if (node == last && best.cost < infinity) continue;
      const Pose2& guide_pose = guide_.at(side, node);
      const ConnectionEnds ends = side == from_start
                                      ? ConnectionEnds{pose, guide_pose, gear, forward}
                                      : ConnectionEnds{guide_pose, pose, forward, gear};
      const double guide_cost = guide_.cost() - guide_.estimate_node(side, node).cost_to_go;
      const std::optional<Connection> connection =
          cost_.body().fits(guide_pose)
              ? find_cheapest_connection(cost_, ends, CuspPolicy::with_cusps,
                                         best.cost + guide_cost)
              : std::nullopt;
      if (connection) {
        best = {pose.yaw, connection->cost - guide_cost, get_first_gear(*connection)};
        continue;
      }
      // A search may still find a path where every analytic curve collides, but seldom a short one.
      const double blocked_penalty = constants.blocked_cost * motion_model.manoeuvre_scale() -
                                     (guide_pose.position - pose.position).norm();
      const AnalyticExpansion curves(motion_model, ends, CuspPolicy::with_cusps,
                                     best.cost - blocked_penalty);
      if (curves.begin() != curves.end())
        best = {pose.yaw, curves.begin()->cost + blocked_penalty, get_first_gear(*curves.begin())};
    }
    return best;
  }

  /// Returns the first guide node at `distance` from the endpoint `side`, at most the middle node.
  [[nodiscard]] std::size_t find_node_at_distance(Side side, double distance) const {
    const std::size_t middle = (guide_.size() - (side == from_start ? 0 : 1)) / 2;
    std::size_t node = 0;
    while (node < middle &&
           (guide_.at(side, node).position - guide_.at(side, 0).position).norm() < distance)
      ++node;
    return node;
  }

  const FootprintCost& cost_;
  GuideHeuristic guide_;
  const std::vector<HeadingChoice>& end_choices_;
  Vec2 end_;
  /// The minimum cost from the guide to the leg's end, plus all later legs.
  double min_exit_cost_ = infinity;
};

std::vector<double> sample_headings(double yaw) {
  const int count = tuning::via_headings.heading_count;
  std::vector<double> yaws(count);
  for (int i = 0; i < count; ++i) yaws[i] = normalise_angle(yaw + i * full_turn / count);
  return yaws;
}

}  // namespace

std::vector<std::vector<HeadingChoice>> compute_via_heading_choices(
    const Legs& guide, std::optional<double> goal_yaw, const FootprintCost& cost,
    const Cancellation& cancellation) {
  // Excludes headings that avoid a loop only at the maximum curvature, which leaves no reserve.
  MotionModel reduced_steering_model = cost.motion_model();
  if (reduced_steering_model.has_steering_reserve())
    reduced_steering_model.min_radius /= tuning::via_headings.steering_fraction;
  const FootprintCost reduced_steering_cost = cost.with_motion_model(reduced_steering_model);

  const Path& last = guide.back();
  std::vector<HeadingChoice> end_choices;
  const double final_yaw = Vec2::from_point(offset(last[last.size() - 2], last.back())).angle();
  for (const double yaw : goal_yaw ? std::vector{*goal_yaw} : sample_headings(final_yaw)) {
    if (cost.body().fits(Pose2::create(Vec2::from_point(last.back()), yaw)))
      end_choices.push_back({yaw});
  }
  std::vector<std::vector<HeadingChoice>> choices(guide.size() - 1);
  for (std::size_t via = choices.size(); via-- > 0;) {
    const Path& leg = guide[via + 1];
    // The body fits only between the sampled headings, so assume the guide's heading.
    if (end_choices.empty())
      end_choices.push_back({Vec2::from_point(offset(leg[leg.size() - 2], leg.back())).angle()});
    const LegCostEstimator estimator(leg, end_choices, reduced_steering_cost);
    std::vector<double> yaws = sample_headings(estimator.guide_yaw());
    // Before a short leg, only headings near that of the single arc to its end avoid a loop.
    const double chord = Vec2::from_point(offset(leg.front(), leg.back())).angle();
    yaws.push_back(wrapped_angle(2 * chord - end_choices.front().yaw));
    std::vector<HeadingChoice>& via_choices = choices[via];
    for (const double yaw : yaws) {
      cancellation.check();
      const Pose2 pose = Pose2::create(Vec2::from_point(leg.front()), yaw);
      if (cost.body().fits(pose)) via_choices.push_back(estimator.estimate_from(pose));
    }
    std::erase_if(via_choices,
                  [](const HeadingChoice& choice) { return !(choice.cost < infinity); });
    std::ranges::stable_sort(via_choices, {}, &HeadingChoice::cost);
    for (std::size_t i = via_choices.size(); i-- > 0;)
      via_choices[i].cost -= via_choices.front().cost;
    end_choices = via_choices;
  }
  return choices;
}

}  // namespace clearway
