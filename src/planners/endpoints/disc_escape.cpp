#include "planners/endpoints/disc_escape.hpp"

#include <map>
#include <queue>

#include "base/float_tolerances.hpp"
#include "clearway/geometry/path.hpp"
#include "map/zone_field.hpp"
#include "search/grid/neighbours.hpp"

namespace clearway {
namespace {

/// In cells. An escape may exceed its minimum overlap depth so far by this much, since the depth
/// varies along a wall of square cells.
constexpr double overlap_depth_tolerance = 0.05;

class DiscEscapeSearch {
 public:
  DiscEscapeSearch(const StateValidity& validity, const Point& start, const EscapeOptions& options,
                   const Cancellation& cancellation)
      : validity_(validity),
        map_(validity.map()),
        map_without_zones_(map_.without_keepout(cancellation)),
        obstacles_only_(map_without_zones_, validity.model()),
        disc_(map_without_zones_),
        start_(start),
        start_cell_(validity.get_cell(start)),
        options_(options),
        min_level_(level_at_least(clearance_of(map_.clearance().at(start_cell_)) - 1)),
        cancellation_(cancellation) {}

  /// Dijkstra over neighbouring cells, up to a path length of `max_length`.
  [[nodiscard]] Path search_grid(double max_length, const CellPredicate& accept) const {
    const double required_clearance = clearance_of(map_.min_level());
    struct Step {
      double cost;
      Cell cell;
      Cell parent;
      double travelled;
      double min_depth;
      bool operator>(const Step& other) const {
        return std::tie(cost, cell, parent) > std::tie(other.cost, other.cell, other.parent);
      }
    };
    std::priority_queue<Step, std::vector<Step>, std::greater<>> open;
    std::map<Cell, Cell> parents;
    // The first step begins at `start_`, which need not be its cell's centre.
    const auto get_position = [&](const Cell& cell) {
      return cell == start_cell_ ? start_ : centre(cell);
    };
    open.push({0, start_cell_, start_cell_, 0, measure_depth(start_, start_)});
    while (!open.empty()) {
      const Step step = open.top();
      open.pop();
      if (!parents.emplace(step.cell, step.parent).second) continue;
      cancellation_.check();
      if (validity_.is_valid(centre(step.cell))) {
        if (!accept(step.cell)) continue;
        Path path{centre(step.cell)};
        for (Cell cell = step.cell; path.back() != start_;)
          path.push_back(get_position(cell = parents[cell]));
        return corners(Path(path.rbegin(), path.rend()));
      }
      for_each_neighbour(map_.shape(), step.cell, [&](const Cell& next) {
        const double step_length = distance(get_position(step.cell), centre(next));
        if (step.travelled + step_length > max_length * (1 + float_error) || parents.contains(next))
          return;
        const std::optional<Level> level = compute_step_level(step.cell, next);
        if (!level || !avoids_obstacles(get_position(step.cell), centre(next))) return;
        const std::optional<double> min_depth =
            update_min_depth(step.min_depth, get_position(step.cell), centre(next));
        if (!min_depth) return;
        // If clearance may decrease, its deficit is a cost, which centres the path in a passage.
        const double clearance_deficit =
            options_.allows_clearance_loss
                ? std::max(required_clearance - clearance_of(*level), 0.0)
                : 0;
        open.push({step.cost + step_length * (1 + clearance_deficit), next, step.cell,
                   step.travelled + step_length, *min_depth});
      });
    }
    return {};
  }

  /// Returns a collision-free segment to the nearest exit within `max_length`.
  [[nodiscard]] Path search_straight_line(double max_length, const CellPredicate& accept) const {
    const auto is_exit = [&](const Cell& cell) {
      if (!validity_.is_valid(centre(cell)) || !accept(cell)) return false;
      bool is_clear = avoids_obstacles(start_, centre(cell));
      Blockage last = Blockage::keepout;
      for_each_touch(map_.shape(), start_, centre(cell), TouchRule::corner_cutting,
                     [&](const Touch& touch) {
                       const Cell& crossed = touch.cells.high;
                       is_clear = is_clear && may_enter(crossed, last) &&
                                  map_.clearance().at(crossed) >= get_min_level(start_cell_);
                       last = get_cell_blockage(map_, crossed);
                       return is_clear;
                     });
      return is_clear && never_deepens_overlap(subdivide({start_, centre(cell)}, 1));
    };
    const std::optional<Cell> exit =
        find_nearest_free_cell(map_, start_, max_length, cancellation_, is_exit);
    return exit ? Path{start_, centre(*exit)} : Path{};
  }

 private:
  [[nodiscard]] bool may_enter(const Cell& cell, Blockage from) const {
    return map_.allowed().contains(cell) && get_cell_blockage(map_, cell) <= from &&
           (options_.crosses_forbidden || !map_.forbids(cell));
  }
  [[nodiscard]] Level get_min_level(const Cell& cell) const {
    return options_.allows_clearance_loss ? min_level_ : map_.clearance().at(cell);
  }

  /// Returns the disc's penetration depth into an obstacle or a blocked border along a short
  /// segment, or 0.
  [[nodiscard]] double measure_depth(const Point& from, const Point& to) const {
    double depth = 0;
    for (const DiscChecker::Contact& contact : disc_.find_contacts(from, to, 0))
      depth = std::max(depth, -contact.gap);
    for (int axis = 0; axis < map_.shape().dims() && map_.border_is_blocked(); ++axis) {
      const auto [low, high] = std::minmax(from[axis], to[axis]);
      depth = std::max(depth,
                       disc_.radius() - std::min(low + 0.5, map_.shape().size(axis) - 0.5 - high));
    }
    return depth;
  }
  /// Returns `min_depth` updated for a step, or nullopt if the step deepens the overlap. An
  /// increasing clearance does not exclude that, since clearance is measured between cell centres.
  [[nodiscard]] std::optional<double> update_min_depth(double min_depth, const Point& from,
                                                       const Point& to) const {
    if (options_.allows_clearance_loss) return min_depth;
    const double max_depth =
        min_depth > frame_error ? min_depth + overlap_depth_tolerance : frame_error;
    if (measure_depth(from, to) > max_depth) return std::nullopt;
    return std::min(min_depth, measure_depth(to, to));
  }
  [[nodiscard]] bool never_deepens_overlap(const Path& path) const {
    std::optional<double> min_depth = measure_depth(start_, start_);
    for (std::size_t i = 1; i < path.size() && min_depth; ++i)
      min_depth = update_min_depth(*min_depth, path[i - 1], path[i]);
    return min_depth.has_value();
  }

  /// Returns the minimum squared clearance that a step touches, or nullopt if it is not allowed.
  [[nodiscard]] std::optional<Level> compute_step_level(const Cell& from, const Cell& to) const {
    const bool closed =
        map_.options().touch_rule == TouchRule::closed || validity_.model() == ValidityModel::body;
    const Blockage start_blockage = get_cell_blockage(map_, from);
    Level min_level = infinite_level;
    bool allowed = true;
    (closed ? Box::spanning(from, to) : Box{to, to}).for_each([&](const Cell& cell) {
      min_level = std::min(min_level, map_.clearance().at(cell));
      allowed = allowed && may_enter(cell, start_blockage);
    });
    return allowed && min_level >= get_min_level(from) ? std::optional(min_level) : std::nullopt;
  }

  /// The clearance is 0 throughout a keep-out zone, so physical obstacles are checked separately:
  /// the step must not collide, or if `from` collides already, must not reduce the clearance.
  [[nodiscard]] bool avoids_obstacles(const Point& from, const Point& to) const {
    if (map_without_zones_.is(map_)) return true;
    if (obstacles_only_.is_valid(from)) return obstacles_only_.is_valid_motion(from, to);
    const Cell cell = validity_.get_cell(from);
    const Level start_level = map_without_zones_.clearance().at(cell);
    return LineOfSight(map_without_zones_)
        .keeps(cell, validity_.get_cell(to),
               options_.allows_clearance_loss ? std::max(std::min(min_level_, start_level), 1U)
                                              : start_level);
  }

  const StateValidity& validity_;
  const Map& map_;
  Map map_without_zones_;
  StateValidity obstacles_only_;
  DiscChecker disc_;
  Point start_;
  Cell start_cell_;
  EscapeOptions options_;
  Level min_level_;
  const Cancellation& cancellation_;
};

/// Returns a straight escape if one is no longer than the grid escape, or else the grid escape.
Path find_shortest_escape(const DiscEscapeSearch& escape, double max_length,
                          const CellPredicate& accept) {
  // The maximum ratio of a 26-connected path's length to the straight-line distance.
  constexpr double grid_detour = 1.13;
  const Path grid_path = escape.search_grid(max_length * grid_detour + 1, accept);
  if (grid_path.empty()) return {};
  Path line = escape.search_straight_line(std::min(length(grid_path), max_length), accept);
  if (!line.empty()) return line;
  return length(grid_path) <= max_length * (1 + float_error) ? grid_path : Path{};
}

}  // namespace

Path find_disc_escape(const StateValidity& validity, const Point& start,
                      const EscapeOptions& options, const Cancellation& cancellation,
                      const CellPredicate& accept) {
  const Blockage blockage = get_cell_blockage(validity.map(), validity.get_cell(start));
  if (blockage > Blockage::keepout) return {};
  const DiscEscapeSearch escape(validity, start, options, cancellation);
  // A grid planner's escape from the robot radius goes cell by cell, as its paths do.
  Path path = validity.model() == ValidityModel::cell && blockage == Blockage::none
                  ? escape.search_grid(options.max_length, accept)
                  : find_shortest_escape(escape, options.max_length, accept);

  const Lanes* lanes = get_hard_lanes(validity.map(), cancellation);
  const auto violates_lane = [&](const Point& from, const Point& to) {
    return lanes->find_violated_lane(Vec2::from_point(from), Vec2::from_point(to)) != nullptr;
  };
  if (lanes == nullptr || std::ranges::adjacent_find(path, violates_lane) == path.end())
    return path;
  // The length at which a line within Lanes::strict_limit gains the same lateral offset.
  const double max_line_length = (length(path) + 1) / std::sin(Lanes::strict_limit);
  Path line = escape.search_straight_line(
      std::min(options.max_length, max_line_length),
      [&](const Cell& cell) { return accept(cell) && !violates_lane(start, centre(cell)); });
  return line.empty() ? std::move(path) : std::move(line);
}

}  // namespace clearway
