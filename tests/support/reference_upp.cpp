#include "support/reference_upp.hpp"

#include <numbers>
#include <queue>

namespace clearway::testing {

struct ReferenceUpp::State {
  double alpha;
  double beta;
  double previous_distance;
  int stalled = 0;
  double turn_sum = 0;
  int turn_count = 0;
};

ReferenceUpp::ReferenceUpp(const Map& map, const Parameters& parameters)
    : shape_(map.shape()),
      cuts_corners_(map.options().touch_rule == TouchRule::corner_cutting),
      parameters_(parameters) {
  shape_.box().for_each([&](const Cell& cell) { occupied_.push_back(map.fits(cell) ? 0 : 1); });
  const auto [mean, deviation, density] = map.free_space();
  beta_ = std::clamp(parameters.beta * density * deviation / (mean + parameters.epsilon), 0.1, 2.0);
  const int radius =
      static_cast<int>(std::clamp(std::round(parameters.radius * (mean + deviation)), 1.0, 5.0));

  shape_.box().for_each([&](const Cell& cell) {
    double sum = 0;
    shape_.grown({cell, cell}, radius).for_each([&](const Cell& other) {
      if (occupied_[shape_.index(other)] == 0) return;
      const int chebyshev_distance =
          std::max({std::abs(other[0] - cell[0]), std::abs(other[1] - cell[1]),
                    std::abs(other[2] - cell[2])});
      sum += 1 / (chebyshev_distance + parameters.epsilon);
    });
    safety_.push_back(occupied_[shape_.index(cell)] != 0 ? 0 : static_cast<float>(sum));
  });
}

/// Algorithm 2.
void ReferenceUpp::update(State& state, const Cell& cell, const Cell* parent,
                          const Cell& goal) const {
  const double change = distance(cell, goal) - state.previous_distance;
  state.previous_distance = distance(cell, goal);
  double beta = state.beta;
  if (change < -0.1) {
    state.stalled = 0;
    beta = std::min(beta * 1.05, 2.0);
  } else if (change > 0.1 || ++state.stalled >= parameters_.stall_limit) {
    state.stalled = 0;
    beta = std::max(beta * 0.97, 0.1);
  }
  if (parameters_.adapt_beta) state.beta = beta;

  double angle = 0;
  if (parent != nullptr) {
    const Point move = offset(*parent, cell);
    const Point to_goal = offset(cell, goal);
    angle = shape_.dims() == 3 ? angle_degrees(move, to_goal)
                               : std::abs(std::remainder(std::atan2(to_goal[1], to_goal[0]) -
                                                             std::atan2(move[1], move[0]),
                                                         2 * std::numbers::pi)) *
                                     180 / std::numbers::pi;
  }
  state.turn_sum += angle - 15;
  if (++state.turn_count < parameters_.turn_window) return;
  const double threshold = parameters_.turn_threshold + 1e-9;  // Equal but for rounding is equal.
  if (parameters_.adapt_alpha && state.turn_sum > threshold) {
    state.alpha = std::min(state.alpha * 1.05, 0.95);
  } else if (parameters_.adapt_alpha && state.turn_sum < -threshold) {
    state.alpha = std::max(state.alpha * 0.97, 0.05);
  }
  state.turn_sum = 0;
  state.turn_count = 0;
}

bool ReferenceUpp::can_step(const Cell& from, const Cell& to) const {
  if (occupied_[shape_.index(to)] != 0) return false;
  if (cuts_corners_ || manhattan(from, to) == 1) return true;
  bool free = true;
  Box::spanning(from, to).for_each(
      [&](const Cell& cell) { free = free && occupied_[shape_.index(cell)] == 0; });
  return free;
}

CellPath ReferenceUpp::plan(const Cell& start, const Cell& goal,
                            std::vector<TraceStep>* trace) const {
  State state{parameters_.alpha, beta_, distance(start, goal)};
  const auto heuristic = [&](const Cell& cell) {
    const int chebyshev = std::max(
        {std::abs(cell[0] - goal[0]), std::abs(cell[1] - goal[1]), std::abs(cell[2] - goal[2])});
    return state.alpha * manhattan(cell, goal) + (1 - state.alpha) * chebyshev +
           state.beta * safety_[shape_.index(cell)];
  };
  std::vector<double> costs(shape_.cells(), std::numeric_limits<double>::infinity());
  std::vector<std::uint32_t> parents(shape_.cells());
  std::vector<bool> visited(shape_.cells());
  using Entry = std::tuple<double, double, std::uint32_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  costs[shape_.index(start)] = 0;
  open.emplace(heuristic(start), 0, shape_.index(start));

  while (!open.empty()) {
    const double cost = std::get<1>(open.top());
    const std::uint32_t index = std::get<2>(open.top());
    open.pop();
    if (visited[index]) continue;
    visited[index] = true;
    const Cell cell = shape_.cell(index);
    if (cell == goal) {
      CellPath path{goal};
      while (path.back() != start) path.push_back(shape_.cell(parents[shape_.index(path.back())]));
      return {path.rbegin(), path.rend()};
    }
    const Cell parent = shape_.cell(parents[index]);
    update(state, cell, cell == start ? nullptr : &parent, goal);
    if (trace != nullptr) trace->push_back({cell, state.alpha, state.beta});
    shape_.grown({cell, cell}, 1).for_each([&](const Cell& next) {
      const std::size_t next_index = shape_.index(next);
      if (visited[next_index] || !can_step(cell, next)) return;
      const double next_cost = cost + distance(cell, next);
      if (next_cost >= costs[next_index]) return;
      costs[next_index] = next_cost;
      parents[next_index] = index;
      open.emplace(next_cost + heuristic(next), next_cost, next_index);
    });
  }
  return {};
}

}  // namespace clearway::testing
