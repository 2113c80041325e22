#include "search/hybrid_astar/obstacle_heuristic.hpp"

#include <gtest/gtest.h>

#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

TEST(ObstacleHeuristic, NeverDisconnectsEndsOfFeasiblePath) {
  int cut_count = 0;
  for (int seed = 0; seed < (uses_fewer_seeds() ? 4 : 40); ++seed) {
    Random random(seed);
    const Tunnel tunnel(random, 0.5);
    for (const bool is_enlarged : {false, true}) {
      MapOptions options = tunnel.map().options();
      // An enlarged robot must often be disconnected in the same tunnel.
      for (Point& corner : options.vehicle.footprint)
        corner = moved({}, corner, is_enlarged ? 1.5 : 1);
      const Map map(tunnel.grid, options);
      const DiscChecker checker(map);
      const CostField cost_field(checker, {ComfortBand::of(map)}, {});
      const FeasibleHeadings table(map.robot().body, {});
      const MotionModel motion_model(map, 10, 1);
      const Request& ends = tunnel.request;
      const Cancellation no_cancellation;
      ObstacleHeuristic heuristic(table, cost_field, motion_model,
                                  {LegEnd{Vec2::from_point(ends.start), ends.start_yaw},
                                   LegEnd{Vec2::from_point(ends.goal), ends.goal_yaw}},
                                  1 + seed % 3, no_cancellation);
      const bool is_cut = heuristic.find_cut().has_value();
      EXPECT_TRUE(is_enlarged || !is_cut) << "seed " << seed;
      cut_count += is_cut ? 1 : 0;
    }
  }
  EXPECT_GT(cut_count, uses_fewer_seeds() ? 0 : 15);
}

}  // namespace
}  // namespace clearway::testing
