// tests/ros has the behaviour of OnlinePlanner on costmaps.
#include "clearway/planners/online_planner.hpp"

#include <gtest/gtest.h>

namespace clearway {
namespace {

/// A static map of 10 x 6 m with a pillar, which offers no window.
class StaticMapSource final : public MapSource {
 public:
  [[nodiscard]] const Shape& shape() const override { return map_.shape(); }
  [[nodiscard]] const Frame& frame() const override { return map_.frame(); }
  Map get_map(const Cancellation& /*cancellation*/) override { return map_; }
  std::optional<Map> get_window(const Box& /*box*/, const Cancellation& /*cancellation*/) override {
    ++window_request_count;
    return std::nullopt;
  }

  int window_request_count = 0;

 private:
  static Grid make_grid() {
    Grid grid(Shape(100, 60), Frame(0.1));
    grid.fill({{45, 25, 0}, {55, 35, 0}}, Occupancy::occupied);
    return grid;
  }

  Map map_{make_grid(), {.robot_radius = 0.2}};
};

TEST(OnlinePlanner, RequestsWindowOnlyWhileRouteIsCached) {
  StaticMapSource source;
  OnlinePlanner planner;
  const OnlineRequest request{.start = {{1.02, 3.01, 0}}, .goal = {{9.03, 3.04, 0}, 1}};
  const OnlinePlan plan = planner.plan(source, request);
  ASSERT_EQ(plan.status, Status::found) << plan.message;
  EXPECT_EQ(plan.poses.front().position, request.start.position);
  EXPECT_EQ(plan.poses.back(), request.goal);
  EXPECT_EQ(source.window_request_count, 0);

  EXPECT_EQ(planner.plan(source, request).status, Status::found);
  EXPECT_EQ(source.window_request_count, 1);
  planner.clear_routes();
  EXPECT_EQ(planner.plan(source, request).poses, plan.poses);
  EXPECT_EQ(source.window_request_count, 1);
}

}  // namespace
}  // namespace clearway
