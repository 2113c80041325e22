#include <gtest/gtest.h>

#include <numbers>

#include "clearway/geometry/frame.hpp"
#include "clearway/geometry/twist.hpp"

namespace clearway::testing {
namespace {

TEST(Gear, MatchesPoseDirection) {
  for (const Gear gear : {Gear::reverse, Gear::in_place, Gear::forward}) {
    const Pose pose = Pose2{}.to_pose(gear);
    EXPECT_EQ(pose.direction, get_sign(gear));
    EXPECT_EQ(pose.gear(), gear);
    EXPECT_EQ((Motion{0.5 * pose.direction, 0, 1}.gear()), gear);
    EXPECT_EQ(get_opposite(gear), to_gear(-0.5 * pose.direction));
  }
}

TEST(Pose2, AdvancesAlongTheArcOfATwist) {
  const Motion quarter_circle = Twist{.forward = 2, .turn = 1}.to_motion(std::numbers::pi / 2);
  const Pose2 end = Pose2{}.advance(quarter_circle);
  EXPECT_NEAR((end.position - Vec2{2, 2}).norm(), 0, 1e-12);
  EXPECT_NEAR(Pose2{}.get_motion_to(end).forward, quarter_circle.forward, 1e-12);
}

TEST(Frame, ConvertsPosesDirectionsAndLengthsConsistently) {
  const Frame frame(0.5, {10, 20, 0}, 3);
  const Pose cell{{4, 1, 0}, 1, -1};
  const Pose world = frame.pose_to_world(cell, 2);
  EXPECT_NEAR(world.yaw, 4 - 2 * std::numbers::pi, 1e-12);
  const Pose restored = frame.pose_to_cells(world, 2);
  EXPECT_LT(distance(restored.position, cell.position), 1e-12);
  EXPECT_NEAR(wrapped_angle(restored.yaw), cell.yaw, 1e-12);
  EXPECT_EQ(restored.gear(), Gear::reverse);

  const Point step = offset(frame.to_world({}, 2), world.position);
  EXPECT_NEAR(norm(step), frame.length_to_world(norm(cell.position)), 1e-12);
  EXPECT_LT(distance(unit(step), frame.direction_to_world(unit(cell.position))), 1e-12);
  EXPECT_LT(distance(frame.direction_to_cells(unit(step)), unit(cell.position)), 1e-12);
}

}  // namespace
}  // namespace clearway::testing
