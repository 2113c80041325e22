#include <gtest/gtest.h>

#include "clearway/simulation/lidar.hpp"
#include "clearway/simulation/pose_noise.hpp"
#include "support/grids.hpp"

namespace clearway {
namespace {

using testing::make_box;
using testing::make_metric_grid;

TEST(PoseNoise, HasConfiguredDeviation) {
  PoseNoise noise(0.03, 1);
  double squared_sum = 0;
  for (int step = 0; step < 20'000; ++step) {
    noise.advance(0.5);
    squared_sum += std::pow(noise.apply_to({}).position.x, 2);
  }
  EXPECT_NEAR(std::sqrt(squared_sum / 20'000), 0.03, 0.002);
  EXPECT_THROW(PoseNoise(-1, 1), Error);
}

TEST(SimulatedLidar, DetectsWallsWithinRange) {
  const Grid grid = make_metric_grid(10, 10, {make_box(6, 0, 6.5, 10)});
  const auto ranges =
      SimulatedLidar{8, 3}.scan(grid, Pose2::create({5, 5}, std::numbers::pi / 2)).ranges;
  EXPECT_NEAR(ranges[2], 1, 0.02);
  EXPECT_NEAR(ranges[3], std::numbers::sqrt2, 0.02);
  EXPECT_TRUE(std::isinf(ranges[4]));
  EXPECT_THROW((void)SimulatedLidar{0}.scan(grid, {}), Error);
}

TEST(SimulatedLidar, CylinderOccludesWallWhilePresent) {
  const Grid grid = make_metric_grid(10, 10, {make_box(6, 0, 6.5, 10)});
  const Traffic cylinders({{"a", {{0, {2, 1, 0}}, {2, {4, 1, 0}}}, 0.5}});
  const SimulatedLidar lidar{4, 10};
  const Pose2 pose{{1, 1}};
  std::vector<float> expected = lidar.scan(grid, pose).ranges;
  EXPECT_NEAR(expected[2], 5, 0.02);
  EXPECT_EQ(lidar.scan(grid, pose, cylinders, 3).ranges, expected);
  expected[2] = 1.5;
  EXPECT_EQ(lidar.scan(grid, pose, cylinders, 1).ranges, expected);
}

}  // namespace
}  // namespace clearway
