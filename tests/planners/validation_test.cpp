#include <gtest/gtest.h>

#include "support/grids.hpp"

namespace clearway::testing {
namespace {

/// Joins the ends by a straight line, whatever lies between them.
class StraightLine final : public Algorithm {
 public:
  Route search(const Map& /*map*/, const Query& query) override {
    return {{query.start, query.goal}};
  }
};

/// The same between exact positions.
class ExactStraightLine final : public ContinuousAlgorithm {
 public:
  PlanOutcome plan(const Map& /*map*/, const ContinuousQuery& query) override {
    return Solution{.poses = {Pose{query.waypoints().front()}, Pose{query.waypoints().back()}}};
  }
};

template <typename AlgorithmType>
Planner make_planner(const Map& map, bool whole_body) {
  Registry registry;
  registry.add({.name = "straight",
                .summary = {},
                .parameters = {},
                .create = [](const ParameterValues&) { return std::make_unique<AlgorithmType>(); },
                .whole_body = whole_body});
  return Planner(map, "straight", {}, registry);
}

Planner make_straight_planner(const Map& map, bool whole_body) {
  return whole_body ? make_planner<ExactStraightLine>(map, true)
                    : make_planner<StraightLine>(map, false);
}

TEST(Registry, RejectsAlgorithmThatDoesNotMatchItsInfo) {
  const Map map(make_metric_grid(4, 4, {}));
  EXPECT_THROW(make_planner<StraightLine>(map, true), Error);
  EXPECT_THROW(make_planner<ExactStraightLine>(map, false).plan({{1, 1}, {3, 3}}), Error);
}

TEST(Validation, RejectsARegisteredPlannersPathThroughAWall) {
  const Map map(make_metric_grid(10, 10, {make_box(5, 4, 5.1, 6)}), {.robot_radius = 0.2});
  for (const bool whole_body : {false, true}) {
    const Result result = make_straight_planner(map, whole_body).plan({{2, 5}, {8, 5}});
    ASSERT_EQ(result.status, Status::constraint_violated);
    EXPECT_TRUE(result.has_path());
    ASSERT_EQ(result.violations.size(), 1U);
    EXPECT_EQ(result.violations[0].constraint, Constraint::obstacle);
    EXPECT_NEAR(result.violations[0].position[0], 5.05, 0.11);
    EXPECT_EQ(Scorer(map).score(result).violations.at(0).notice.fact,
              result.violations[0].notice.fact);
    EXPECT_TRUE(make_straight_planner(map, whole_body).plan({{2, 3}, {8, 3}}).found());
  }
}

TEST(Validation, RejectsAReplanInAWindow) {
  const Grid grid = make_metric_grid(60, 60, {make_box(30, 29.5, 30.1, 30.5)});
  Request request{{29, 30}, {31, 30}};
  request.previous_cost = 2;
  const Result result = make_straight_planner(Map(grid, {.robot_radius = 0.2}), true).plan(request);
  EXPECT_EQ(result.status, Status::constraint_violated);
}

TEST(Validation, ATrajectoryMustContinueTheStartMotion) {
  const Map map(make_metric_grid(10, 10, {}));
  const Trajectory rows{{0, {5, 5}}, {0.1, {5.1, 5}}, {0.2, {5.2, 5}}};
  const auto count_violations = [&](const StartMotion& start) {
    const std::vector<Violation> violations =
        find_violations(map, Course{.trajectory = rows},
                        {.limits = {.max_speed = 1, .max_acceleration = 1}, .start_motion = start});
    return std::ranges::count(violations, Constraint::start_speed, &Violation::constraint);
  };
  EXPECT_EQ(count_violations({1, Point{1, 0, 0}}), 0);
  EXPECT_EQ(count_violations({0.95}), 0);
  EXPECT_EQ(count_violations({0}), 1);
  EXPECT_EQ(count_violations({-1}), 1);
  EXPECT_EQ(count_violations({1, Point{-1, 0, 0}}), 1);
}

TEST(Validation, FindsTheOverlapsThatTheExactSweepFinds) {
  std::array<int, 2> counts{};
  for_random_maps(150, [&](const Map& base_map, Random& random) {
    const bool is_box = base_map.shape().dims() == 2 && random.below(2) == 0;
    const Map map(base_map.grid(), {.robot_radius = is_box ? 0 : 0.3 + random.uniform(),
                                    .border = Border::blocked,
                                    .vehicle = {is_box ? box_footprint(2, 0.7) : Path{}}});
    for (int trial = 0; trial < 20; ++trial) {
      std::vector<Pose> poses{{random_position(random, map.shape()), 6 * random.uniform()}};
      if (check_body_at(map, poses).clearance < 0) continue;
      for (int step = 0; step < 3; ++step) {
        poses.push_back({between(poses.back().position, random_position(random, map.shape()), 0.1),
                         poses.back().yaw + random.uniform()});
      }
      const bool overlaps = check_body_at(map, poses).clearance < 0;
      ASSERT_EQ(std::ranges::any_of(find_violations(map, Course{.poses = poses}), is_overlap,
                                    &Violation::constraint),
                overlaps);
      ++counts[overlaps ? 1 : 0];
    }
  });
  EXPECT_GT(std::min(counts[0], counts[1]), 20);
}

}  // namespace
}  // namespace clearway::testing
