#include <gtest/gtest.h>

#ifndef CLEARWAY_WITH_OMPL
TEST(Ompl, IsInstalled) { GTEST_SKIP() << "OMPL is not installed"; }
#else
#include <ompl/base/ScopedState.h>
#include <ompl/base/spaces/DubinsStateSpace.h>
#include <ompl/base/spaces/ReedsSheppStateSpace.h>

#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

double compute_shortest_length(const ompl::base::StateSpacePtr& space, const Request& request) {
  ompl::base::ScopedState<> from(space);
  ompl::base::ScopedState<> to(space);
  from = {request.start[0], request.start[1], request.start_yaw.value_or(0)};
  to = {request.goal[0], request.goal[1], request.goal_yaw.value_or(0)};
  return space->distance(from.get(), to.get());
}

TEST(Ompl, FreeSpacePathMatchesDubinsOrReedsSheppLength) {
  Random random(5);
  for (int trial = 0; trial < 12; ++trial) {
    const double radius = std::array{0.3, 0.5, 1.5}[trial % 3];
    const bool reverses = trial % 2 == 0;
    ompl::base::StateSpacePtr space = std::make_shared<ompl::base::DubinsStateSpace>(radius);
    if (reverses) space = std::make_shared<ompl::base::ReedsSheppStateSpace>(radius);
    const Map map(make_metric_grid(24, 24, {}),
                  {.vehicle = {box_footprint(1, 0.5), radius, reverses}});
    Planner planner(map, "pilot", {{"reverse_weight", "0"}, {"smooth_steering", "false"}});
    for (int query = 0; query < (uses_fewer_seeds() ? 10 : 150); ++query) {
      const auto random_offset = [&](double max_value) {
        return max_value * (2 * random.uniform() - 1);
      };
      const double half_range = radius * (1 + query % 4);
      Request request{{12, 12}, {12 + random_offset(half_range), 12 + random_offset(half_range)}};
      request.start_yaw = random_offset(3.14);
      request.goal_yaw = random_offset(3.14);
      const Result result = planner.plan(request);
      // Chords are this much shorter than their arcs.
      ASSERT_NEAR(length(result.path) / compute_shortest_length(space, request), 1, 4e-4)
          << trial << ", " << query;
      if (query < 5) expect_steerable(map, request, result);
    }
  }
}

}  // namespace
}  // namespace clearway::testing
#endif
