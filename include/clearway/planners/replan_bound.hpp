#pragma once

#include "clearway/planners/planner.hpp"

namespace clearway {

/// Restricts a replan to a window of a changed map.
///
/// A path's cost is at least its length, so all paths below a cost bound lie in an ellipse whose
/// foci are the endpoints. If the best path in a window around that ellipse is within the bound,
/// the full map has no better path. Planner uses this for Request::previous_cost. A program that
/// stores its map in another format, as the Nav2 plugin does, can crop that map itself.
class ReplanBound {
 public:
  /// `previous_cost` is the previous Result::cost. `map` and `comfort` must be those of that plan.
  ReplanBound(double previous_cost, const Map& map, std::optional<double> comfort = {});

  /// Returns the cells of a 2D map that a replan from `start` to `goal` (world units) needs.
  /// Returns nullopt if either is outside the map, or if their distance exceeds the bound.
  [[nodiscard]] std::optional<Box> window(const Shape& shape, const Frame& frame,
                                          const Point& start, const Point& goal) const;
  /// Whether `result`, planned in the window, is valid for the full map. If not, replan on that.
  [[nodiscard]] bool admits(const Result& result) const;

  /// The cost bound in world units, slightly above `previous_cost`.
  [[nodiscard]] double max_cost() const { return max_cost_; }
  /// The maximum distance at which a cell affects a path, in world units.
  [[nodiscard]] double margin() const { return margin_; }

 private:
  double max_cost_;
  /// The minimum cost per unit length, which is below 1 in a priority zone.
  double min_weight_;
  double margin_;
};

}  // namespace clearway
