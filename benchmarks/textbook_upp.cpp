// A straightforward 2D implementation of UPP: flat arrays, a binary heap and atan2. Its potential
// field is precomputed, and it finds the same paths as Clearway's.
#include <numbers>
#include <queue>

#include "base/infinity.hpp"
#include "workloads.hpp"

namespace clearway::benchmarks {
namespace {

constexpr double pi = std::numbers::pi;

struct Weights {
  double alpha = 0.5;
  double beta = 0;
  double last_distance = 0;
  int stalled = 0;
  double turning = 0;
  int turns = 0;

  void adapt(double goal_distance, double angle) {
    const double change = goal_distance - std::exchange(last_distance, goal_distance);
    if (std::abs(change) > 0.1 || ++stalled >= 20) {
      beta = std::clamp(beta * (change < -0.1 ? 1.05 : 0.97), 0.1, 2.0);
      stalled = 0;
    }
    turning += (angle > pi ? 2 * pi - angle : angle) - pi / 12;
    if (++turns < 10) return;
    if (std::abs(turning) > pi) alpha = std::clamp(alpha * (turning > 0 ? 1.05 : 0.97), 0.05, 0.95);
    turning = turns = 0;
  }
};

class TextbookUpp {
 public:
  explicit TextbookUpp(const Workload& workload)
      : cells_(workload.cells),
        width_(workload.grid.shape().size(0)),
        height_(workload.grid.shape().size(1)) {
    const Map map(workload.grid);
    const FreeSpace& space = map.free_space();
    beta_ = std::clamp(
        10 * space.blocked_share * space.clearance_deviation / (space.mean_clearance + 0.01), 0.1,
        2.0);
    const auto radius =
        std::clamp(std::lround(space.mean_clearance + space.clearance_deviation), 1L, 5L);
    const auto field = map.potential(static_cast<int>(radius), 0.01);
    map.shape().box().for_each([&](const Cell& cell) { potential_.push_back(field->at(cell)); });
    parents_.resize(cells_.size());
  }

  double plan(const StartGoal& query) {
    const int goal_x = static_cast<int>(query.goal[0]);
    const int goal_y = static_cast<int>(query.goal[1]);
    const int start = static_cast<int>(query.start[1] * width_ + query.start[0]);
    costs_.assign(cells_.size(), infinity);
    closed_.assign(cells_.size(), 0);
    Weights weights{.beta = beta_, .last_distance = distance(query.start, query.goal)};
    using Entry = std::tuple<double, double, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
    open.emplace(0, 0, start);
    while (!open.empty()) {
      const auto [priority, cost, index] = open.top();
      open.pop();
      if (std::exchange(closed_[index], 1) != 0) continue;
      const int x = index % width_;
      const int y = index / width_;
      if (x == goal_x && y == goal_y) return compute_path_length(index, start);
      const int parent = parents_[index];
      const int parent_y = parent / width_;
      const double angle = index == start ? 0
                                          : std::atan2(goal_y - y, goal_x - x) -
                                                std::atan2(y - parent_y, x - parent % width_);
      weights.adapt(norm(offset(Cell{x, y, 0}, Cell{goal_x, goal_y, 0})), std::abs(angle));
      for (int ny = std::max(y - 1, 0); ny <= std::min(y + 1, height_ - 1); ++ny) {
        for (int nx = std::max(x - 1, 0); nx <= std::min(x + 1, width_ - 1); ++nx) {
          const int next = ny * width_ + nx;
          if (closed_[next] != 0 || is_blocked(next) || is_blocked(ny * width_ + x) ||
              is_blocked(y * width_ + nx))
            continue;
          const double next_cost = cost + (nx != x && ny != y ? std::numbers::sqrt2 : 1);
          if (next_cost >= costs_[next]) continue;
          costs_[next] = next_cost;
          parents_[next] = index;
          const int dx = std::abs(goal_x - nx);
          const int dy = std::abs(goal_y - ny);
          const double heuristic = weights.alpha * (dx + dy) +
                                   (1 - weights.alpha) * std::max(dx, dy) +
                                   weights.beta * potential_[next];
          open.emplace(next_cost + heuristic, next_cost, next);
        }
      }
    }
    return 0;
  }

 private:
  [[nodiscard]] bool is_blocked(int index) const { return cells_[index] != Occupancy::free; }
  [[nodiscard]] double compute_path_length(int index, int start) const {
    double sum = 0;
    for (; index != start; index = parents_[index]) {
      const int step = std::abs(index - parents_[index]);
      sum += step == 1 || step == width_ ? 1 : std::numbers::sqrt2;
    }
    return sum;
  }

  const std::vector<Occupancy>& cells_;
  int width_;
  int height_;
  double beta_;
  std::vector<float> potential_;
  std::vector<double> costs_;
  std::vector<int> parents_;
  std::vector<std::uint8_t> closed_;
};

}  // namespace

void add_textbook_upp_benchmarks() {
  add_benchmark(
      "upp-textbook", get_robot_maps(), [](benchmark::State& state, const Workload& workload) {
        TextbookUpp planner(workload);
        time_queries(state, workload, [&](const StartGoal& query) { return planner.plan(query); });
      });
}

}  // namespace clearway::benchmarks
