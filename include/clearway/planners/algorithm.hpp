#pragma once

#include <optional>
#include <string>
#include <utility>

#include "clearway/base/notice.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/map/map.hpp"

namespace clearway {

/// UPP's weights after one expansion.
struct TraceStep {
  Cell cell{};
  double alpha = 0;
  double beta = 0;
};

/// A Request in cells. For Algorithm::search(), `start` and `goal` differ, the robot fits in both,
/// and a valid path connects them.
struct Query {
  /// `cancellation` must outlive the query.
  Query(Path waypoints, const Cancellation& cancellation)
      : waypoints_(std::move(waypoints)), cancellation_(&cancellation) {}

  Cell start{};
  Cell goal{};
  std::uint64_t seed = 0;
  std::optional<double> clearance;
  /// A fraction of the shortest length: 0.2 is 20%.
  std::optional<double> max_detour;
  Path previous;
  /// The output of Request::trace, or null if that is false.
  std::vector<TraceStep>* trace = nullptr;

  /// Request::timeout and Request::cancelled.
  [[nodiscard]] const Cancellation& cancellation() const { return *cancellation_; }
  /// The positions of the start, any via points, and the goal.
  [[nodiscard]] const Path& waypoints() const { return waypoints_; }
  void set_waypoints(Path waypoints) { waypoints_ = std::move(waypoints); }

 private:
  Path waypoints_;
  const Cancellation* cancellation_;
};

/// The output of a grid planner.
struct Route {
  /// The cells whose centres form a polyline from the start to the goal. Empty on failure.
  CellPath cells;
  /// If `cells` is empty: the cause, and the remedies.
  std::string failure_reason{};
  std::vector<Advice> advice{};
};

/// The interface of a grid planner. Planner handles units, invalid endpoints, reachability and
/// timing. An instance serves one thread and may retain scratch memory between queries.
class Algorithm {
 public:
  Algorithm() = default;
  Algorithm(const Algorithm&) = delete;
  Algorithm& operator=(const Algorithm&) = delete;
  virtual ~Algorithm() = default;

  /// Called once per map, before the first search.
  virtual void prepare(const Map& /*map*/, const Cancellation& /*cancellation*/) {}
  /// Must call query.cancellation().check() at least every few milliseconds.
  virtual Route search(const Map& map, const Query& query) = 0;
};

}  // namespace clearway
