// pilot in 3D, and bounds on the height for every planner.
#include <gtest/gtest.h>

#include "clearway/base/error.hpp"
#include "support/grids.hpp"
#include "support/swept_body.hpp"

namespace clearway::testing {
namespace {

/// A wall at x = 20 and 21 in a hall of 42 x 30 x 30 cells.
Grid make_wall_grid(const std::vector<Box>& openings) {
  Grid grid = make_grid(Shape(42, 30, 30), {{{20, 0, 0}, {21, 29, 29}}});
  for (const Box& opening : openings) grid.fill(opening, Occupancy::free);
  return grid;
}

Range get_height_range(const Path& path) {
  const auto [low, high] = std::minmax_element(
      path.begin(), path.end(), [](const Point& a, const Point& b) { return a[2] < b[2]; });
  return {(*low)[2], (*high)[2]};
}

TEST(Flight, WindowIsPassedIfWiderThanBodyElseProvenTooNarrow) {
  for (int width = 1; width <= 8; ++width) {
    const Grid grid = make_wall_grid({{{20, 9, 13}, {21, 8 + width, 12 + width + width % 3}}});
    const Request request{{6, 22, 7}, {35, 7, 23}};
    const Map passable_map(grid, {.robot_radius = width / 2.0 - 0.01});
    const Result result = Planner(passable_map, "pilot").plan(request);
    ASSERT_TRUE(result.found()) << width;
    EXPECT_GE(distance_to_obstacles(passable_map, result.path), width / 2.0 - 0.01 - 1e-6);
    const Result failed =
        Planner(Map(grid, {.robot_radius = width / 2.0 + 0.01}), "pilot").plan(request);
    EXPECT_EQ(failed.status, Status::no_path) << width;
    EXPECT_TRUE(message_contains(failed, "bottleneck at 2")) << failed.message;
  }
}

TEST(Flight, TunnelIsPassedAtAnyAngleWithHalfCellMargin) {
  const char* tunnel_count_text = std::getenv("CLEARWAY_TUNNELS");
  for (int seed = 0; seed < (tunnel_count_text != nullptr ? std::stoi(tunnel_count_text)
                             : uses_fewer_seeds()         ? 3
                                                          : 15);
       ++seed) {
    Random random(seed);
    const Shape shape(30, 28, 26);
    const double radius = 4 * random.uniform();
    Path bends;
    for (int i = 0; i < 4; ++i) bends.push_back(random_position(random, shape));
    const Path axis = subdivide(bends, 0.1);
    Grid grid = make_grid(shape, {shape.box()});
    for (const Point& position : axis) {
      const Cell middle = shape.nearest_cell(position);
      shape.grown({middle, middle}, static_cast<int>(radius) + 2).for_each([&](const Cell& cell) {
        Point gap = offset(centre(cell), position);
        for (double& part : gap) part = std::max(std::abs(part) - 0.5, 0.0);
        if (norm(gap) < radius + 0.51) grid.set(cell, Occupancy::free);
      });
    }
    const Map map(grid, {.robot_radius = radius, .border = Border::open});
    const Result result = Planner(map, "pilot").plan({bends.front(), bends.back()});
    EXPECT_TRUE(result.found()) << "seed " << seed << ": " << result.message;
    if (result.found() && tunnel_count_text == nullptr) {
      EXPECT_GE(distance_to_obstacles(map, result.path), radius - 1e-6);
    }
  }
}

TEST(Flight, ClimbWeightSelectsLevelDetour) {
  const Map map(make_wall_grid({{{20, 0, 12}, {21, 29, 29}}, {{20, 24, 0}, {21, 29, 29}}}),
                {.robot_radius = 1, .comfort = 3});
  const Request request{{4, 4, 4}, {37, 4, 4}};
  const Path over = Planner(map, "pilot").plan(request).path;
  const Path round = Planner(map, "pilot", {{"climb_weight", "4"}}).plan(request).path;
  EXPECT_GT(get_height_range(over).high, 12);
  EXPECT_LT(get_height_range(round).high, 4.3);
  EXPECT_GT(length(round), length(over));
}

TEST(Flight, ClimbWeightLowersUnavoidableAscent) {
  const Map map(make_wall_grid({{{20, 0, 12}, {21, 29, 29}}}), {.robot_radius = 1});
  double last = Cancellation::never;
  for (const char* weight : {"0", "3", "20"}) {
    const Result result =
        Planner(map, "pilot", {{"climb_weight", weight}}).plan({{2, 4, 4}, {39, 24, 4}});
    EXPECT_LT(get_height_range(result.path).high, last - 0.5) << weight;
    EXPECT_GE(distance_to_obstacles(map, result.path), 1 - 1e-6);
    last = get_height_range(result.path).high;
  }
}

TEST(Heights, ApplyToEveryPlannerAndToReferences) {
  int found = 0;
  for_random_queries(150, [&](const Map& open, const Cell& start, const Cell& goal) {
    if (open.shape().dims() == 2) return;
    const int low = std::max(std::min(start[2], goal[2]) - start[0] % 2, 0);
    const int high = std::max(start[2], goal[2]);
    MapOptions options = open.options();
    options.min_z = low - 0.3;
    options.max_z = high;
    const Map map(open.grid(), options);
    // The same map, with only the cells that the robot fits in, between the bounds, left free.
    Grid layers(open.shape(), Frame::cells());
    open.shape().box().for_each([&](const Cell& cell) {
      if (!open.fits(cell) || cell[2] < low || cell[2] > high)
        layers.set(cell, Occupancy::occupied);
    });
    const Request request{centre(start), centre(goal)};
    const Result shortest =
        Planner(Map(layers, {.touch_rule = options.touch_rule}), "astar").plan(request);
    for (const PlannerInfo& info : Registry::builtin().all()) {
      SCOPED_TRACE(info.name);
      Request planner_request = request;
      if (info.takes_preferences && start[1] % 2 == 0) planner_request.clearance = 4;
      const Result result = Planner(map, info.name).plan(planner_request);
      if (info.complete && !info.whole_body) {
        ASSERT_EQ(result.has_path(), shortest.found());
      }
      if (!result.found()) continue;
      ++found;
      EXPECT_GE(get_height_range(result.path).low, low - 0.3 - 1e-6);
      EXPECT_LE(get_height_range(result.path).high, high + 1e-6);
      const Score score = Scorer(map).score(result);
      EXPECT_TRUE(score.valid());
      EXPECT_EQ(score.min_clearance, Scorer(open).score(result).min_clearance);
      EXPECT_NEAR(score.shortest_length.value_or(0), length(shortest.path), 1e-6);
    }
  });
  EXPECT_GT(found, 30);
}

TEST(Heights, ApplyToEscapesMovedGoalsAndPreviousPaths) {
  int found = 0;
  for_random_maps(450, [&](const Map& open, Random& random) {
    const Shape& shape = open.shape();
    if (shape.size(2) < 6) return;
    MapOptions options = open.options();
    const Range bounds{1 + random.uniform(), shape.size(2) - 3 + random.uniform()};
    options.min_z = bounds.low;
    options.max_z = bounds.high;
    Request request{random_position(random, shape), random_position(random, shape)};
    for (Point* end : {&request.start, &request.goal})
      (*end)[2] = std::clamp((*end)[2], bounds.low, bounds.high);
    request.tolerance = 3;
    request.previous = {request.start, random_position(random, shape), request.goal};
    for (const char* name : {"pilot", "pareto"}) {
      const Result result = Planner(Map(open.grid(), options), name).plan(request);
      if (!result.found()) continue;
      ++found;
      const Range height_range = get_height_range(result.path);
      EXPECT_TRUE(bounds.holds(height_range.low, 1e-6) && bounds.holds(height_range.high, 1e-6))
          << name;
    }
  });
  EXPECT_GT(found, 0);
}

TEST(Heights, RejectRoutesEndpointsAndPathsOutOfBounds) {
  const Grid grid = make_wall_grid({{{20, 0, 12}, {21, 29, 29}}});
  const Map map(grid, {.robot_radius = 1, .min_z = 2, .max_z = 10});
  for (const char* name : {"pilot", "pareto"}) {
    Planner planner(map, name);
    const Result closed = planner.plan({{4, 4, 4}, {37, 4, 4}});
    EXPECT_EQ(closed.status, Status::no_path);
    EXPECT_TRUE(message_contains(closed, "at the heights that are allowed")) << closed.message;
    const Result above = planner.plan({{4, 4, 4}, {9, 4, 10.2}});
    EXPECT_EQ(above.status, Status::goal_outside);
    EXPECT_TRUE(message_contains(above, "above max_z of 10 cells")) << above.message;
  }
  EXPECT_FALSE(Scorer(map).score(Path{{4, 4, 4}, {6, 4, 1.9}, {9, 4, 4}}).valid());
  const std::vector<CellChange> door{{{20, 9, 5}, Occupancy::free}, {{21, 9, 5}, Occupancy::free}};
  EXPECT_EQ(map.updated(door).widest({4, 4, 4}, {37, 4, 4}), 1U);

  EXPECT_THROW(Map(grid, {.min_z = 3, .max_z = 2}), Error);
  EXPECT_THROW(Map(grid, {.min_z = 2.1, .max_z = 2.9}), Error);
  EXPECT_THROW(Map(grid, {.min_z = 40}), Error);
  EXPECT_THROW(Map(Grid(Shape(4, 4)), {.max_z = 2}), Error);
}

TEST(Heights, EndpointMayLieOnBoundWhenCellCentreExceedsIt) {
  const Map map(make_wall_grid({{{20, 20, 0}, {21, 29, 29}}}),
                {.robot_radius = 1, .min_z = 2.4, .max_z = 6.6});
  const Request request{{4, 4, 2.4}, {37, 4, 6.6}};
  EXPECT_EQ(get_height_range(Planner(map, "pilot").plan(request).path), (Range{2.4, 6.6}));
  EXPECT_EQ(get_height_range(Planner(map, "astar").plan(request).path), (Range{3, 6}));
}

}  // namespace
}  // namespace clearway::testing
