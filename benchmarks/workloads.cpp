#include "workloads.hpp"

#include "base/infinity.hpp"
#include "clearway/bench/plan.hpp"
#include "support/shared_directory.hpp"

namespace clearway::benchmarks {
namespace {

namespace fs = std::filesystem;

Workload load(const std::string& name, const fs::path& map, const fs::path& queries,
              std::size_t stride = 1) {
  BenchPlan plan(Record{{"cells", true}});
  plan.add_map_file(map, name, queries);
  const BenchMap& loaded = plan.maps()[0];
  Workload workload{name, loaded.map.grid(), {}, {}};
  loaded.map.shape().box().for_each(
      [&](const Cell& cell) { workload.cells.push_back(workload.grid.at(cell)); });
  for (std::size_t i = 0; i < loaded.queries.size(); i += stride)
    workload.queries.push_back(loaded.queries[i]);
  return workload;
}

}  // namespace

const std::vector<Workload>& get_robot_maps() {
  static const std::vector<Workload> workloads = [] -> std::vector<Workload> {
    const fs::path shared = testing::get_shared_directory();
    if (!fs::exists(shared / "expected")) {
      const fs::path examples = CLEARWAY_SOURCE_DIR "/examples";
      return {load("example-warehouse", examples / "warehouse.yaml", {}),
              load("example-office", examples / "office.yaml", {})};
    }
    return {load("env1", shared / "maps/scenes/env1.json", shared / "expected/env1.csv"),
            load("env2", shared / "maps/scenes/env2.json", shared / "expected/env2.csv"),
            load("warehouse", shared / "maps/ros/nav2/warehouse.yaml",
                 shared / "expected/warehouse.csv")};
  }();
  return workloads;
}

const std::vector<Workload>& get_movingai_maps() {
  static const std::vector<Workload> workloads = [] {
    std::vector<Workload> all;
    for (const std::string name : {"random512-25-0", "8room_000", "brc202d", "den520d"}) {
      const fs::path map = testing::get_shared_directory() / "maps/movingai" / (name + ".map");
      if (fs::exists(map)) all.push_back(load(name, map, map.string() + ".scen", 20));
    }
    return all;
  }();
  return workloads;
}

void add_benchmark(const std::string& prefix, const std::vector<Workload>& workloads,
                   const Benchmark& run) {
  for (const Workload& workload : workloads) {
    benchmark::RegisterBenchmark(
        (prefix + "/" + workload.name).c_str(),
        [run, &workload](benchmark::State& state) { run(state, workload); })
        ->Unit(benchmark::kMillisecond)
        ->UseRealTime();
  }
}

void time_queries(benchmark::State& state, const Workload& workload,
                  const std::function<double(const StartGoal&)>& plan_query) {
  const std::size_t count = workload.queries.size();
  std::vector<double> min_times(count, infinity);
  double length = 0;
  const auto run_queries = [&] {
    length = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const Stopwatch watch;
      length += plan_query(workload.queries[i]);
      min_times[i] = std::min(min_times[i], watch.milliseconds());
    }
  };
  run_queries();
  while (state.KeepRunningBatch(static_cast<benchmark::IterationCount>(count))) run_queries();
  state.counters["worst_ms"] = *std::max_element(min_times.begin(), min_times.end());
  state.counters["length"] = length / static_cast<double>(count);
}

}  // namespace clearway::benchmarks
