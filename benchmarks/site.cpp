#include "site.hpp"

#include <fstream>

#include "clearway/grid/random.hpp"

namespace clearway::benchmarks {

Grid make_site(const Shape& shape) {
  const int wall_spacing = shape.dims() == 2 ? 400 : 100;
  Grid grid(shape, Frame::cells());
  Random random(1);
  const auto random_below = [&](int limit) { return static_cast<int>(random.below(limit)); };
  const auto fill_box = [&](const Cell& low, const Cell& size, Occupancy value) {
    grid.fill({low, moved(low, size)}, value);
  };
  const int height = shape.size(2);
  for (int y = 0; y < shape.size(1); y += wall_spacing) {
    for (int x = 0; x < shape.size(0); x += wall_spacing) {
      for (int i = 0; i < 8; ++i) {
        fill_box({x + wall_spacing / 8 + random_below(wall_spacing * 5 / 8),
                  y + wall_spacing / 8 + random_below(wall_spacing * 5 / 8), random_below(height)},
                 {random_below(wall_spacing / 8), random_below(wall_spacing / 8),
                  random_below(height) / 3},
                 Occupancy::occupied);
      }
      fill_box({x, y, 0}, {wall_spacing, 3, height}, Occupancy::occupied);
      fill_box({x, y, 0}, {3, wall_spacing, height}, Occupancy::occupied);
      fill_box({x + 10 + random_below(wall_spacing / 2), y, random_below(height) / 2},
               {16 + random_below(24), 3, 40}, Occupancy::free);
      fill_box({x, y + 10 + random_below(wall_spacing / 2), random_below(height) / 2},
               {3, 16 + random_below(24), 40}, Occupancy::free);
    }
  }
  return grid;
}

Request make_diagonal_request(const Shape& shape) {
  const Cell last = shape.box().high;
  return {.start = {12, 12, last[2] / 8.0},
          .goal = {last[0] - 12.0, last[1] - 12.0, last[2] * 0.75},
          .tolerance = 50};
}

double take_peak_bytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") continue;
  double kilobytes = 0;
  status >> kilobytes;
  std::ofstream("/proc/self/clear_refs") << 5;
  return kilobytes * 1024;
}

}  // namespace clearway::benchmarks
