// Every search and optimiser must evaluate costs in the actual direction of travel.
#include <gtest/gtest.h>

#include "search/any_angle/lazy_theta_star.hpp"
#include "search/hybrid_astar/hybrid_astar.hpp"
#include "search/hybrid_astar/obstacle_heuristic.hpp"
#include "smoothing/ilqr/ilqr.hpp"
#include "smoothing/polyline_optimiser.hpp"

namespace clearway::testing {
namespace {

/// A lane in which travel towards -x costs extra.
class OneWayLane final : public DirectionalCost {
 public:
  static constexpr double penalty = 10;
  static constexpr Box lane{{40, 25, 0}, {119, 54, 0}};

  [[nodiscard]] double weight(const Cell& cell, const Point& direction) const override {
    return lane.contains(cell) ? penalty * std::max(-direction[0], 0.0) : 0;
  }
  [[nodiscard]] bool is_uniform(const Box& box) const override {
    return !box.meets(lane) || box.within(lane) == box;
  }
};

class DirectedCost : public ::testing::Test {
 protected:
  static constexpr double scale = 10;
  static constexpr Point west{10, 40, 0};
  static constexpr Point east{150, 40, 0};

  const OneWayLane one_way{};
  const Cancellation cancellation{};
  const Map map{Grid(Shape(160, 80), Frame::cells()),
                {.border = Border::open, .vehicle = {box_footprint(6, 4), 8, true}}};
  const CostModel model{.band = ComfortBand::of(map), .directional = &one_way};
  const DiscChecker checker{map};
  const CostField field{checker, model, cancellation};
  const FootprintChecker body{map};
  const MotionModel motion_model{map, scale, 0.5};
  const FootprintCost footprint_cost{body, checker, motion_model, model, scale, cancellation};
};

TEST_F(DirectedCost, SegmentIsPenalisedOnlyAgainstLaneDirection) {
  EXPECT_NEAR(field.cost({west, east}), 140, 1e-6);
  EXPECT_NEAR(field.cost({east, west}), 140 + 80 * OneWayLane::penalty, 1e-6);
  EXPECT_NEAR(field.estimate_edge_cost(east, west, 3), field.cost({east, west}), 1e-6);
}

TEST_F(DirectedCost, FootprintCostDependsOnTravelNotHeading) {
  const Pose2 facing_east = Pose2::create({80, 40}, 0);
  const Motion ahead{10};
  const Motion back{-10};
  EXPECT_EQ(footprint_cost.map_cost(facing_east, {&ahead, 1}), 0);
  EXPECT_NEAR(footprint_cost.map_cost(facing_east, {&back, 1}), 100, 1e-6);
  EXPECT_EQ(footprint_cost.map_cost_ending_at(facing_east, ahead), 0);
  EXPECT_NEAR(footprint_cost.map_cost_ending_at(facing_east, back), 100, 1e-6);
}

TEST_F(DirectedCost, DiscUsesLaneForwardAndDetoursInReverse) {
  LazyThetaStar search;
  const auto compute_plan_cost = [&](const Point& from, const Point& to) {
    Legs curve{search.find(from, to, field, scale, cancellation, AdaptiveCells::Detail::coarse)};
    optimise_polyline(curve, {}, field, scale, cancellation);
    return field.cost(curve[0]);
  };
  EXPECT_NEAR(compute_plan_cost(west, east), 140, 0.5);
  // The length of the shortest detour around the lane.
  const double detour_length = 80 + 2 * std::hypot(30, 14.5);
  EXPECT_NEAR(compute_plan_cost(east, west), detour_length, 0.03 * detour_length);
}

TEST_F(DirectedCost, BothHybridAStarTreesUseDirectionOfTravel) {
  const MotionPrimitives primitives(motion_model, body.outline());
  const FeasibleHeadings headings(map.robot().body, cancellation);
  for (const auto& [from, to] : {std::pair{west, east}, {east, west}}) {
    const double yaw = from == west ? 0 : half_turn;
    const std::array ends{LegEnd{Vec2::from_point(from), yaw}, LegEnd{Vec2::from_point(to), yaw}};
    GuideHeuristic guide({from, {80, 79, 0}, to}, footprint_cost);
    ObstacleHeuristic heuristic(headings, field, motion_model, ends, 2, cancellation);
    // Both sides estimate the cost of the same path.
    EXPECT_NEAR(
        heuristic.estimate_root(from_start, Pose2::create(ends[0].position, yaw)).cost_to_go,
        heuristic.estimate_root(from_goal, Pose2::create(ends[1].position, yaw)).cost_to_go, 1);

    HybridAStar search(footprint_cost, primitives, ends, guide, &heuristic);
    ArcPath path = search.run(20'000, cancellation).value_or(ArcPath{});
    ASSERT_FALSE(path.motions.empty());
    EXPECT_NEAR(search.best_cost(), footprint_cost.cost(path), 1e-3);
    optimise_arc_path(path, {}, footprint_cost, cancellation);
    EXPECT_LT(footprint_cost.cost(path), from == west ? 141 : 165);
  }
}

}  // namespace
}  // namespace clearway::testing
