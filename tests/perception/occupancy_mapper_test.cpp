#include <gtest/gtest.h>

#include "perception/scan_coverage.hpp"
#include "support/lidar_scenes.hpp"

namespace clearway {
namespace {

using testing::count_occupied;
using testing::make_box;
using testing::make_metric_grid;
using testing::make_mover;
using testing::test_lidar;

Occupancy get_occupancy(const Grid& grid, const Point& position) {
  return grid.at(grid.shape().nearest_cell(grid.to_cells(position)));
}

TEST(ScanCoverage, MatchesWindingNumber) {
  Random random(3);
  std::vector<Vec2> polygon(90);
  for (int i = 0; i < 90; ++i)
    polygon[i] = Vec2{70.3, 20.6} + Vec2::from_angle(i * 0.0698) * random.between(1, 90);
  const Box box{{-3, 5, 0}, {140, 50, 0}};
  const BitGrid cells = perception::rasterise_coverage(polygon, box);
  box.for_each([&](const Cell& cell) {
    double angle = 0;
    Vec2 from = polygon.back() - Vec2::from_point(centre(cell));
    for (const Vec2& vertex : polygon) {
      const Vec2 to = vertex - Vec2::from_point(centre(cell));
      angle += std::atan2(from.cross(to), from.dot(to));
      from = to;
    }
    ASSERT_EQ(cells.at({cell[0] - box.low[0], cell[1] - box.low[1], 0}), angle > 1);
  });
}

TEST(OccupancyMapper, GrowsAndMatchesTheWorld) {
  const Grid world = make_metric_grid(40, 6, {make_box(5, 4, 6, 5), make_box(30, 1, 31, 2)});
  SimulatedLidar lidar = test_lidar;
  lidar.sees_border = false;
  OccupancyMapper mapper;
  for (int step = 0; step < 38; ++step)
    mapper.add_scan(lidar.scan(world, Pose2::create({38.51 - step, 3.02}, step), {}, step));
  const Grid& grid = mapper.grid();
  grid.occupied().for_each_set([&](const Cell& cell) {
    EXPECT_EQ(get_occupancy(world, grid.to_world(centre(cell))), Occupancy::occupied);
  });
  // Three sides of each box are visible, with 20 cells each.
  EXPECT_GE(count_occupied(grid, {5.5, 4.5, 0}, 1), 55);
  EXPECT_GE(count_occupied(grid, {30.5, 1.5, 0}, 1), 55);
  EXPECT_EQ(get_occupancy(grid, {30.5, 1.5, 0}), Occupancy::unknown);
  EXPECT_EQ(get_occupancy(grid, {20, 3, 0}), Occupancy::free);
  EXPECT_THROW(mapper.cover(Path{{1e4, 1e4, 0}}, 0), Error);
}

TEST(OccupancyMapper, UpsideDownSensorGivesTheSameMap) {
  LaserScan scan = test_lidar.scan(make_metric_grid(8, 6, {make_box(5, 4, 6, 5)}), {{2.01, 3.02}});
  OccupancyMapper upright;
  upright.add_scan(scan);
  std::ranges::reverse(scan.ranges);
  scan.angle_min += 719 * std::exchange(scan.angle_increment, -scan.angle_increment);
  OccupancyMapper inverted;
  inverted.add_scan(scan);
  EXPECT_EQ(inverted.grid().occupied(), upright.grid().occupied());
}

TEST(OccupancyMapper, ClearsMovedPalletAndRepairsFields) {
  const Grid before = make_metric_grid(10, 8, {make_box(5, 3, 6, 4)});
  const Grid after = make_metric_grid(10, 8, {make_box(2, 6, 3, 7)});
  OccupancyMapper with_prior{Map(before)};
  OccupancyMapper without_prior;
  without_prior.add_scan(test_lidar.scan(before, {{2.01, 3.52}}));
  with_prior.get_map().prepare();
  for (OccupancyMapper* mapper : {&with_prior, &without_prior}) {
    for (int step = 1; step <= 5; ++step)
      mapper->add_scan(test_lidar.scan(after, {{2.01, 3.52}}, {}, 0.1 * step));
    EXPECT_EQ(count_occupied(mapper->grid(), {5.5, 3.5, 0}, 1), 0);
    EXPECT_GE(count_occupied(mapper->grid(), {2.5, 6.5, 0}, 1), 19);
  }
  const Map repaired = with_prior.get_map();
  ASSERT_TRUE(repaired.has_clearance());
  const Map rebuilt(with_prior.grid());
  repaired.shape().box().for_each([&](const Cell& cell) {
    ASSERT_EQ(repaired.clearance().at(cell), rebuilt.clearance().at(cell));
  });
}

TEST(OccupancyMapper, RaysThatMissThinPostDoNotEraseIt) {
  const Grid world = make_metric_grid(12, 8, {});
  const Point post{9.02, 4.03, 0};
  const Traffic traffic({make_mover({{0, post[0], post[1]}, {99, post[0], post[1]}}, 0.01)});
  const SimulatedLidar lidar{.range_max = 20, .sees_border = true};
  OccupancyMapper mapper;
  mapper.add_scan(lidar.scan(world, {{8, 4.03}}, traffic, 0));
  for (int step = 1; step < 200; ++step) {
    // The sensor rests for ten scans at each pose.
    Random pose_random(step / 10);
    const Pose2 pose = Pose2::create({pose_random.between(1, 6), 4}, pose_random.uniform());
    mapper.add_scan(lidar.scan(world, pose, traffic, 0.1 * step));
    ASSERT_GE(count_occupied(mapper.grid(), post, 0.06), 1) << step;
  }
}

TEST(OccupancyMapper, DarkWallRemainsAsTheSensorRecedes) {
  const Grid world = make_metric_grid(12, 8, {make_box(9, 3, 9.2, 5)});
  SimulatedLidar lidar = test_lidar;
  lidar.sees_border = false;
  OccupancyMapper mapper;
  for (int step = 0; step < 70; ++step) {
    LaserScan scan = lidar.scan(world, {{7.5 - 0.1 * step, 4.02}}, {}, 0.1 * step);
    std::ranges::replace_if(scan.ranges, [](float range) { return range > 3; }, INFINITY);
    mapper.add_scan(scan);
  }
  EXPECT_EQ(count_occupied(mapper.grid(), {9, 4, 0}, 2), 40);
}

TEST(OccupancyMapper, ClearsMovedPalletWithNothingBehindIt) {
  SimulatedLidar lidar = test_lidar;
  lidar.sees_border = false;
  OccupancyMapper mapper;
  for (int step = 0; step < 25; ++step) {
    const Grid world =
        make_metric_grid(12, 8, std::vector<Box>(step < 5 ? 1 : 0, make_box(8, 3, 9, 4)));
    mapper.add_scan(lidar.scan(world, {{2.01, 3.52}}, {}, 0.1 * step));
    EXPECT_TRUE(step != 4 || mapper.grid().counts().occupied >= 15);
  }
  EXPECT_EQ(mapper.grid().counts().occupied, 0U);
}

TEST(OccupancyMapper, MovingObstaclesLeaveNoTrail) {
  const Grid world = make_metric_grid(12, 10, {});
  // The cylinder approaches, so its earlier positions stay in its shadow.
  const Traffic traffic(
      {make_mover({{0, 8, 5}, {4, 4, 5}}, 0.5), make_mover({{0, 4, 2}, {4, 8, 3}})});
  OccupancyMapper mapper;
  ScanTracker tracker;
  for (int step = 0; step <= 40; ++step) {
    const LaserScan scan = test_lidar.scan(world, {{2, 5}}, traffic, 0.1 * step);
    mapper.add_scan(scan, tracker.add_scan(scan));
  }
  EXPECT_EQ(count_occupied(mapper.grid(), {6, 5, 0}, 4.5), 0);
  EXPECT_GT(mapper.grid().counts().occupied, 300U);
}

TEST(OccupancyMapper, FollowsRep117) {
  LaserScan scan{.angle_min = -1.5,
                 .angle_increment = 0.01,
                 .range_min = 0.4,
                 .range_max = 3,
                 .ranges = std::vector<float>(300, INFINITY)};
  std::fill_n(scan.ranges.begin(), 100, NAN);
  std::fill_n(scan.ranges.begin() + 200, 100, -INFINITY);
  OccupancyMapper mapper;
  mapper.add_scan(scan);
  const auto get_polar = [&](double range, double angle) {
    return get_occupancy(mapper.grid(), (Vec2::from_angle(angle) * range).to_point());
  };
  EXPECT_EQ(get_polar(1, -1), Occupancy::unknown);
  EXPECT_EQ(get_polar(2.9, 0), Occupancy::free);
  EXPECT_EQ(get_polar(3.1, 0), Occupancy::unknown);
  EXPECT_EQ(get_polar(0.4, 1), Occupancy::occupied);
}

}  // namespace
}  // namespace clearway
