// Benchmarks on very large maps.
#include <unistd.h>

#include <fstream>

#include "clearway/base/parallel.hpp"
#include "clearway/grid/random.hpp"
#include "clearway/io/map_file.hpp"
#include "site.hpp"
#include "workloads.hpp"

namespace clearway::benchmarks {
namespace {

/// `pilot` gets a robot radius of 4.4 cells: 0.22 m on cells of 5 cm.
MapOptions make_map_options(std::string_view planner) {
  return {.robot_radius = planner == robot_planner ? 4.4 : 0};
}

void plan_across(benchmark::State& state, Grid grid, const char* name) {
  const auto cells = static_cast<double>(grid.shape().cells());
  const Request request = make_diagonal_request(grid.shape());
  const Result result = Planner(Map(std::move(grid), make_map_options(name)), name).plan(request);
  if (!result.found()) state.SkipWithError(result.message.c_str());
  state.counters["prepare_ms"] = result.prepare_ms;
  state.counters["plan_ms"] = result.plan_ms;
  state.counters["bytes_per_cell"] = take_peak_bytes() / cells;
}

void load_and_plan(benchmark::State& state, const char* name) {
  const auto file = std::filesystem::temp_directory_path() /
                    ("clearway-site-" + std::to_string(getpid()) + ".pgm");
  {
    const Grid grid = make_site(Shape(13500, 8450));
    std::ofstream image(file, std::ios::binary);
    image << "P5 13500 8450 255\n";
    grid.shape().box().for_each([&](const Cell& cell) {
      image.put(grid.occupied().at({cell[0], 8449 - cell[1], 0}) ? '\0' : '\xFE');
    });
  }
  take_peak_bytes();
  while (state.KeepRunning()) plan_across(state, load_map(file, {.cells = true}).grid, name);
  std::filesystem::remove(file);
}

void plan_voxels(benchmark::State& state, const char* name) {
  const Grid grid = make_site(Shape(900, 400, 256));
  take_peak_bytes();
  while (state.KeepRunning()) plan_across(state, grid, name);
}

void prepare(benchmark::State& state) {
  const Grid grid = make_site(Shape(state.range(0), state.range(1)));
  while (state.KeepRunning()) Map(grid).prepare();
}

void clearance(benchmark::State& state) {
  const Grid grid = make_site(Shape(4269, 2672));
  while (state.KeepRunning())
    benchmark::DoNotOptimize(
        Map(grid, {.threads = static_cast<int>(state.range(0))}).clearance().row(0));
}

/// The upper bound of the speedup from threads: arithmetic without shared data.
void thread_control(benchmark::State& state) {
  while (state.KeepRunning()) {
    parallel_for(static_cast<int>(state.range(0)), 64, [](std::size_t seed, int) {
      Random random(seed);
      for (int i = 0; i < 100'000; ++i) benchmark::DoNotOptimize(random.uniform());
    });
  }
}

void short_query(benchmark::State& state, const char* name) {
  Planner planner(Map(make_site(Shape(state.range(0), state.range(1))), make_map_options(name)),
                  name);
  const Request request{{380, 20, 0}, {420, 60, 0}};
  if (!planner.plan(request).found()) state.SkipWithError("no path");
  while (state.KeepRunning()) benchmark::DoNotOptimize(planner.plan(request));
}

/// Measures the longest interval between cancellation polls, from the raw grid to the path.
void cancellation(benchmark::State& state, const Shape& shape, const char* name) {
  const Grid grid = make_site(shape);
  double longest = 0;
  while (state.KeepRunning()) {
    Planner planner(Map(grid, make_map_options(name)), name);
    Request request = make_diagonal_request(shape);
    request.timeout = 15;
    Stopwatch since_poll;
    request.cancelled = [&] {
      longest = std::max(longest, std::exchange(since_poll, {}).milliseconds());
      return false;
    };
    planner.plan(request);
    request.cancelled();
  }
  state.counters["longest_gap_ms"] = longest;
}

}  // namespace

void add_scale_benchmarks() {
  using benchmark::RegisterBenchmark;
  const auto use_milliseconds = [](auto* added) {
    return added->Unit(benchmark::kMillisecond)->UseRealTime();
  };
  use_milliseconds(RegisterBenchmark("scale/site-load-and-plan", load_and_plan, "pareto"))
      ->Iterations(1);
  use_milliseconds(RegisterBenchmark("scale/site-load-and-plan/pilot", load_and_plan, "pilot"))
      ->Iterations(1);
  use_milliseconds(RegisterBenchmark("scale/voxels", plan_voxels, "pareto"))->Iterations(1);
  use_milliseconds(RegisterBenchmark("scale/voxels/pilot", plan_voxels, "pilot"))->Iterations(1);
  use_milliseconds(RegisterBenchmark("scale/prepare", prepare))
      ->Args({1350, 845})
      ->Args({4269, 2672})
      ->Args({13500, 8450});
  use_milliseconds(RegisterBenchmark("scale/clearance-threads", clearance))->Arg(1)->Arg(2);
  use_milliseconds(RegisterBenchmark("scale/control-threads", thread_control))->Arg(1)->Arg(2);
  for (const char* name : {"pareto", "pilot", "upp", "astar"}) {
    const std::string suffix = std::string("/") + name;
    use_milliseconds(RegisterBenchmark(("scale/short-query" + suffix).c_str(), short_query, name))
        ->Args({1350, 845})
        ->Args({13500, 8450});
    use_milliseconds(RegisterBenchmark(("scale/cancellation-site" + suffix).c_str(), cancellation,
                                       Shape(13500, 8450), name))
        ->Iterations(1);
    use_milliseconds(RegisterBenchmark(("scale/cancellation-voxels" + suffix).c_str(), cancellation,
                                       Shape(900, 400, 256), name))
        ->Iterations(1);
  }
}

}  // namespace clearway::benchmarks
