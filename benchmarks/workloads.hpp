#pragma once

#include <benchmark/benchmark.h>

#include <functional>

#include "clearway/core.hpp"
#include "clearway/io/path_file.hpp"

namespace clearway::benchmarks {

/// A map in cell coordinates, with its queries.
struct Workload {
  std::string name;
  Grid grid;
  /// The grid as a robot's software would provide it: one byte per cell.
  std::vector<Occupancy> cells;
  std::vector<StartGoal> queries;
};

/// env1, env2 and the Nav2 warehouse if the shared maps are present, otherwise the example maps.
const std::vector<Workload>& get_robot_maps();
/// Empty without the shared maps.
const std::vector<Workload>& get_movingai_maps();

using Benchmark = std::function<void(benchmark::State&, const Workload&)>;
/// Registers `run` as `prefix`/NAME for each workload.
void add_benchmark(const std::string& prefix, const std::vector<Workload>& workloads,
                   const Benchmark& run);

/// Times `plan_query` on all queries. Reports the mean per query, and the maximum over queries of
/// each one's minimum time, which is robust to scheduling noise.
void time_queries(benchmark::State& state, const Workload& workload,
                  const std::function<double(const StartGoal&)>& plan_query);

void add_query_benchmarks();
void add_field_benchmarks();
void add_scale_benchmarks();
void add_flight_benchmarks();
void add_cloud_benchmarks();
void add_boost_benchmarks();
void add_textbook_upp_benchmarks();

}  // namespace clearway::benchmarks
