#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>

#include "workloads.hpp"

namespace clearway::benchmarks {
namespace {

Benchmark clearance(int threads, Simd simd = Simd::bits512) {
  return [=](benchmark::State& state, const Workload& workload) {
    while (state.KeepRunning()) {
      const Map map(Grid(workload.grid.shape(), workload.cells),
                    {.threads = threads, .simd = simd});
      benchmark::DoNotOptimize(map.clearance().row(0));
    }
  };
}

void opencv_clearance(benchmark::State& state, const Workload& workload) {
  cv::setNumThreads(1);
  cv::Mat free(workload.grid.shape().size(1), workload.grid.shape().size(0), CV_8U);
  std::transform(workload.cells.begin(), workload.cells.end(), free.data,
                 [](Occupancy cell) { return cell == Occupancy::free; });
  cv::Mat distances;
  while (state.KeepRunning())
    cv::distanceTransform(free, distances, cv::DIST_L2, cv::DIST_MASK_PRECISE);
}

void rebuild(benchmark::State& state, const Workload& workload) {
  while (state.KeepRunning()) Map(workload.grid).prepare();
}

/// A square obstacle of 20 cells (1 m at 5 cm) at a query's start moves by its width.
void repair(benchmark::State& state, const Workload& workload) {
  const Shape& shape = workload.grid.shape();
  std::vector<std::pair<Map, std::vector<CellChange>>> moves;
  for (std::size_t i = 0; i < workload.queries.size(); i += 4) {
    const Cell corner = shape.nearest_cell(workload.queries[i].start);
    Grid grid = workload.grid;
    std::vector<CellChange> changes;
    Box{corner, moved(corner, {19, 19, 0})}.for_each([&](const Cell& cell) {
      const Cell next = moved(cell, {20, 0, 0});
      if (shape.contains(cell)) grid.set(cell, Occupancy::occupied);
      if (shape.contains(cell)) changes.push_back({cell, workload.grid.at(cell)});
      if (shape.contains(next)) changes.push_back({next, Occupancy::occupied});
    });
    moves.emplace_back(Map(grid), changes).first.prepare();
  }
  // Each map gets a batch of updates, as on a robot; alternating maps would measure cache misses.
  constexpr int batch_size = 20;
  while (state.KeepRunningBatch(batch_size * std::ssize(moves))) {
    for (const auto& [map, changes] : moves) {
      for (int i = 0; i < batch_size; ++i) map.updated(changes).prepare();
    }
  }
}

}  // namespace

void add_field_benchmarks() {
  for (const auto* maps : {&get_robot_maps(), &get_movingai_maps()}) {
    add_benchmark("clearance", *maps, clearance(1));
    add_benchmark("clearance-opencv", *maps, opencv_clearance);
  }
  add_benchmark("clearance-2-threads", get_robot_maps(), clearance(2));
  add_benchmark("clearance-avx2", get_robot_maps(), clearance(1, Simd::bits256));
  add_benchmark("rebuild", get_robot_maps(), rebuild);
  add_benchmark("repair", get_robot_maps(), repair);
}

}  // namespace clearway::benchmarks
