#include <gtest/gtest.h>

#include <set>

#include "support/lidar_scenes.hpp"

namespace clearway {
namespace {

using testing::make_box;
using testing::make_metric_grid;
using testing::make_mover;
using testing::test_lidar;

/// Adds the scans of a stationary sensor at (2, 5) in [first, last], at 10 Hz.
void add_scans(ScanTracker& tracker, const Grid& grid, const Traffic& traffic, double first,
               double last, const SimulatedLidar& lidar = test_lidar) {
  for (long step = std::lround(10 * first); step <= std::lround(10 * last); ++step)
    tracker.add_scan(lidar.scan(grid, {{2, 5}}, traffic, 0.1 * static_cast<double>(step)));
}

TEST(ScanTracker, TracksAnyShapeInAnyDirection) {
  const Grid grid = make_metric_grid(12, 10, {});
  for (const Point& velocity : Path{{1, 0, 0}, {-1, 0, 0}, {0, 1.4, 0}, {0.3, -0.4, 0}}) {
    const Point end = moved({6, 5, 0}, velocity, 2);
    for (const double radius : {0.25, 0.5, 0.0}) {
      MovingObstacle mover = make_mover({{0, 6, 5}, {2, end[0], end[1]}}, radius);
      if (radius == 0)
        mover.footprint = {{0.4, 0.25, 0}, {-0.4, 0.25, 0}, {-0.4, -0.25, 0}, {0.4, -0.25, 0}};
      ScanTracker tracker;
      add_scans(tracker, grid, Traffic({mover}), 0, 1.9);
      const std::vector<TrackedObstacle> tracks = tracker.tracks_at(2);
      SCOPED_TRACE(::testing::Message() << velocity[0] << "," << velocity[1] << " " << radius);
      ASSERT_EQ(tracks.size(), 1U);
      // Only the rear face of a receding box is visible.
      EXPECT_LT(distance(tracks[0].position, end), radius == 0 ? 0.45 : 0.2);
      EXPECT_LT(distance(tracks[0].velocity, velocity), 0.25);
    }
  }
}

TEST(ScanTracker, FindsSlowObjectThatRecedes) {
  for (const double radius : {0.25, 0.5}) {
    ScanTracker tracker;
    add_scans(tracker, make_metric_grid(12, 10, {}),
              Traffic({make_mover({{0, 7, 5}, {10, 9, 5}}, radius)}), 0, 1.5);
    ASSERT_EQ(tracker.tracks_at(1.5).size(), 1U) << radius;
    EXPECT_NEAR(tracker.tracks_at(1.5)[0].velocity[0], 0.2, 0.1);
  }
}

TEST(ScanTracker, EgoMotionAndPoseErrorCreateNoTrack) {
  Random random(1);
  std::vector<Box> obstacles{make_box(4, 6, 4.1, 10), make_box(7, 0, 7.1, 4)};
  for (int i = 0; i < 16; ++i) {
    const double x = random.between(0, 11);
    const double y = random.between(0, 3) + 6 * (i % 2);
    const double size = i < 8 ? 0.05 : 0.6;
    obstacles.push_back(make_box(x, y, x + size, y + size));
  }
  const Grid grid = make_metric_grid(12, 10, obstacles);
  for (const double error_scale : {0, 1}) {
    for (const SimulatedLidar& lidar : {test_lidar, SimulatedLidar{}}) {
      ScanTracker tracker;
      for (int step = 0; step < 100; ++step) {
        const double time = 0.1 * step;
        LaserScan scan = lidar.scan(grid, Pose2::create({1 + time, 5}, std::sin(time)), {}, time);
        scan.sensor_pose.position = moved(
            scan.sensor_pose.position, {random.normal(), random.normal(), 0}, 0.05 * error_scale);
        scan.sensor_pose.yaw += 0.035 * error_scale * random.normal();
        tracker.add_scan(scan);
        ASSERT_TRUE(tracker.tracks_at(time).empty()) << time << " " << lidar.beam_count;
      }
    }
  }
}

TEST(ScanTracker, PersonWhoStopsRemainsTracked) {
  const Traffic traffic({make_mover({{0, 5, 3}, {2, 5, 5}, {12, 5, 5}})});
  ScanTracker tracker;
  add_scans(tracker, make_metric_grid(12, 10, {}), traffic, 0, 10);
  const std::vector<TrackedObstacle> tracks = tracker.tracks_at(10);
  ASSERT_EQ(tracks.size(), 1U);
  EXPECT_LT(distance(tracks[0].position, Point{5, 5, 0}), 0.15);
  EXPECT_LT(norm(tracks[0].velocity), 0.05);
  EXPECT_GE(tracks[0].radius, 0.25);
}

TEST(ScanTracker, TrackSurvivesOcclusionAndEndsWithItsObject) {
  const Grid grid = make_metric_grid(12, 10, {make_box(4, 4.7, 4.3, 5.3)});
  const Traffic traffic({make_mover({{0, 6, 2}, {5, 6, 8}})});
  ScanTracker tracker;
  add_scans(tracker, grid, traffic, 0, 1.5);
  const std::uint64_t number = tracker.tracks_at(1.5).at(0).number;
  add_scans(tracker, grid, traffic, 1.6, 2.5);
  EXPECT_LT(distance(tracker.tracks_at(2.5).at(0).position, Point{6, 5, 0}), 0.4);
  add_scans(tracker, grid, traffic, 2.6, 4.5);
  ASSERT_EQ(tracker.tracks_at(4.5).size(), 1U);
  EXPECT_EQ(tracker.tracks_at(4.5)[0].number, number);
  add_scans(tracker, grid, traffic, 4.6, 5.6);
  EXPECT_TRUE(tracker.tracks_at(5.6).empty());
}

TEST(ScanTracker, TwoSensorsYieldOneTrack) {
  const Grid grid = make_metric_grid(12, 10, {});
  const Traffic traffic({make_mover({{0, 4, 7}, {4, 8, 7}})});
  SimulatedLidar lidar = test_lidar;
  lidar.field_of_view = 3.3;
  ScanTracker tracker;
  std::set<std::uint64_t> numbers;
  for (int step = 0; step <= 40; ++step) {
    for (const double yaw : {0.0, std::numbers::pi})
      tracker.add_scan(lidar.scan(grid, Pose2::create({6, 5}, yaw), traffic, 0.1 * step));
    for (const TrackedObstacle& track : tracker.tracks_at(0.1 * step)) numbers.insert(track.number);
  }
  EXPECT_EQ(numbers.size(), 1U);
  EXPECT_LT(distance(tracker.tracks_at(4).at(0).velocity, Point{1, 0, 0}), 0.25);
}

TEST(ScanTracker, FusesDetections) {
  ScanTracker tracker;
  add_scans(tracker, make_metric_grid(12, 10, {}), Traffic({make_mover({{0, 5, 3}, {2, 5, 5}})}), 0,
            2);
  tracker.add_detections({2, {{{5, 5, 0}, 0.4}, {{9, 9, 0}}}});
  const std::vector<TrackedObstacle> tracks = tracker.tracks_at(2);
  ASSERT_EQ(tracks.size(), 2U);
  EXPECT_EQ(tracks[0].radius, 0.4);
  EXPECT_NEAR(tracks[0].velocity[1], 1, 0.25);
  EXPECT_EQ(tracks[1].position, (Point{9, 9, 0}));
}

TEST(ScanTracker, StandingLegsAreBystandersOnlyAmongMovers) {
  const Grid grid = make_metric_grid(12, 10, {});
  const Traffic traffic({make_mover({{0, 4, 7}, {9, 4, 7}}), make_mover({{3, 5, 1}, {9, 5, 4}})});
  ScanTracker tracker;
  add_scans(tracker, grid, traffic, 0, 2.5);
  EXPECT_TRUE(tracker.find_bystanders(2.5).empty());
  add_scans(tracker, grid, traffic, 2.6, 5);
  ASSERT_EQ(tracker.find_bystanders(5).size(), 1U);
  EXPECT_LT(distance(tracker.find_bystanders(5)[0], Point{4, 7, 0}), 0.15);
}

TEST(LaserScan, RejectsInvalidMembers) {
  const LaserScan valid{
      .angle_increment = 0.01, .range_max = 5, .ranges = std::vector<float>(99, 1)};
  EXPECT_NO_THROW(valid.validate());
  for (void (*corrupt)(LaserScan&) : {+[](LaserScan& scan) { scan.time = NAN; },
                                      +[](LaserScan& scan) { scan.sensor_pose.yaw = INFINITY; },
                                      +[](LaserScan& scan) { scan.angle_increment = 0; },
                                      +[](LaserScan& scan) { scan.angle_increment = 1; },
                                      +[](LaserScan& scan) { scan.range_max = 0; },
                                      +[](LaserScan& scan) { scan.ranges.clear(); }}) {
    LaserScan scan = valid;
    corrupt(scan);
    EXPECT_THROW(ScanTracker().add_scan(scan), Error);
    EXPECT_THROW(OccupancyMapper().add_scan(scan), Error);
  }
}

TEST(LaserScan, ArbitraryRangesAreAccepted) {
  Random random(2);
  ScanTracker tracker;
  OccupancyMapper mapper;
  constexpr std::array<float, 6> special{NAN, INFINITY, -INFINITY, 0, -1, 1e30F};
  for (int step = 0; step < 60; ++step) {
    LaserScan scan{.time = random.between(0, 2),
                   .sensor_pose = {{random.normal(), random.normal(), 0}, random.normal()},
                   .angle_min = random.between(-6, 6),
                   .range_max = step % 2 == 0 ? 8 : INFINITY,
                   .ranges = std::vector<float>(2 + random.below(step % 3 == 0 ? 4 : 400))};
    scan.angle_increment =
        random.between(0.1, 9) * (step % 4 == 0 ? -1 : 1) / static_cast<double>(scan.ranges.size());
    for (float& range : scan.ranges)
      range = random.uniform() < 0.3 ? special[random.below(special.size())]
                                     : static_cast<float>(random.between(0, 4));
    mapper.add_scan(scan, tracker.add_scan(scan));
    for (const TrackedObstacle& track : tracker.tracks_at(scan.time))
      EXPECT_TRUE(std::isfinite(norm(track.position) + norm(track.velocity) + track.radius));
  }
  EXPECT_GT(mapper.grid().counts().occupied, 0U);
}

}  // namespace
}  // namespace clearway
