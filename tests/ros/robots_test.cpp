// Bodies, steering and narrow passages in the Nav2 plugin.
#include <numbers>

#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using namespace clearway;

class Nav2Robot : public CostmapTest {
 protected:
  /// Adds a wall at x = 80, with a door from `low` to `high`.
  void add_door(int low, int high) {
    costmap.add_obstacle({{80, 0, 0}, {80, low - 1, 0}});
    costmap.add_obstacle({{80, high + 1, 0}, {80, 100, 0}});
  }
  static double measure_min_radius(const Plan& plan) {
    double minimum = Cancellation::never;
    for (std::size_t i = 1; i < plan.poses.size(); ++i) {
      const Pose& from = plan.poses[i - 1];
      const Pose& to = plan.poses[i];
      minimum = std::min(minimum, distance(from.position, to.position) /
                                      std::abs(wrapped_angle(to.yaw - from.yaw)));
    }
    return minimum;
  }
};

TEST(Nav2Body, SixteenCornersOnACircleAreARoundRobot) {
  Path circle;
  for (int i = 0; i < 16; ++i)
    circle.push_back({std::cos(i * std::numbers::pi / 8), std::sin(i * std::numbers::pi / 8), 0});
  CostmapView view;
  view.set_body(0.55, box_footprint(1, 1), box_footprint(1.1, 1.1));
  EXPECT_EQ(view.footprint, box_footprint(1.1, 1.1));
  view.set_body(0.98, circle, box_footprint(2.1, 2.1));
  EXPECT_TRUE(view.footprint.empty());
  EXPECT_NEAR(view.robot_radius, 1, 1e-9);
}

TEST_F(Nav2Robot, ACarThatReplansBesideItsLastBendEndsWithinTheGoalTolerance) {
  costmap.footprint = box_footprint(0.6, 0.44);
  const Pose goal = costmap.pose(90, 55, 1.5);
  const auto replan = [&](OptionMap options) {
    options["turning_radius"] = 0.8;
    configure({.options = options});
    const Plan first = plan(costmap.pose(20, 30), goal);
    Pose offset_pose = first.poses.at(first.poses.size() - 8);
    offset_pose.position[0] += 0.08;
    return plan(offset_pose, goal);
  };
  const Plan second = replan({});
  ASSERT_EQ(second.status, Status::found);
  EXPECT_LT(length(positions(second.poses)), 0.6);
  EXPECT_LE(distance(second.poses.back().position, goal.position), 0.15);
  EXPECT_NEAR(second.poses.back().yaw, goal.yaw, 0.15);
  EXPECT_GE(measure_min_radius(second), 0.799);
  EXPECT_GT(length(positions(replan({{"goal_tolerance", 0}, {"goal_yaw_tolerance", 0}}).poses)), 4);
}

TEST_F(Nav2Robot, RejectsADoorThatOnlyTheCentreFits) {
  add_door(46, 54);
  costmap.radius = 0.24;
  const Plan rejected = plan(costmap.pose(20, 20), costmap.pose(140, 70));
  EXPECT_NE(rejected.status, Status::found);
  EXPECT_NE(rejected.message.find("bottleneck"), std::string::npos) << rejected.message;
  // A robot that already stands in the door may leave it on the nearer side.
  EXPECT_EQ(plan(costmap.pose(81, 50), costmap.pose(140, 70)).status, Status::found);
}

TEST_F(Nav2Robot, RejectsALaneBetweenKeepOutZonesThatIsNarrowerThanTheBody) {
  costmap.paint({{50, 20, 0}, {110, 47, 0}}, cost::lethal);
  costmap.paint({{50, 54, 0}, {110, 100, 0}}, cost::lethal);
  EXPECT_EQ(plan().status, Status::found);
  costmap.paint({{50, 0, 0}, {110, 20, 0}}, cost::lethal);
  EXPECT_EQ(plan().status, Status::no_path);
}

TEST_F(Nav2Robot, MovesAGoalAtWhichOnlyTheCentreFits) {
  costmap.paint({{100, 0, 0}, {159, 100, 0}}, cost::lethal);
  const Plan result = plan(costmap.pose(20, 20), costmap.pose(98, 50));
  EXPECT_LE(result.poses.at(result.poses.size() - 1).position[0],
            costmap.pose(99.5, 0).position[0] - costmap.radius);
}

TEST_F(Nav2Robot, AGridPlannerRespectsTheFullFootprint) {
  // The inscribed circle fits the door, but the footprint does not at any heading.
  costmap = {.radius = 0.2};
  costmap.footprint = {{0.6, 0.6, 0}, {-0.2, 0.6, 0}, {-0.2, -0.2, 0}, {0.6, -0.2, 0}};
  for (const char* name : {"pareto", "astar"}) {
    configure({.planner = name});
    EXPECT_EQ(plan(costmap.pose(30, 50), costmap.pose(130, 50)).status, Status::found) << name;
  }
  add_door(44, 56);
  for (const char* name : {"pareto", "astar"}) {
    configure({.planner = name});
    const Plan rejected = plan(costmap.pose(30, 50), costmap.pose(130, 50));
    EXPECT_NE(rejected.status, Status::found) << name;
    EXPECT_TRUE(rejected.poses.empty()) << name;
  }
}

TEST_F(Nav2Robot, AGridPlannerRejectsATurnAtTheGoalThatSweepsAWall) {
  costmap = {.radius = 0.2, .footprint = box_footprint(1.2, 0.4)};
  costmap.add_obstacle({{0, 41, 0}, {159, 41, 0}});
  costmap.add_obstacle({{0, 59, 0}, {159, 59, 0}});
  configure({.planner = "astar"});
  EXPECT_NE(plan(costmap.pose(30, 50), costmap.pose(130, 50, 3)).status, Status::found);
}

TEST_F(Nav2Robot, AReplanContinuesTheHeading) {
  EXPECT_NEAR(plan(costmap.pose(20, 50, 0.4), costmap.pose(140, 50)).poses[0].yaw, 0.4, 0.1);
  EXPECT_NEAR(plan(costmap.pose(20, 50, 3), costmap.pose(140, 50)).poses[0].yaw, 0, 1e-9);
}

TEST_F(Nav2Robot, FollowsAFootprintThatChanges) {
  costmap = {.radius = 0.25};
  add_door(43, 57);
  const Pose start = costmap.pose(30, 30, 1.5);
  const Pose goal = costmap.pose(130, 70, -1);
  costmap.footprint = box_footprint(1, 0.5);
  const Plan result = plan(start, goal);
  ASSERT_EQ(result.status, Status::found) << result.message;
  EXPECT_TRUE(result.warnings.empty());
  EXPECT_EQ(result.poses.back().yaw, -1);
  // A load that protrudes on one side does not change the inscribed circle.
  costmap.footprint = {{0.5, 0.7, 0}, {-0.5, 0.7, 0}, {-0.5, -0.25, 0}, {0.5, -0.25, 0}};
  EXPECT_NE(plan(start, goal).status, Status::found);
  costmap.footprint = {};
  EXPECT_EQ(plan(start, goal).status, Status::found);
}

TEST_F(Nav2Robot, AFootprintMeetsItsHeadingOnlyWhereItCannotTurnInPlace) {
  costmap = {.radius = 0.25, .footprint = box_footprint(1, 0.5)};
  costmap.add_obstacle({{0, 20, 0}, {60, 20, 0}});
  const Pose goal = costmap.pose(130, 70);
  EXPECT_EQ(plan(costmap.pose(30, 28, 0.05), goal).poses.at(0).yaw, 0.05);
  EXPECT_NEAR(plan(costmap.pose(30, 70, 3), goal).poses.at(0).yaw, 0, 0.01);
}

TEST_F(Nav2Robot, RespectsSteeringConstraints) {
  const Pose start = costmap.pose(80, 50);
  const Pose goal = costmap.pose(60, 50);
  const auto measure_length = [](const Plan& result) { return length(positions(result.poses)); };
  configure({.options = {{"turning_radius", 0.6}}});
  const Plan forward = plan(start, goal);
  EXPECT_GT(measure_length(forward), 4);
  EXPECT_GT(measure_min_radius(forward), 0.59);
  configure({.options = {{"turning_radius", 0.6}, {"reverse", 1}}});
  EXPECT_NEAR(measure_length(plan(start, goal)), 1, 0.01);

  costmap.footprint = box_footprint(1, 0.5);
  configure({.options = {{"holonomic", 1}}});
  const Plan sideways = plan(start, costmap.pose(80, 65));
  EXPECT_NEAR(measure_length(sideways), 0.75, 0.01);
  for (const Pose& pose : sideways.poses) ASSERT_NEAR(pose.yaw, 0, 0.05);
}

TEST_F(Nav2Robot, RejectsInvalidConfiguration) {
  EXPECT_THROW(configure({.options = {{"turning_radius", -1}}}), Error);
  EXPECT_THROW(configure({.options = {{"turning_radius", 1}, {"holonomic", 1}}}), Error);
  EXPECT_THROW(configure({.planner = "pareto", .options = {{"turning_radius", 1}}}), Error);
  EXPECT_THROW(plan({{std::nan(""), 0, 0}}, costmap.pose(5, 5)), Error);
  EXPECT_THROW(configure({.options = {{"lookahead", -1}}}), Error);
  EXPECT_THROW(configure({.lowered_keepout_cost = 253}), Error);
}

}  // namespace
}  // namespace clearway_nav2
