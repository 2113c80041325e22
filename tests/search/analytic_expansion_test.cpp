#include "search/hybrid_astar/analytic_expansion.hpp"

#include <gtest/gtest.h>

#include "base/infinity.hpp"
#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

TEST(AnalyticExpansion, ConnectionsReachGoalAndAreFeasible) {
  Random random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const Vehicle vehicle = random_vehicle(random);
    const MotionModel motion_model(Map(Grid(), {.vehicle = vehicle}), 10, 2 * random.uniform());
    // Integer multiples of the radius and of 45 degrees produce segments of length 0.
    const auto random_multiple = [&](double unit) {
      return unit * (trial % 2 == 0 ? random_int(random, -4, 4) : 8 * random.uniform() - 4);
    };
    const Pose from{{random_multiple(1), random_multiple(1)}, random_multiple(half_turn / 4)};
    Pose to = advance_pose(from, random_multiple(motion_model.min_radius),
                           random_multiple(motion_model.min_radius), 0);
    to.yaw = random_multiple(half_turn / 4);
    const ConnectionEnds connection_ends{Pose2::create(from), Pose2::create(to)};
    const AnalyticExpansion connections(motion_model, connection_ends, CuspPolicy::with_cusps,
                                        infinity);
    ASSERT_NE(connections.begin(), connections.end());
    for (const Connection& connection : connections) {
      Pose pose = from;
      for (const Motion& motion : connection.motions()) {
        ASSERT_LE(std::abs(motion.turn) * vehicle.turning_radius, motion.length() + 1e-9);
        ASSERT_TRUE(motion.forward >= 0 || vehicle.may_reverse()) << "trial " << trial;
        ASSERT_TRUE(motion.sideways == 0 || vehicle.holonomic);
        pose = advance_pose(pose, motion.forward, motion.sideways,
                            std::abs(motion.turn) < 1e-9 ? 0 : motion.turn);
      }
      ASSERT_LT(distance(pose.position, to.position), 1e-4) << "trial " << trial;
      ASSERT_NEAR(wrapped_angle(pose.yaw - to.yaw), 0, 1e-5) << "trial " << trial;
    }
  }
}

}  // namespace
}  // namespace clearway::testing
