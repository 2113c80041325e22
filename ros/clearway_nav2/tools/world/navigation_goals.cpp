#include "navigation_goals.hpp"

#include <numbers>

#include "clearway/base/error.hpp"
#include "clearway/grid/random.hpp"
#include "clearway/map/line_of_sight.hpp"
#include "clearway/planners/planner.hpp"

namespace clearway_nav2 {
namespace {

using clearway::Cell;
using clearway::Map;

// All distances are in metres.
//
// The margin beyond the circumscribed radius at the ends, and beyond the inscribed radius along the
// route. With less, controllers do not move, regardless of the plan.
constexpr double end_margin = 0.15;
constexpr double route_margin = 0.1;
/// A position is confined if no cell within confinement_radius has a clearance of
/// confinement_margin beyond the circumscribed radius.
constexpr double confinement_radius = 0.5;
constexpr double confinement_margin = 0.4;
/// Shorter runs consist mostly of turning; longer ones add time but no information.
constexpr double min_distance = 2;
constexpr double max_distance = 15;
/// A route keeps this distance from map edges without a wall. Planners differ on whether the body
/// may overhang them, so no score is fair to all.
constexpr double open_edge_distance = 1;
constexpr int max_attempts_per_goal = 200'000;

Cell to_cell(const Map& map, const clearway::Point& position) {
  return map.shape().nearest_cell(map.grid().to_cells(position));
}

clearway::Level to_squared_clearance(const Map& map, double metres) {
  return clearway::level_at_least(map.frame().length_to_cells(metres));
}

bool is_near_open_edge(const Map& map, const Cell& cell) {
  const Cell last = map.shape().box().high;
  const std::array<Cell, 4> edges{
      {{0, cell[1], 0}, {last[0], cell[1], 0}, {cell[0], 0, 0}, {cell[0], last[1], 0}}};
  return std::any_of(edges.begin(), edges.end(), [&](const Cell& edge) {
    return clearway::distance(cell, edge) * map.resolution() < open_edge_distance &&
           clearway::LineOfSight(map).keeps(cell, edge, 1);
  });
}

class GoalSampler {
 public:
  GoalSampler(const Map& map, std::uint64_t seed)
      : map_(map), planner_(map, "astar"), random_(seed) {
    const clearway::Level min_squared_clearance =
        to_squared_clearance(map, map.world_robot().bounding_radius() + end_margin);
    map.shape().box().for_each([&](const Cell& cell) {
      if (map.clearance().at(cell) >= min_squared_clearance) candidate_cells_.push_back(cell);
    });
  }

  std::optional<NavigationGoal> sample_goal(bool is_confined_goal) {
    for (int attempt = 0; attempt < max_attempts_per_goal && !candidate_cells_.empty(); ++attempt) {
      const NavigationGoal navigation_goal{sample_pose(), sample_pose()};
      if (is_suitable(navigation_goal, is_confined_goal)) return navigation_goal;
    }
    return std::nullopt;
  }

 private:
  clearway::Pose2 sample_pose() {
    const auto index =
        static_cast<std::size_t>(random_.uniform() * static_cast<double>(candidate_cells_.size()));
    const clearway::Point position =
        map_.grid().to_world(clearway::centre(candidate_cells_[index]));
    return clearway::Pose2::create({position, (2 * random_.uniform() - 1) * std::numbers::pi});
  }

  bool is_suitable(const NavigationGoal& navigation_goal, bool is_confined_goal) {
    const clearway::Request request{navigation_goal.start.position.to_point(),
                                    navigation_goal.goal.position.to_point()};
    const double straight_distance = clearway::distance(request.start, request.goal);
    if (straight_distance < min_distance || straight_distance > max_distance ||
        (is_confined_goal && !is_confined(map_, request.goal)))
      return false;
    const Cell from = to_cell(map_, request.start);
    const Cell to = to_cell(map_, request.goal);
    if (map_.widest(from, to) <
            to_squared_clearance(map_, map_.world_robot().radius() + route_margin) ||
        clearway::LineOfSight(map_).keeps(from, to, map_.min_level())) {
      return false;
    }
    const clearway::Path route =
        clearway::subdivide(planner_.plan(request).path, open_edge_distance / 2);
    return clearway::length(route) <= max_distance &&
           std::none_of(route.begin(), route.end(), [&](const clearway::Point& position) {
             return is_near_open_edge(map_, to_cell(map_, position));
           });
  }

  const Map& map_;
  clearway::Planner planner_;
  clearway::Random random_;
  std::vector<Cell> candidate_cells_;
};

}  // namespace

bool is_confined(const Map& map, const clearway::Point& position) {
  const Cell middle = to_cell(map, position);
  const double radius_cells = map.frame().length_to_cells(confinement_radius);
  const clearway::Level open_squared_clearance =
      to_squared_clearance(map, map.world_robot().bounding_radius() + confinement_margin);
  bool confined = map.clearance().at(middle) < open_squared_clearance;
  if (!confined) return false;
  map.shape()
      .grown({middle, middle}, static_cast<int>(radius_cells))
      .for_each([&](const Cell& cell) {
        confined = confined && (map.clearance().at(cell) < open_squared_clearance ||
                                clearway::distance(cell, middle) > radius_cells);
      });
  return confined;
}

std::vector<NavigationGoal> sample_navigation_goals(const Map& map, int count, std::uint64_t seed) {
  GoalSampler sampler(map, seed);
  std::vector<NavigationGoal> navigation_goals;
  for (bool has_confined_cells = true; std::ssize(navigation_goals) < count;) {
    const bool is_confined_goal = has_confined_cells && navigation_goals.size() % 2 == 1;
    if (const std::optional<NavigationGoal> navigation_goal =
            sampler.sample_goal(is_confined_goal)) {
      navigation_goals.push_back(*navigation_goal);
    } else if (is_confined_goal) {
      has_confined_cells = false;
    } else {
      throw clearway::Error(
          "the map has no reachable start and goal that are 2 to 15 m apart and have no line of "
          "sight; pass --goals");
    }
  }
  return navigation_goals;
}

}  // namespace clearway_nav2
