#pragma once

#include "clearway/planners/registry.hpp"

namespace clearway {

/// A planner's algorithm without the validator: a reference is defined by the clearance of cells.
class ReferencePlanner {
 public:
  explicit ReferencePlanner(std::string_view name) {
    const PlannerInfo& info = Registry::builtin().at(name);
    algorithm_ = info.create(ParameterValues(info.name, info.parameters, {}));
  }

  /// Empty if the planner fails. A valid path must join `start` and `goal`.
  CellPath find_path(const Map& map, const Cell& start, const Cell& goal,
                     const Cancellation& cancellation) {
    if (start == goal) return {start};
    if (!is_prepared_) algorithm_->prepare(map, cancellation);
    is_prepared_ = true;
    Query query({centre(start), centre(goal)}, cancellation);
    query.start = start;
    query.goal = goal;
    return algorithm_->search(map, query).cells;
  }

 private:
  std::unique_ptr<Algorithm> algorithm_;
  bool is_prepared_ = false;
};

}  // namespace clearway
