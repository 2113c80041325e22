#include "clearway_nav2/zone_speed.hpp"

#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using namespace clearway;

class Nav2Zones : public CostmapTest {
 protected:
  [[nodiscard]] Zone make_zone(ZoneKind kind, const Box& box) const {
    const Point low = costmap.pose(box.low[0] - 0.5, box.low[1] - 0.5).position;
    const Point high = costmap.pose(box.high[0] + 0.5, box.high[1] + 0.5).position;
    return {"zone", kind, {low, {high[0], low[1], 0}, high, {low[0], high[1], 0}}};
  }
  [[nodiscard]] static double measure_min_distance(const Zone& make_zone, const Plan& plan) {
    double minimum = 1e9;
    for (const Pose& pose : plan.poses)
      minimum = std::min(minimum, make_zone.distance_from(pose.position));
    return minimum;
  }
};

TEST_F(Nav2Zones, ReplansFollowTheZonesAsTheyChangeAndTheCostmapRolls) {
  const Zone blocked = make_zone(ZoneKind::blocked, {{70, 30, 0}, {90, 70, 0}});
  EXPECT_LT(measure_min_distance(blocked, plan()), 0);
  planner.set_zones(ZoneSet({blocked}));
  for (int step = 0; step < 3; ++step) {
    EXPECT_GT(measure_min_distance(blocked, plan()), 0.5);
    costmap.origin[1] += 2 * Costmap::resolution;
    costmap.add_obstacle({{5 + step, 95, 0}, {5 + step, 95, 0}});
  }
  planner.set_zones({});
  EXPECT_LT(measure_min_distance(blocked, plan()), 0);
}

TEST_F(Nav2Zones, RejectsAGapBetweenBlockedZonesThatIsNarrowerThanTheBody) {
  planner.set_zones(ZoneSet({make_zone(ZoneKind::blocked, {{70, 0, 0}, {90, 47, 0}}),
                             make_zone(ZoneKind::blocked, {{70, 53, 0}, {90, 100, 0}})}));
  EXPECT_EQ(plan().status, Status::no_path);
}

TEST_F(Nav2Zones, WrongWayFailureNamesLane) {
  Zone lane = make_zone(ZoneKind::directed, {{70, -9, 0}, {90, 109, 0}});
  lane.direction = std::numbers::pi;
  planner.set_zones(ZoneSet({lane}));
  EXPECT_NE(plan().message.find("the DIRECTED zone 'zone'"), std::string::npos);
}

TEST_F(Nav2Zones, AStockControllersSpeedZoneRequiresMaxSpeed) {
  Zone slow = make_zone(ZoneKind::speed_limit, {{70, 30, 0}, {90, 70, 0}});
  slow.max_speed = 0.2;
  planner.set_zones(ZoneSet({slow}));
  EXPECT_THROW(plan(), Error);
  configure({.options = {{"max_speed", 0.5}}});
  EXPECT_EQ(plan().status, Status::found);
  configure({.controller = ControllerKind::clearway});
  EXPECT_EQ(plan().status, Status::found);
}

TEST_F(Nav2Zones, AKeepOutMaskAppliesWhileTheFilterLowersItsCost) {
  const Box wall{{70, 0, 0}, {72, 100, 0}};
  costmap.paint(wall, 200);
  EXPECT_EQ(plan().status, Status::found);
  std::vector<std::int8_t> values(costmap.shape.cells());
  wall.for_each([&](const Cell& cell) { values[costmap.shape.index(cell)] = 100; });
  planner.set_masks({{std::make_shared<FilterMask>(
      costmap.shape, Frame(Costmap::resolution, costmap.origin), values)}});
  EXPECT_EQ(plan().status, Status::no_path);
  EXPECT_EQ(plan(costmap.pose(72, 50), costmap.pose(140, 50)).status, Status::found);
}

TEST_F(Nav2Zones, KeepsRightInACorridor) {
  costmap.add_obstacle({{0, 25, 0}, {159, 25, 0}});
  costmap.add_obstacle({{0, 75, 0}, {159, 75, 0}});
  configure({.options = {{"keep", "right"}}});
  const Plan result = plan();
  EXPECT_LT(result.poses[result.poses.size() / 2].position[1],
            costmap.pose(0, 50).position[1] - 0.22);
}

TEST_F(Nav2Zones, SpeedLimitAppliesBeforeZoneOnPathOnly) {
  const ZoneSet zones({{.id = "slow",
                        .kind = ZoneKind::speed_limit,
                        .vertices = {{2, 0, 0}, {3, 0, 0}, {3, 1, 0}, {2, 1, 0}},
                        .max_speed = 0.2}});
  const auto get_speed_limit = [&](double x, double y) {
    return compute_speed_limit(zones, {x, y, 0}, subdivide({{0, y, 0}, {5, y, 0}}, 0.05), {0.25});
  };
  for (const double x : {1.5, 2.5, 3.2}) EXPECT_EQ(get_speed_limit(x, 0.5), 0.2) << x;
  for (const double x : {1.2, 3.3}) EXPECT_TRUE(std::isinf(get_speed_limit(x, 0.5))) << x;
  EXPECT_TRUE(std::isinf(get_speed_limit(2.5, 1.3)));
}

}  // namespace

}  // namespace clearway_nav2
