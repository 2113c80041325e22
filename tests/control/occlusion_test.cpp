#include <gtest/gtest.h>

#include "support/lidar_scenes.hpp"

namespace clearway {
namespace {

using testing::make_box;
using testing::make_metric_grid;

/// Drives a disc of 0.25 m at up to 1.5 m/s.
Drive drive_disc(const Grid& grid, Request request, const DriveOptions& options = {}) {
  request.limits = {.max_speed = 1.5, .max_acceleration = 1};
  request.limits.max_turn_rate = 1.5;
  Planner planner(Map(grid, {.robot_radius = 0.25}));
  return drive(planner, request, options);
}

double get_time_ratio(const Grid& grid, const Request& request) {
  return duration(drive_disc(grid, request).result.trajectory) /
         duration(
             drive_disc(grid, request, {.controller = {.occlusion_speed = 0}}).result.trajectory);
}

/// A corridor of 1.8 m, with a door of 1 m to a room.
Grid make_side_door() {
  return make_metric_grid(12, 5, {make_box(0, 1.8, 6, 1.9), make_box(7, 1.8, 12, 1.9)});
}
const Request along_corridor{.start = {1, 0.9, 0}, .goal = {11, 0.9, 0}};

TEST(Occlusions, RobotSlowsAndSwingsWideAtSideDoor) {
  const Trajectory rows = drive_disc(make_side_door(), along_corridor).result.trajectory;
  const TimedPose& at_door =
      *std::ranges::find_if(rows, [](const TimedPose& row) { return row.position[0] > 5.6; });
  EXPECT_LT(at_door.speed, 0.9);
  EXPECT_LT(at_door.position[1], 0.8);
  EXPECT_LT(get_time_ratio(make_side_door(), along_corridor), 1.4);
}

TEST(Occlusions, RobotNeverDrivesIntoEmergingPedestrian) {
  for (int step = 0; step < 8; ++step) {
    Request request = along_corridor;
    const double time = 2.5 + 0.35 * step;
    const double end_y = step % 2 == 0 ? 0.7 : 1;
    const double stop_time = time + (3.6 - end_y) / 1.6;
    request.moving = Traffic({testing::make_mover({{-2, 5, 3.6},
                                                   {time - 1, 5, 3.6},
                                                   {time, 6.4, 3.6},
                                                   {stop_time, 6.4, end_y},
                                                   {stop_time + 1, 6.4, end_y}})});
    const Drive outcome = drive_disc(make_side_door(), request, {.lidar = true});
    EXPECT_TRUE(outcome.arrived) << step;
    for (const TimedPose& row : outcome.result.trajectory) {
      if (row.time > stop_time + 1) break;
      const Vec2 separation = Vec2::from_point(
          offset(row.position, pose_at(request.moving[0].rows, row.time).position));
      if (separation.norm() >= 0.5) continue;
      EXPECT_LE(row.speed * Vec2::from_angle(row.yaw).dot(separation) / separation.norm(), 0.1)
          << step;
    }
  }
}

TEST(Occlusions, WallsSlitsAndThinPostsDoNotSlowTheRobot) {
  std::vector<Box> posts;
  for (int i = 2; i < 11; ++i) posts.push_back(make_box(i, 1.8, i + 0.1, 1.9));
  for (const std::vector<Box>& obstacles :
       {std::vector{make_box(0, 1.8, 12, 1.9)},
        {make_box(0, 1.8, 6, 1.9), make_box(6.2, 1.8, 12, 1.9)},
        {make_box(0, 1.8, 6, 5), make_box(6, 2, 7, 5), make_box(7, 1.8, 12, 5)},
        posts})
    EXPECT_LT(get_time_ratio(make_metric_grid(12, 5, obstacles), along_corridor), 1.01)
        << obstacles.size();
}

}  // namespace
}  // namespace clearway
