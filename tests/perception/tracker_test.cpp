#include <gtest/gtest.h>

#include "support/grids.hpp"

namespace clearway {
namespace {

constexpr double frame_period = 0.1;

TEST(Tracker, EstimatesVelocityAndNoiseWithDropouts) {
  Random random(1);
  Tracker tracker;
  double squared_error = 0;
  for (int i = 0; i < 200; ++i) {
    const double time = i * frame_period;
    DetectionFrame frame{time};
    if (i == 0 || random.uniform() > 0.1)
      frame.detections.push_back(
          {{time + 0.05 * random.normal(), -0.5 * time + 0.05 * random.normal(), 0}});
    tracker.update(frame);
    const std::vector<TrackedObstacle> tracks = tracker.tracks_at(time);
    ASSERT_EQ(tracks.size(), 1U);
    ASSERT_EQ(tracks[0].number, 0U);
    if (i >= 100) squared_error += std::pow(distance(tracks[0].velocity, Point{1, -0.5, 0}), 2);
  }
  // Finite differences of single detections would have an error of 1 m/s.
  EXPECT_LT(std::sqrt(squared_error / 100), 0.35);
  EXPECT_NEAR(tracker.noise(), 0.05, 0.02);
}

TEST(Tracker, PreservesIdentityOfCrossingTracks) {
  Tracker tracker;
  for (int i = 0; i <= 40; ++i) {
    const double time = i * frame_period;
    DetectionFrame frame{time, {{{time - 2, 0, 0}}, {{2 - time, 0.1, 0}}}};
    if (i % 2 == 1) std::ranges::reverse(frame.detections);
    tracker.update(frame);
  }
  const std::vector<TrackedObstacle> tracks = tracker.tracks_at(5);
  ASSERT_EQ(tracks.size(), 2U);
  EXPECT_LT(distance(tracks[0].position, Point{3, 0, 0}), 0.02);
  EXPECT_LT(distance(tracks[1].position, Point{-3, 0.1, 0}), 0.02);
}

TEST(Tracker, UsesDetectorIdsAndVelocities) {
  Tracker tracker;
  tracker.update({0, {{{0, 0, 0}, 0.3, "a", Point{1, 0, 0}}, {{0.2, 0, 0}, 0.3, "b"}}});
  EXPECT_LT(distance(tracker.tracks_at(1)[0].position, Point{1, 0, 0}), 1e-9);
  // Each detection is now nearer to the other track's prediction.
  tracker.update({0.1, {{{0.1, 0, 0}, 0.4, "b"}, {{0.2, 0, 0}, 0.3, "a"}}});
  const std::vector<TrackedObstacle> tracks = tracker.tracks_at(0.1);
  ASSERT_EQ(tracks.size(), 2U);
  EXPECT_EQ(tracks[1].radius, 0.4);
  EXPECT_LT(tracks[1].velocity[0], 0);
}

TEST(Tracker, LateFrameDoesNotBiasPosition) {
  Tracker tracker;
  for (int i = 0; i <= 20; ++i) tracker.update({i * frame_period, {{{i * frame_period, 0, 0}}}});
  tracker.update({1.7, {{{1.7, 0, 0}}}});
  const std::vector<TrackedObstacle> tracks = tracker.tracks_at(2);
  ASSERT_EQ(tracks.size(), 1U);
  EXPECT_NEAR(tracks[0].position[0], 2, 0.01);
}

TEST(Tracker, DeletesUnmatchedTrack) {
  Tracker tracker;
  tracker.update({0, {{{1, 1, 0}}}});
  tracker.update({0.3});
  EXPECT_EQ(tracker.tracks_at(0.3).size(), 1U);
  EXPECT_TRUE(tracker.tracks_at(3).empty());
  tracker.update({1});
  EXPECT_TRUE(tracker.tracks_at(1).empty());
}

TEST(Tracker, InvalidFrameLeavesStateUnchanged) {
  Tracker tracker;
  EXPECT_THROW(tracker.update({0, {{{1, 1, 0}}, {{std::nan(""), 0, 0}}}}), Error);
  EXPECT_THROW(tracker.update({0, {{{1, 1, 0}, -1}}}), Error);
  EXPECT_THROW(tracker.update({std::nan("")}), Error);
  EXPECT_TRUE(tracker.tracks_at(0).empty());
}

}  // namespace
}  // namespace clearway
