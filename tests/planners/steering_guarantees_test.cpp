// What pilot guarantees for any robot, on random maps.
#include <gtest/gtest.h>

#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

std::optional<double> sample_optional_yaw(Random& random) {
  return random.below(3) == 0 ? std::nullopt : std::optional(6.28 * random.uniform() - 3.14);
}

TEST(SteeringGuarantees, EveryPathCanBeDrivenAndOverlapsNothing) {
  int found = 0;
  for_random_maps(120, [&](const Map& base_map, Random& random) {
    if (base_map.shape().dims() == 3) return;
    Map map(base_map.grid(), {.robot_radius = random.below(3) == 0 ? 0 : 1.3,
                              .border = random.below(3) == 0 ? Border::open : Border::blocked,
                              .vehicle = random_vehicle(random)});
    if (random.below(4) == 0)
      map = map.with_costs(std::vector<CostChange>{{random_cell(random, map.shape()), 1}});
    if (random.below(4) == 0) {
      BitGrid forbidden(map.shape());
      forbidden.set(random_cell(random, map.shape()), true);
      map = map.forbidding(forbidden);
    }
    Planner planner(map, "pilot");
    for (int attempt = 0, planned_count = 0; attempt < 12 && planned_count < 2; ++attempt) {
      Request request{random_position(random, map.shape()), random_position(random, map.shape())};
      request.start_yaw = sample_optional_yaw(random);
      request.goal_yaw = sample_optional_yaw(random);
      if (random.below(4) == 0) request.via = {random_position(random, map.shape())};
      if (request.via.empty() && random.below(3) == 0) request.tolerance = 3;
      const Result result = planner.plan(request);
      if (result.status == Status::start_blocked || result.status == Status::goal_blocked) continue;
      ++planned_count;
      if (!result.found()) break;
      ++found;
      expect_steerable(map, request, result);
      if (planned_count == 2) {
        EXPECT_EQ(result.poses, Planner(map, "pilot").plan(request).poses);
      }
    }
  });
  EXPECT_GT(found, uses_fewer_seeds() ? 3 : 40);
}

TEST(SteeringGuarantees, PathIsFoundThroughTunnelWithOneCellMargin) {
  for (int seed = 0; seed < (uses_fewer_seeds() ? 3 : 40) && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Random random(seed);
    const Tunnel tunnel(random, 1);
    const Map map = tunnel.map();
    expect_steerable(map, tunnel.request, Planner(map, "pilot").plan(tunnel.request));
  }
}

}  // namespace
}  // namespace clearway::testing
