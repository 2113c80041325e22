// Zones and masks in `map` constrain the controller, whose rolling costmap is in `odom`.
#include "clearway_nav2/costmap_controller.hpp"
#include "costmap.hpp"

namespace clearway_nav2 {
namespace {

using namespace clearway;

/// The path runs along y = 3 in `map`, from x = 1 to x = 7.
class Nav2SiteRules : public ::testing::Test {
 protected:
  static constexpr double radius = 0.22;
  static constexpr double period = 0.05;
  static constexpr double resolution = 0.05;
  static constexpr int window_cells = 60;
  static constexpr Pose odom_in_map{{2.013, -1.3, 0}, 0.7};

  struct Sample {
    Point position;
    double speed;
  };

  static Point to_odom(const Point& position) {
    return Pose2::create(odom_in_map).inverse_transform(Vec2::from_point(position)).to_point();
  }
  static Zone make_zone(ZoneKind kind, double left, double bottom, double right, double top) {
    return {std::to_string(bottom),
            kind,
            {{left, bottom, 0}, {right, bottom, 0}, {right, top, 0}, {left, top, 0}}};
  }
  static SiteRules make_zone_rules(std::vector<Zone> zones) {
    return {ZoneSet(std::move(zones)), odom_in_map};
  }
  static SiteRules make_mask_rules(const std::function<int(const Point&)>& get_value,
                                   const std::optional<SpeedScale>& scale = {}) {
    const Shape shape(100, 60);
    const Frame frame(0.1);
    std::vector<std::int8_t> values;
    shape.box().for_each([&](const Cell& cell) {
      values.push_back(static_cast<std::int8_t>(get_value(frame.to_world(centre(cell), 2))));
    });
    return {.masks = {{std::make_shared<FilterMask>(shape, frame, values, scale), odom_in_map}}};
  }

  /// Returns the track in `map`. With `has_person`, a person stands on the path for 10 s.
  static std::vector<Sample> drive(const SiteRules& rules, bool has_person) {
    CostmapController controller;
    controller.set_site_rules(rules);
    controller.set_path({{{1, 3, 0}}, {{7, 3, 0}}});
    const std::vector<std::uint8_t> costs(std::size_t{window_cells} * window_cells);
    Plant plant = make_plant({{1, 3, 0}});
    const DriveState& robot = plant.state();
    std::vector<Sample> track;
    for (int step = 0; step < 700; ++step) {
      const double time = step * period;
      const Point position = to_odom(robot.pose.position.to_point());
      const auto get_origin = [&](int axis) {
        return (std::floor(position[axis] / resolution) - window_cells / 2.0) * resolution;
      };
      controller.observe({costs.data(), window_cells, window_cells, resolution, get_origin(0),
                          get_origin(1), radius});
      Observations observations{.frames = {{time}}, .path_frame = {to_odom({}), -odom_in_map.yaw}};
      if (has_person && time < 10)
        observations.frames[0].detections.push_back({to_odom({3.5, 3, 0})});
      const ControlResult control =
          controller
              .update({time, position, robot.pose.yaw - odom_in_map.yaw, robot.velocity},
                      observations)
              .control;
      if (control.status == ControlStatus::arrived) return track;
      plant.step(control.command);
      track.push_back({robot.pose.position.to_point(), robot.velocity.forward});
    }
    ADD_FAILURE() << "the robot has not arrived, and is at x = " << robot.pose.position.x;
    return track;
  }
  static double measure_deviation(const SiteRules& rules) {
    double max_deviation = 0;
    for (const Sample& sample : drive(rules, true))
      max_deviation = std::max(max_deviation, std::abs(sample.position[1] - 3));
    return max_deviation;
  }
  static double measure_max_speed(const SiteRules& rules, double left, double right) {
    double max_speed = 0;
    for (const auto& [position, speed] : drive(rules, false)) {
      if (position[0] >= left && position[0] <= right) max_speed = std::max(max_speed, speed);
    }
    return max_speed;
  }
};

TEST_F(Nav2SiteRules, SidestepsAPersonWithoutRules) {
  EXPECT_GT(measure_deviation({}), 0.6 - radius);
}

TEST_F(Nav2SiteRules, StaysBetweenBlockedZones) {
  EXPECT_LE(measure_deviation(make_zone_rules({make_zone(ZoneKind::blocked, 0, 0, 8, 2.4),
                                               make_zone(ZoneKind::blocked, 0, 3.6, 8, 6)})),
            0.6 - radius);
}

TEST_F(Nav2SiteRules, StaysOutOfAKeepOutMask) {
  EXPECT_LE(measure_deviation(make_mask_rules(
                [](const Point& position) { return std::abs(position[1] - 3) > 0.6 ? 100 : 0; })),
            0.6 - radius);
}

TEST_F(Nav2SiteRules, StaysOutOfOncomingLanes) {
  std::vector<Zone> lanes{make_zone(ZoneKind::directed, 0, 0, 8, 2.6),
                          make_zone(ZoneKind::directed, 0, 3.4, 8, 6)};
  for (Zone& lane : lanes) lane.direction = std::numbers::pi;
  EXPECT_LE(measure_deviation(make_zone_rules(lanes)), 0.4);
}

TEST_F(Nav2SiteRules, BrakesBeforeASpeedZone) {
  Zone slow = make_zone(ZoneKind::speed_limit, 3, 0, 4, 6);
  slow.max_speed = 0.2;
  EXPECT_NEAR(measure_max_speed(make_zone_rules({slow}), 3 - radius, 4 + radius), 0.19, 0.0101);
}

TEST_F(Nav2SiteRules, BrakesBeforeASpeedMask) {
  const SiteRules rules = make_mask_rules(
      [](const Point& position) { return std::abs(position[0] - 3.5) < 0.5 ? 60 : 0; },
      SpeedScale{});
  EXPECT_NEAR(measure_max_speed(rules, 3, 4), 0.19, 0.0101);
}

TEST_F(Nav2SiteRules, AMaskWithTheWrongValueCountIsAnError) {
  EXPECT_THROW(FilterMask(Shape(2, 2), Frame(1), std::vector<std::int8_t>(3)), Error);
}

TEST_F(Nav2SiteRules, LeavesTheLethalCellsOfALocalKeepOutFilter) {
  Costmap costmap;
  costmap.add_keepout({{0, 0, 0}, {30, 100, 0}});
  CostmapController controller;
  Plant plant = make_plant(costmap.pose(26, 50));
  const DriveState& robot = plant.state();
  controller.set_path({robot.pose.to_pose(), costmap.pose(60, 50)});
  for (int step = 0; step < 60; ++step) {
    controller.observe(costmap.view());
    plant.step(controller.update(plant.measure(step * period), {}).control.command);
  }
  EXPECT_GT(robot.pose.position.x, costmap.pose(31, 50).position[0] + radius);
}

}  // namespace
}  // namespace clearway_nav2
