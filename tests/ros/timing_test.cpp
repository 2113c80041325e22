// Arrival times, speed masks and risk in the plugin.
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using namespace clearway;

class Nav2Timing : public CostmapTest {
 protected:
  Plan plan_straight(double start_yaw = 0, double goal_yaw = 0) {
    return plan(costmap.pose(20, 50, start_yaw), costmap.pose(140, 50, goal_yaw));
  }
};

TEST_F(Nav2Timing, WithoutLimitsThereAreNoTimes) {
  EXPECT_TRUE(plan_straight().times.empty());
  EXPECT_FALSE(plan_straight().collision_risk);
}

TEST_F(Nav2Timing, EveryPlannerTimesEachPose) {
  for (const char* name : {"pilot", "pareto"}) {
    configure({.planner = name, .options = {{"max_speed", 1}, {"max_acceleration", 0.5}}});
    const Plan timed = plan_straight();
    ASSERT_EQ(timed.times.size(), timed.poses.size());
    for (std::size_t i = 0; i < timed.poses.size(); ++i) {
      const double travelled = timed.poses[i].position[0] - timed.poses[0].position[0];
      const double expected = travelled < 1   ? 2 * std::sqrt(travelled)
                              : travelled < 5 ? travelled + 1
                                              : 8 - 2 * std::sqrt(std::max(6 - travelled, 0.0));
      EXPECT_NEAR(timed.times[i], expected, 0.01) << name << ' ' << i;
    }
  }
}

TEST_F(Nav2Timing, TimesIncludeInPlaceTurns) {
  configure({.options = {{"max_speed", 1}, {"max_turn_rate", 0.5}}});
  EXPECT_NEAR(plan_straight(2, -1).times.back(), 6 + 4 + 2, 0.01);
}

TEST_F(Nav2Timing, TimesOfCarIncrease) {
  configure(
      {.options = {
           {"max_speed", 1}, {"max_acceleration", 1}, {"turning_radius", 0.8}, {"reverse", 1}}});
  const Plan timed = plan_straight(3, 2);
  EXPECT_TRUE(std::ranges::is_sorted(timed.times));
  EXPECT_NEAR(timed.times.back(), duration(timed.trajectory), 1e-6);
}

TEST_F(Nav2Timing, ASpeedMaskSlowsAndDivertsThePath) {
  configure({.options = {{"max_speed", 1}}});
  std::vector<std::int8_t> values(costmap.shape.cells());
  const Box zone{{60, 40, 0}, {100, 60, 0}};
  zone.for_each([&](const Cell& cell) { values[costmap.shape.index(cell)] = 80; });
  const Frame frame(Costmap::resolution, costmap.origin);
  planner.set_masks({{std::make_shared<FilterMask>(costmap.shape, frame, values, SpeedScale{})}});
  EXPECT_LT(plan_straight().times.back(), 7);
  EXPECT_GT(length(positions(plan_straight().poses)), 6.05);
  std::ranges::fill(values, 75);
  planner.set_masks({{std::make_shared<FilterMask>(costmap.shape, frame, values, SpeedScale{})}});
  EXPECT_NEAR(plan_straight().times.back(), 24, 1.5);
}

TEST_F(Nav2Timing, AMaximumRiskChoosesTheWideDoor) {
  costmap.add_obstacle({{78, 0, 0}, {82, 11, 0}});
  costmap.add_obstacle({{78, 30, 0}, {82, 60, 0}});
  const auto plan_across = [&](OptionMap options) {
    configure({.options = std::move(options)});
    return plan(costmap.pose(40, 21), costmap.pose(120, 21));
  };
  const Plan narrow = plan_across({{"position_error", 0.15}});
  const Plan wide = plan_across({{"position_error", 0.15}, {"max_risk", 0.02}});
  EXPECT_GT(narrow.collision_risk, 0.05);
  EXPECT_LT(wide.collision_risk, 0.02);
  EXPECT_TRUE(wide.warnings.empty());
  const Plan infeasible = plan_across({{"position_error", 1}, {"max_risk", 0.02}});
  EXPECT_EQ(infeasible.status, Status::constraint_violated);
  EXPECT_TRUE(infeasible.poses.empty());
}

TEST_F(Nav2Timing, RejectsInvalidLimits) {
  for (const OptionMap& options :
       std::vector<OptionMap>{{{"max_speed", 0}},
                              {{"max_acceleration", 1}},
                              {{"max_speed", 1}, {"max_reverse_speed", 2}},
                              {{"max_speed", 1}, {"slow_speed", 0.5}},
                              {{"max_risk", 0.1}}})
    EXPECT_THROW(configure({.options = options}), Error);
}

}  // namespace
}  // namespace clearway_nav2
