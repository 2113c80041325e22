// The controller drives the planner's paths when a keep-out filter is in both costmaps.
#include "clearway/metrics/body.hpp"
#include "clearway_nav2/costmap_controller.hpp"
#include "clearway_nav2/planner_grid.hpp"
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using namespace clearway;

class LocalKeepOut : public CostmapTest {
 protected:
  static constexpr int window_cells = 60;

  /// Returns the filter's mask, which has the cells of the global costmap.
  [[nodiscard]] std::shared_ptr<const FilterMask> make_mask() const {
    std::vector<std::int8_t> values;
    values.reserve(costmap.costs.size());
    for (const std::uint8_t value : costmap.costs)
      values.push_back(value == cost::lethal ? 100 : 0);
    return std::make_shared<FilterMask>(costmap.shape, Frame(Costmap::resolution, costmap.origin),
                                        values);
  }
  [[nodiscard]] bool is_in_zone(const Vec2& position) const {
    const Point cell = Frame(Costmap::resolution, costmap.origin).to_cells(position.to_point(), 2);
    return costmap.shape.covers(cell) &&
           costmap.costs[costmap.shape.index(costmap.shape.nearest_cell(cell))] == cost::lethal;
  }

  /// Follows the planner's path with a rolling costmap in `odom`, whose cells are lethal where the
  /// mask has a zone at their centre, as in Nav2. Once outside the zones, the body must stay
  /// outside.
  void expect_arrival(const Pose& start, const Pose& goal, const Pose& odom_in_map) {
    const Plan result = plan(start, goal);
    ASSERT_FALSE(result.poses.empty()) << result.message;
    const Pose2 odom = Pose2::create(odom_in_map);
    CostmapController controller;
    controller.set_goal_tolerances(0.25, 0.25);
    controller.set_site_rules({.costmap_pose = odom_in_map,
                               .masks = {{make_mask(), odom_in_map}},
                               .planner_grid = planner.tracker().frame()});
    controller.set_path(result.poses);
    Plant plant = make_plant(start);
    const Shape shape(window_cells, window_cells);
    std::vector<std::uint8_t> costs(shape.cells());
    CostmapController::UpdateResult update;
    CostmapTracker zone_tracker;
    zone_tracker.observe(costmap.view());
    const Map zones = zone_tracker.update_map({}, {});
    bool has_left_zone = false;
    for (int step = 0; step < 400 && !update.has_failed; ++step) {
      const DriveState& robot = plant.state();
      const double clearance = check_body_at(zones, std::array{robot.pose.to_pose()}).clearance;
      if (has_left_zone) {
        ASSERT_GE(clearance, 0) << "at step " << step;
      }
      has_left_zone = clearance >= 0;
      const Vec2 position = odom.inverse_transform(robot.pose.position);
      const auto get_origin = [](double value) {
        return (std::floor(value / Costmap::resolution) - window_cells / 2.0) * Costmap::resolution;
      };
      const Frame frame(Costmap::resolution, {get_origin(position.x), get_origin(position.y), 0});
      shape.box().for_each([&](const Cell& cell) {
        const Vec2 in_map = odom.transform(Vec2::from_point(frame.to_world(centre(cell), 2)));
        costs[shape.index(cell)] = is_in_zone(in_map) ? cost::lethal : 0;
      });
      CostmapView view{costs.data(),      window_cells,      window_cells,   Costmap::resolution,
                       frame.origin()[0], frame.origin()[1], costmap.radius, costmap.footprint};
      view.is_obstacle = [](const Point&) { return false; };
      controller.observe(view);
      update = controller.update(
          {step * 0.05, position.to_point(), robot.pose.yaw - odom.yaw, robot.velocity},
          {.path_frame = {odom.inverse_transform({}).to_point(), -odom.yaw}});
      if (update.control.status == ControlStatus::arrived) return;
      plant.step(update.control.command);
    }
    ADD_FAILURE() << to_string(update.control.status) << " at " << plant.state().pose.position.x
                  << ", " << plant.state().pose.position.y << ": " << update.control.message;
  }

  static constexpr Pose rotated_odom{{2.013, -1.3, 0}, 0.7};
  static constexpr Pose shifted_odom{{0.013, -0.031, 0}, 0.02};
};

TEST_F(LocalKeepOut, PassesGapThatBarelyFits) {
  costmap.add_keepout({{60, 0, 0}, {70, 45, 0}});
  costmap.add_keepout({{60, 56, 0}, {70, 100, 0}});
  expect_arrival(costmap.pose(50, 48), costmap.pose(80, 52), rotated_odom);
}

TEST_F(LocalKeepOut, ReachesGoalThatThePlannerMovedToTheBoundary) {
  costmap.add_keepout({{60, 20, 0}, {100, 80, 0}});
  expect_arrival(costmap.pose(40, 50), costmap.pose(60, 55), shifted_odom);
}

TEST_F(LocalKeepOut, LeavesZoneAlongThePlannersPath) {
  costmap.add_keepout({{20, 20, 0}, {60, 80, 0}});
  expect_arrival(costmap.pose(52, 50), costmap.pose(75, 55), rotated_odom);
}

class LocalKeepOutForBox : public LocalKeepOut {
 protected:
  LocalKeepOutForBox() {
    costmap.footprint = {{0.35, 0.22, 0}, {-0.35, 0.22, 0}, {-0.35, -0.22, 0}, {0.35, -0.22, 0}};
  }
};

TEST_F(LocalKeepOutForBox, PassesNarrowCorridor) {
  costmap.add_keepout({{60, 0, 0}, {80, 45, 0}});
  costmap.add_keepout({{60, 57, 0}, {80, 100, 0}});
  expect_arrival(costmap.pose(45, 45), costmap.pose(95, 55), rotated_odom);
}

TEST_F(LocalKeepOutForBox, LeavesZone) {
  costmap.add_keepout({{20, 20, 0}, {60, 80, 0}});
  expect_arrival(costmap.pose(52, 50, 4), costmap.pose(95, 55), rotated_odom);
}

TEST(PlannerGrid, ResamplingCoversEveryObstacleAndStaysInTheCostmap) {
  Grid grid(Shape(60, 40), Frame(0.05, {1, 2, 0}));
  grid.set({33, 18, 0}, Occupancy::occupied);
  const Map map(grid, {.robot_radius = 0.22});
  for (const double yaw : {0.0, 0.02, 0.785, -2.0}) {
    const std::optional<Map> resampled = resample_obstacles(map, Frame(0.05), {{0.013, 1, 0}, yaw});
    ASSERT_TRUE(resampled);
    const Grid& window = resampled->grid();
    for (const double x : {-0.49, 0.0, 0.49}) {
      for (const double y : {-0.49, 0.0, 0.49}) {
        const Point position = window.to_cells(grid.to_world(Point{33 + x, 18 + y, 0}));
        EXPECT_EQ(window.at(window.shape().nearest_cell(position)), Occupancy::occupied);
      }
    }
    EXPECT_LE(window.counts().occupied, 9U);
    EXPECT_GE(window.shape().size(0), 27);
    window.shape().box().for_each(
        [&](const Cell& cell) { EXPECT_TRUE(grid.covers({window.to_world(centre(cell))})); });
  }
  EXPECT_FALSE(resample_obstacles(map, Frame(0.05), {{0.15, -1, 0}, 0}));
}

}  // namespace
}  // namespace clearway_nav2
