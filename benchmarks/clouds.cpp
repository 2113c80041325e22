// Benchmarks of loading a point cloud file and preparing its map.
#include <unistd.h>

#include <fstream>

#include "clearway/base/text.hpp"
#include "clearway/grid/random.hpp"
#include "clearway/io/map_file.hpp"
#include "site.hpp"
#include "workloads.hpp"

namespace clearway::benchmarks {
namespace {

/// Writes rooms of 5 x 5 x 3 m in a hall 40 m wide and 8 m long per million points. The points are
/// unordered, which is the slowest case.
void write_cloud(const std::filesystem::path& file, std::int64_t count, bool is_text) {
  std::ofstream out(file, std::ios::binary);
  out << "FIELDS x y z\nPOINTS " << count << "\nDATA " << (is_text ? "ascii\n" : "binary\n");
  Random random(1);
  const Point size{8e-6 * static_cast<double>(count), 40, 3};
  for (std::int64_t i = 0; i < count; ++i) {
    std::array<float, 3> point{};
    for (int axis = 0; axis < 3; ++axis) {
      const double coordinate = size[axis] * random.uniform();
      const double spacing = axis == 2 ? size[2] : 5;
      const double on_wall = spacing * std::round(coordinate / spacing) + 0.04 * random.uniform();
      point[axis] = static_cast<float>(axis == i % 3 ? on_wall : coordinate);
    }
    if (is_text) {
      out << short_text(point[0]) << ' ' << short_text(point[1]) << ' ' << short_text(point[2])
          << '\n';
    } else {
      out.write(reinterpret_cast<const char*>(point.data()), sizeof point);
    }
  }
}

void load_and_prepare(benchmark::State& state, bool is_text, LoadOptions options) {
  options.resolution = 0.1;
  const auto file = std::filesystem::temp_directory_path() /
                    ("clearway-cloud-" + std::to_string(getpid()) + ".pcd");
  write_cloud(file, state.range(0), is_text);
  take_peak_bytes();
  while (state.KeepRunning()) {
    const Map map(load_map(file, options).grid);
    map.prepare();
    state.counters["cells"] = static_cast<double>(map.shape().cells());
  }
  state.counters["peak_mb"] = take_peak_bytes() / 1e6;
  std::filesystem::remove(file);
}

}  // namespace

void add_cloud_benchmarks() {
  const auto register_sizes = [](const char* name, bool is_text, const LoadOptions& options) {
    benchmark::RegisterBenchmark(name, load_and_prepare, is_text, options)
        ->Arg(2'500'000)
        ->Arg(5'000'000)
        ->Arg(10'000'000)
        ->Unit(benchmark::kMillisecond)
        ->UseRealTime()
        ->Iterations(1);
  };
  register_sizes("cloud/binary", false, {});
  register_sizes("cloud/binary-min-points", false, {.min_points = 2});
  register_sizes("cloud/binary-ground", false, {.ground = true});
  register_sizes("cloud/binary-slice", false, {.slice = Range{0.1, 1.5}});
  register_sizes("cloud/binary-slice-ground", false, {.slice = Range{0.1, 1.5}, .ground = true});
  register_sizes("cloud/text", true, {});
}

}  // namespace clearway::benchmarks
