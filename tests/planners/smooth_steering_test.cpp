// A first plan reserves curvature for tracking, and changes it continuously.
#include <gtest/gtest.h>

#include "support/steering_profile.hpp"
#include "support/swept_footprint.hpp"

namespace clearway::testing {
namespace {

/// Plans between seeded poses in the middle of an empty hall, and visits each path's profile.
template <typename Visit>
void for_open_trips(const Vehicle& vehicle, const Settings& settings, Visit visit) {
  const Map map(make_metric_grid(16, 16, {}), {.vehicle = vehicle});
  Planner planner(map, "pilot", settings);
  Random random(3);
  const auto sample_position = [&] {
    return Point{5 + 6 * random.uniform(), 5 + 6 * random.uniform(), 0};
  };
  for (int trip = 0; trip < (uses_fewer_seeds() ? 10 : 40); ++trip) {
    SCOPED_TRACE("trip " + std::to_string(trip));
    Request request{sample_position(), sample_position()};
    request.start_yaw = 6.28 * random.uniform();
    request.goal_yaw = 6.28 * random.uniform();
    const Result result = planner.plan(request);
    expect_steerable(map, request, result);
    visit(SteeringProfile(result.poses, vehicle.turning_radius));
  }
}

TEST(SmoothSteering, CarReservesCurvatureAndArrivesNearlyStraight) {
  for (const bool reverses : {false, true}) {
    int trips = 0;
    int with_reserve = 0;
    int straight = 0;
    for_open_trips({box_footprint(1, 0.5), 0.8, reverses}, {}, [&](const SteeringProfile& path) {
      ++trips;
      with_reserve += path.max_steering < 0.97 ? 1 : 0;
      straight += std::abs(path.last_steering) < 0.4 ? 1 : 0;
      EXPECT_LT(path.max_jump, 0.3);
      EXPECT_GT(path.shortest_leg, 0.25);
    });
    EXPECT_GE(with_reserve, 0.6 * trips);
    EXPECT_GE(straight, 0.9 * trips);
  }
}

TEST(SmoothSteering, CarUsesMaxCurvatureWhenDisabled) {
  for_open_trips({box_footprint(1, 0.5), 0.8, true}, {{"smooth_steering", "false"}},
                 [](const SteeringProfile& path) { EXPECT_NEAR(path.max_steering, 1, 1e-3); });
}

TEST(SmoothSteering, SmallLateralOffsetHasNoShortLegs) {
  const Map map(make_metric_grid(8, 8, {}), {.vehicle = {box_footprint(1, 0.5), 1, true}});
  const Request request{.start = {4, 4}, .goal = {4.5, 4.1}, .start_yaw = 0, .goal_yaw = 0};
  const auto measure_shortest_leg = [&](const Settings& settings) {
    const Result result = Planner(map, "pilot", settings).plan(request);
    expect_steerable(map, request, result);
    return SteeringProfile(result.poses, 1).shortest_leg;
  };
  EXPECT_LT(measure_shortest_leg({{"smooth_steering", "false"}}), 0.1);
  EXPECT_GT(measure_shortest_leg({}), 0.25);
}

TEST(SmoothSteering, CurvatureIsContinuousAtViaPoint) {
  const Map map(make_metric_grid(14, 10, {}), {.vehicle = {box_footprint(1, 0.5), 1}});
  const Request request{.start = {2, 3}, .goal = {12, 3}, .via = {{6, 7}, {8, 3}}, .start_yaw = 0};
  const Result result = Planner(map, "pilot").plan(request);
  expect_steerable(map, request, result);
  EXPECT_LT(SteeringProfile(result.poses, 1).max_jump, 0.3);
}

}  // namespace
}  // namespace clearway::testing
