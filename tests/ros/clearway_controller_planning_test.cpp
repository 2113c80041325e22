// Planning for Clearway's controller.
#include "clearway/base/error.hpp"
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

class ClearwayControllerPlanning : public CostmapTest {
 protected:
  /// Adds a pedestrian's lethal cells to the middle of the straight line, with 2 s of detections at
  /// `speed`.
  void add_pedestrian(double speed) {
    costmap.add_obstacle({{78, 48, 0}, {82, 52, 0}});
    const clearway::Pose mark = costmap.pose(80, 50);
    std::vector<clearway::DetectionFrame> frames;
    for (int i = -20; i <= 0; ++i)
      frames.push_back({i * 0.1, {{{mark.position[0], mark.position[1] + speed * i * 0.1, 0}}}});
    planner.observe_detections(frames, 0);
  }
  /// Returns the maximum distance from the straight line, in metres.
  [[nodiscard]] double measure_deviation(const Plan& result) const {
    EXPECT_EQ(result.status, clearway::Status::found) << result.message;
    double maximum = 0;
    for (const clearway::Pose& pose : result.poses)
      maximum = std::max(maximum, std::abs(pose.position[1] - costmap.pose(0, 50).position[1]));
    return maximum;
  }
};

TEST_F(ClearwayControllerPlanning, IgnoresCellsAndInflationOfMovingPedestrian) {
  configure({.controller = ControllerKind::clearway});
  add_pedestrian(1);
  EXPECT_LT(measure_deviation(plan()), 0.1);
  // A replan, which may read only a window.
  costmap.add_obstacle({{78, 40, 0}, {82, 42, 0}});
  EXPECT_LT(measure_deviation(plan()), 0.1);
}

TEST_F(ClearwayControllerPlanning, AvoidsStationaryPedestrian) {
  configure({.controller = ControllerKind::clearway});
  add_pedestrian(0);
  EXPECT_GT(measure_deviation(plan()), 0.5);
}

TEST_F(ClearwayControllerPlanning, RetainsStaticObstacleUnderMovingPedestrian) {
  configure({.controller = ControllerKind::clearway});
  add_pedestrian(1);
  CostmapView view = costmap.view();
  // The lidar has marked only its near side.
  view.is_sensed = [&](const clearway::Point& position) {
    return position[0] < costmap.pose(80, 50).position[0];
  };
  planner.observe(view);
  EXPECT_GT(measure_deviation(planner.plan({costmap.pose(10, 50), costmap.pose(150, 50)})), 0.5);
}

TEST_F(ClearwayControllerPlanning, AvoidsMovingPedestrianWithOtherController) {
  add_pedestrian(1);
  EXPECT_GT(measure_deviation(plan()), 0.5);
}

TEST_F(ClearwayControllerPlanning, UsesLargerDefaultClearance) {
  costmap.add_obstacle({{78, 48, 0}, {82, 52, 0}});
  const double default_deviation = measure_deviation(plan());
  configure({.controller = ControllerKind::clearway});
  EXPECT_GT(measure_deviation(plan()), default_deviation + 0.15);
  configure({.options = {{"clearance", 0.72}}, .controller = ControllerKind::clearway});
  EXPECT_NEAR(measure_deviation(plan()), default_deviation, 0.05);
}

TEST(ControllerKind, ParsesEachName) {
  EXPECT_EQ(parse_controller_kind("auto"), ControllerKind::automatic);
  EXPECT_EQ(parse_controller_kind("clearway"), ControllerKind::clearway);
  EXPECT_EQ(parse_controller_kind("other"), ControllerKind::other);
  EXPECT_THROW((void)parse_controller_kind("mppi"), clearway::Error);
}

}  // namespace
}  // namespace clearway_nav2
