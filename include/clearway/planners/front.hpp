#pragma once

#include "clearway/planners/planner.hpp"

namespace clearway {

struct FrontOptions {
  /// The maximum number of points, spread over the clearance range; 0 returns all points.
  std::size_t max_points = 20;
  /// False gives the exact front of the 8- or 26-connected paths.
  bool any_angle = true;
};

/// A path that is not dominated in length and clearance. In world units.
struct FrontPoint {
  double clearance = 0;
  double length = 0;
  /// Length in excess of the shortest grid path; negative for a shorter any-angle path.
  double detour_percent = 0;
  double optimality = 0;
  double safety = 0;
  double optisafe = 0;
  Path path;
};

struct Front {
  Status status = Status::no_path;
  std::string message;
  /// Sorted by increasing length and clearance.
  std::vector<FrontPoint> points;
  /// The index of the point with the highest OptiSafe.
  std::size_t best = 0;
  /// The structured form of `message`.
  Notice notice{};
};

/// Computes the Pareto front of length and clearance. Uses only `start`, `goal`, `timeout` and
/// `cancelled` of `request`.
Front pareto_front(const Map& map, const Request& request, const FrontOptions& options = {});

}  // namespace clearway
