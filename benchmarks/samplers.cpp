#include "samplers.hpp"

#include <ompl/base/OptimizationObjective.h>
#include <ompl/base/goals/GoalState.h>
#include <ompl/base/samplers/informed/PathLengthDirectInfSampler.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/geometric/PathSimplifier.h>
#include <ompl/geometric/planners/informedtrees/BITstar.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

#include "cost/cost_field.hpp"

namespace clearway::benchmarks {
namespace {

namespace ob = ompl::base;
namespace og = ompl::geometric;

Point to_point(const ob::State* state) {
  const double* values = state->as<ob::RealVectorStateSpace::StateType>()->values;
  return {values[0], values[1], values[2]};
}

class SweptDiscValidator final : public ob::MotionValidator {
 public:
  SweptDiscValidator(ob::SpaceInformation* space, const DiscChecker& checker)
      : MotionValidator(space), checker_(checker) {}

  bool checkMotion(const ob::State* from, const ob::State* to) const override {
    return checker_.is_segment_free(to_point(from), to_point(to));
  }
  bool checkMotion(const ob::State* from, const ob::State* to,
                   std::pair<ob::State*, double>& last_valid) const override {
    if (last_valid.first != nullptr) si_->copyState(last_valid.first, from);
    last_valid.second = 0;
    return checkMotion(from, to);
  }

 private:
  const DiscChecker& checker_;
};

/// No path costs less than its length, so the length heuristics and the informed sampler are valid.
class Objective final : public ob::OptimizationObjective {
 public:
  Objective(const ob::SpaceInformationPtr& space, const CostField& cost_field)
      : OptimizationObjective(space), cost_field_(cost_field) {
    setCostToGoHeuristic(ob::goalRegionCostToGo);
  }

  ob::Cost stateCost(const ob::State* /*state*/) const override { return identityCost(); }
  ob::Cost motionCost(const ob::State* from, const ob::State* to) const override {
    return ob::Cost(cost_field_.estimate_edge_cost(to_point(from), to_point(to), 1));
  }
  ob::Cost motionCostHeuristic(const ob::State* from, const ob::State* to) const override {
    return ob::Cost(si_->distance(from, to));
  }
  [[nodiscard]] ob::InformedSamplerPtr allocInformedStateSampler(
      const ob::ProblemDefinitionPtr& problem, unsigned int max_call_count) const override {
    return std::make_shared<ob::PathLengthDirectInfSampler>(problem, max_call_count);
  }

 private:
  const CostField& cost_field_;
};

}  // namespace

Path plan_with_sampler(Sampler sampler, const Map& map, const Point& start, const Point& goal,
                       double seconds) {
  ompl::msg::noOutputHandler();
  const DiscChecker checker(map);
  const CostField cost_field(checker, {ComfortBand::of(map)}, {});
  const auto states = std::make_shared<ob::RealVectorStateSpace>();
  for (int axis = 0; axis < 3; ++axis) states->addDimension(-0.5, map.shape().size(axis) - 0.5);
  const auto space = std::make_shared<ob::SpaceInformation>(states);
  space->setStateValidityChecker(
      [&](const ob::State* state) { return checker.fits(to_point(state)); });
  space->setMotionValidator(std::make_shared<SweptDiscValidator>(space.get(), checker));
  space->setup();
  const auto objective = std::make_shared<Objective>(space, cost_field);
  std::array ends{ob::ScopedState<>(states), ob::ScopedState<>(states)};
  ends[0] = std::vector(start.begin(), start.end());
  ends[1] = std::vector(goal.begin(), goal.end());

  const ob::PlannerTerminationCondition is_timed_out =
      ob::timedPlannerTerminationCondition(seconds);
  Path best;
  while (!is_timed_out) {
    const auto problem = std::make_shared<ob::ProblemDefinition>(space);
    problem->setStartAndGoalStates(ends[0], ends[1]);
    problem->setOptimizationObjective(objective);
    const ob::PlannerPtr planner = sampler == Sampler::bit_star
                                       ? ob::PlannerPtr(std::make_shared<og::BITstar>(space))
                                       : std::make_shared<og::RRTConnect>(space);
    planner->setProblemDefinition(problem);
    planner->setup();
    if (planner->solve(is_timed_out) != ob::PlannerStatus::EXACT_SOLUTION) break;
    auto& found = *problem->getSolutionPath()->as<og::PathGeometric>();
    if (sampler == Sampler::rrt_connect)
      og::PathSimplifier(space, problem->getGoal(), objective).simplify(found, is_timed_out);
    Path path;
    for (const ob::State* state : found.getStates()) path.push_back(to_point(state));
    if (best.empty() || cost_field.cost(path) < cost_field.cost(best)) best = path;
  }
  return best;
}

}  // namespace clearway::benchmarks
