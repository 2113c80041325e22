#include "perception/pedestrian_groups.hpp"

#include <gtest/gtest.h>

#include "clearway/base/error.hpp"

namespace clearway::perception {
namespace {

/// Returns the group velocity of a track at the origin with velocity (1, 0), given one neighbour.
Point compute_group_velocity(const Point& position, const Point& velocity,
                             double units_per_metre = 1) {
  const std::vector<TrackedObstacle> tracks{
      {0, {}, {units_per_metre, 0, 0}},
      {1, moved({}, position, units_per_metre), moved({}, velocity, units_per_metre)}};
  return moved({}, average_group_velocities(tracks, units_per_metre / 2)[0].velocity,
               1 / units_per_metre);
}

TEST(PedestrianGroups, AveragesVelocitiesWithinGroup) {
  const Point velocity = compute_group_velocity({0, 0.6, 0}, {1, 0.2, 0});
  EXPECT_DOUBLE_EQ(velocity[0], 1);
  EXPECT_GT(velocity[1], 0.06);
  EXPECT_LT(velocity[1], 0.1);
  EXPECT_LT(distance(compute_group_velocity({0, 0.6, 0}, {1, 0.2, 0}, 20), velocity), 1e-12);
}

TEST(PedestrianGroups, IgnoresDistantAndDissimilarTracks) {
  const Point unchanged_velocity{1, 0, 0};
  EXPECT_EQ(compute_group_velocity({0, 4, 0}, {1, 0.2, 0}), unchanged_velocity);
  for (const Point& velocity : {Point{-1, 0, 0}, Point{0, 1, 0}, Point{}})
    EXPECT_LT(distance(compute_group_velocity({0, 0.6, 0}, velocity), unchanged_velocity), 0.04);
}

TEST(PedestrianGroups, RespectsCancellation) {
  const std::vector<TrackedObstacle> tracks(2);
  const Cancellation cancellation(Cancellation::never, [] { return true; });
  EXPECT_THROW(average_group_velocities(tracks, 0.5, cancellation), Interrupted);
}

}  // namespace
}  // namespace clearway::perception
