#include <gtest/gtest.h>

#include <numbers>

#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

constexpr double pi = std::numbers::pi;

/// Poses along moves of forward, sideways and turn, in 40 steps each.
std::vector<Pose> integrate_moves(const Pose& start, const std::vector<Point>& moves) {
  std::vector<Pose> poses{start};
  for (const Point& move : moves) {
    for (int step = 0; step < 40; ++step)
      poses.push_back(advance_pose(poses.back(), move[0] / 40, move[1] / 40, move[2] / 40));
  }
  return poses;
}

Map make_open_map(const Vehicle& vehicle) {
  return Map(make_metric_grid(10, 10, {}), {.vehicle = vehicle});
}

std::string join_violations(const Score& score) {
  std::string text;
  for (const Violation& violation : score.violations) text += violation.notice.fact + "\n";
  return text;
}

TEST(Driving, MeasuresThreePointTurnWithAndWithoutHeadings) {
  const std::vector<Pose> poses =
      integrate_moves({{3, 3}}, {{1, 0, 1}, {-0.8, 0, 1}, {1.5, 0, 1.1}});
  Scorer scorer(make_open_map({box_footprint(1, 0.5), 0.8, true}));
  for (const Score& score : {scorer.score_poses(poses), scorer.score(positions(poses))}) {
    const Driving driving = score.driving.value_or(Driving{});
    EXPECT_EQ(score.drivable, true) << join_violations(score);
    EXPECT_EQ(driving.cusps, 2U);
    EXPECT_NEAR(driving.reverse_length, 0.8, 1e-3);
    EXPECT_NEAR(driving.min_turning_radius, 0.8, 1e-2);
    EXPECT_LT(driving.max_slip_deg, 0.5);
  }
}

TEST(Driving, ReportsViolationOnlyForConstrainedVehicle) {
  struct Case {
    Point move;
    Vehicle infeasible_vehicle;
    Vehicle feasible_vehicle;
    std::string expected_message;
  };
  const Path box = box_footprint(1, 0.5);
  for (const Case& test_case : std::vector<Case>{
           {{0.5, 0, 1}, {box, 0.6}, {box, 0.5}, "bends to a radius of 0.5 m"},
           {{0, 0, 1}, {box, 0.6}, {box}, "turns in place at 4,3"},
           {{1, 1, 0}, {box, 0, true}, {box, 0, false, true}, "slips sideways by 45 degrees"},
           {{-1, 0, 0}, {box}, {box, 0, true}, "reverses at 4,3, for 1 m"}}) {
    const std::vector<Pose> poses = integrate_moves({{3, 3}}, {{1, 0, 0}, test_case.move});
    const Score rejected = Scorer(make_open_map(test_case.infeasible_vehicle)).score_poses(poses);
    EXPECT_TRUE(rejected.valid());
    EXPECT_EQ(rejected.drivable, false);
    EXPECT_NE(join_violations(rejected).find(test_case.expected_message), std::string::npos)
        << join_violations(rejected);
    EXPECT_EQ(Scorer(make_open_map(test_case.feasible_vehicle)).score_poses(poses).drivable, true)
        << test_case.expected_message;
  }
}

TEST(Driving, AcceptsPosesRoundedToMillimetres) {
  std::vector<Pose> poses = integrate_moves({{3, 3}, 0.3}, {{0.6, 0, 1.2}, {0.6, 0, -1.2}});
  for (Pose& pose : poses) {
    for (double* number : {&pose.position[0], &pose.position[1], &pose.yaw})
      *number = std::round(*number * 1000) / 1000;
  }
  const Score score = Scorer(make_open_map({box_footprint(1, 0.5), 0.5})).score_poses(poses);
  EXPECT_EQ(score.drivable, true) << join_violations(score);
}

TEST(Driving, SweepsTurnInPlaceAtCorner) {
  // A small obstacle that only a corner of the rotating body hits.
  const Map map(make_metric_grid(10, 10, {make_box(5.35, 5.35, 5.4, 5.4)}),
                {.vehicle = {box_footprint(1, 0.5)}});
  const Score score = Scorer(map).score(Path{{2, 5}, {5, 5}, {5, 8}});
  EXPECT_TRUE(score.valid());
  EXPECT_NEAR(score.driving.value_or(Driving{}).turn_in_place_deg, 90, 1e-6);
  EXPECT_LT(score.body_clearance, -0.02);
  EXPECT_EQ(score.drivable, false);
}

TEST(FootprintClearance, DetectsObstacleEnclosedByFootprint) {
  const Map map(make_metric_grid(10, 10, {make_box(5.7, 5, 5.75, 5.05)}),
                {.vehicle = {box_footprint(2, 0.6)}});
  EXPECT_LT(check_body_at(map, std::vector<Pose>{{{5, 5}, 0}}).clearance, -0.25);
  EXPECT_NEAR(check_body_at(map, std::vector<Pose>{{{5, 5}, pi / 2}}).clearance, 0.4, 1e-9);
}

TEST(FootprintClearance, IsZeroAtContact) {
  const Map map(make_metric_grid(10, 10, {make_box(0, 0, 10, 1)}),
                {.vehicle = {box_footprint(2, 0.6)}});
  EXPECT_EQ(check_body(map, Path{{2, 1.3}, {8, 1.3}}).clearance, 0);
  EXPECT_LT(check_body(map, Path{{2, 1.3}, {8, 1.299}}).clearance, 0);
}

TEST(FootprintClearance, EqualsBruteForce) {
  std::array<int, 2> counts{};
  for_random_maps(300, [&](const Map& base_map, Random& random) {
    const Vehicle vehicle = random_vehicle(random);
    if (base_map.shape().dims() == 3 || vehicle.footprint.empty()) return;
    const Map map(base_map.grid(), {.vehicle = vehicle});
    for (int trial = 0; trial < 4; ++trial) {
      std::vector<Pose> poses{{random_position(random, map.shape()), 6 * random.uniform()}};
      poses.push_back({between(poses[0].position, random_position(random, map.shape()), 0.2),
                       6 * random.uniform()});
      const double computed_gap = check_body_at(map, poses).clearance;
      const double sampled_gap =
          compute_gap_along(map, poses, std::max(computed_gap, 0.0) + 1, 100);
      // An upper bound on the travel of any point of the body between two samples.
      const double sampling_error = (distance(poses[0].position, poses[1].position) + pi * 7) / 200;
      EXPECT_LE(computed_gap, sampled_gap + 1e-4);
      EXPECT_GE(std::max(computed_gap, 0.0), sampled_gap - sampling_error);
      EXPECT_TRUE(sampled_gap > 0 || computed_gap < 0);
      ++counts[computed_gap > 0 ? 1 : 0];
    }
  });
  EXPECT_GT(std::min(counts[0], counts[1]), 3);
}

}  // namespace
}  // namespace clearway::testing
