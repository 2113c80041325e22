#include "bench/random_queries.hpp"

#include "clearway/grid/random.hpp"
#include "clearway/map/line_of_sight.hpp"
#include "planners/endpoints/state_validity.hpp"

namespace clearway {

std::vector<StartGoal> sample_queries(const Map& map, std::size_t count, std::uint64_t seed,
                                      bool non_trivial) {
  const Shape& shape = map.shape();
  const LineOfSight line_of_sight(map);
  const auto has_clearance = [min_squared_clearance = map.min_level()](Level squared_clearance) {
    return squared_clearance >= min_squared_clearance;
  };
  // Cumulative counts per row keep sampling fast even if valid cells are rare.
  std::vector<std::size_t> cumulative_counts;
  std::size_t valid_cell_count = 0;
  for (std::size_t row = 0; row < shape.rows(); ++row) {
    const Level* squared_clearances = map.clearance().row(row);
    if (map.allowed().contains(shape.cell(row * shape.size(0))))
      valid_cell_count +=
          std::count_if(squared_clearances, squared_clearances + shape.size(0), has_clearance);
    cumulative_counts.push_back(valid_cell_count);
  }
  Random random(seed);
  const auto sample_cell = [&] {
    const std::size_t rank = random.below(valid_cell_count);
    const std::size_t row =
        std::upper_bound(cumulative_counts.begin(), cumulative_counts.end(), rank) -
        cumulative_counts.begin();
    const Level* squared_clearances = map.clearance().row(row);
    int x = shape.size(0);
    for (std::size_t remaining = cumulative_counts[row] - rank; remaining > 0;)
      remaining -= has_clearance(squared_clearances[--x]) ? 1 : 0;
    return shape.cell(row * shape.size(0) + x);
  };

  const StateValidity body(map, ValidityModel::body);
  const auto is_body_valid = [&](const Cell& cell) {
    return !body.body() || body.is_valid(centre(cell));
  };
  constexpr int max_rejections = 20000;
  std::vector<StartGoal> queries;
  for (int rejections = 0;
       valid_cell_count > 0 && queries.size() < count && rejections < max_rejections;
       ++rejections) {
    const Cell start = sample_cell();
    const Cell goal = sample_cell();
    if (manhattan(start, goal) < 5 || !has_clearance(map.widest(start, goal)) ||
        !is_body_valid(start) || !is_body_valid(goal) ||
        (non_trivial && line_of_sight.keeps(start, goal, map.min_level()))) {
      continue;
    }
    queries.push_back({map.grid().to_world(centre(start)), map.grid().to_world(centre(goal))});
    rejections = 0;
  }
  return queries;
}

}  // namespace clearway
