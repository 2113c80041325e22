#include "workloads.hpp"

namespace clearway::benchmarks {
namespace {

Benchmark make_prepared_benchmark(const char* name, const Settings& settings = {},
                                  std::optional<double> clearance = {}) {
  return [=](benchmark::State& state, const Workload& workload) {
    Planner planner(Map(workload.grid), name, settings);
    planner.prepare();
    time_queries(state, workload, [&](const StartGoal& query) {
      return length(planner.plan({query.start, query.goal, clearance}).path);
    });
  };
}

/// Plans for a reversing box of 20 by 10 cells, with headings that vary by query.
Benchmark make_steered_benchmark(double turning_radius) {
  return [=](benchmark::State& state, const Workload& workload) {
    Planner planner(Map(workload.grid, {.vehicle = {box_footprint(20, 10), turning_radius, true}}),
                    "pilot");
    planner.prepare();
    time_queries(state, workload, [&](const StartGoal& query) {
      return length(planner
                        .plan({.start = query.start,
                               .goal = query.goal,
                               .tolerance = 20,
                               .start_yaw = query.goal[0],
                               .goal_yaw = query.start[0]})
                        .path);
    });
  };
}

/// As "pilot", with a trajectory. The limits are in cells, and those of a small robot at 5 cm.
void plan_with_timing(benchmark::State& state, const Workload& workload) {
  const MotionLimits limits{
      .max_speed = 20, .max_acceleration = 10, .max_lateral_acceleration = 10, .max_turn_rate = 1};
  Planner planner(Map(workload.grid, {.limits = limits}), "pilot");
  planner.prepare();
  time_queries(state, workload, [&](const StartGoal& query) {
    return length(planner.plan({query.start, query.goal}).path);
  });
}

/// Prepares a new robot on a minimal map. The benchmark's argument is its length in cells.
void prepare_robot(benchmark::State& state) {
  const auto size = static_cast<double>(state.range(0));
  for ([[maybe_unused]] const auto iteration : state) {
    const Map map(Grid(Shape(8, 8), Frame::cells()), {.vehicle = {box_footprint(size, size / 2)}});
    benchmark::DoNotOptimize(Planner(map, "pilot").prepare());
  }
}

void plan_from_raw_grid(benchmark::State& state, const Workload& workload) {
  time_queries(state, workload, [&](const StartGoal& query) {
    Planner planner(Map(Grid(workload.grid.shape(), workload.cells, Frame::cells())), "pareto");
    return length(planner.plan({query.start, query.goal}).path);
  });
}

}  // namespace

void add_query_benchmarks() {
  for (const auto* maps : {&get_robot_maps(), &get_movingai_maps()}) {
    add_benchmark("pareto", *maps, make_prepared_benchmark("pareto"));
    add_benchmark("pareto-clearance-10", *maps, make_prepared_benchmark("pareto", {}, 10));
    add_benchmark("pareto-raw-grid", *maps, plan_from_raw_grid);
    add_benchmark("pilot", *maps, make_prepared_benchmark("pilot"));
    add_benchmark("upp", *maps, make_prepared_benchmark("upp"));
    add_benchmark("astar", *maps, make_prepared_benchmark("astar"));
  }
  add_benchmark("pilot-timed", get_robot_maps(), plan_with_timing);
  add_benchmark("pilot-box", get_robot_maps(), make_steered_benchmark(0));
  add_benchmark("pilot-car", get_robot_maps(), make_steered_benchmark(10));
  benchmark::RegisterBenchmark("prepare-robot", prepare_robot)
      ->Arg(20)
      ->Arg(200)
      ->Arg(890)
      ->Unit(benchmark::kMillisecond);
  add_benchmark("astar-textbook", get_robot_maps(),
                make_prepared_benchmark("astar", {{"pruning", "none"}}));
}

}  // namespace clearway::benchmarks
