#pragma once

#include <map>

#include "clearway/map/line_of_sight.hpp"
#include "search/grid/shortest_paths.hpp"

namespace clearway {

/// The shortest known path with a given squared clearance.
struct FrontSample {
  /// The minimum squared clearance along `path`.
  Level level = 0;
  double length = 0;
  CellPath path;
};

/// Samples L(d), the length of the shortest path with clearance d, for one pair of endpoints.
class FrontSearch {
 public:
  /// task.start and task.goal must differ, and be connected at task.level.
  FrontSearch(const SearchTask& task, ShortestPaths& paths, bool any_angle);

  /// The OptiSafe references: the shortest grid path's length in cells, and the maximum squared
  /// clearance.
  [[nodiscard]] double shortest_length();
  [[nodiscard]] Level widest_level() const { return widest_level_; }

  [[nodiscard]] double optimality(const FrontSample& sample);
  [[nodiscard]] double safety(Level level) const;

  /// The point of the front with the highest OptiSafe.
  FrontSample find_best_optisafe();
  /// Returns the path of maximum squared clearance, up to `max_level`, within `max_length`. A valid
  /// grid path within `max_length` must exist.
  FrontSample find_safest_within(double max_length, Level max_level);
  /// The front from the shortest to the widest path, with at most `max_points` unless that is 0.
  std::vector<FrontSample> compute_front(std::size_t max_points);

 private:
  /// The squared clearances in [low, high] between two samples, which may contain front points.
  struct LevelInterval {
    const FrontSample* below;
    const FrontSample* above;
    Level low;
    Level high;
  };

  /// Returns the cached shortest grid path at `level`. Empty if it is not cached and is longer than
  /// `max_length`.
  const CellPath& get_grid_path(Level level, double max_length = ShortestPaths::unbounded);
  /// If the path far exceeds `max_length`, returns a sentinel of infinite length at
  /// `widest_level_`.
  FrontSample compute_sample(Level level, double max_length);
  FrontSample probe(Level level, double max_length = ShortestPaths::unbounded);
  FrontSample find_best_sample(bool bounds_probes);
  [[nodiscard]] double compute_index_lower_bound(const FrontSample& sample);
  [[nodiscard]] double compute_max_competitive_length(double index);
  [[nodiscard]] double get_max_grid_length_ratio() const;
  std::optional<FrontSample> find_optimal_straight_line();
  void remove_dominated();
  [[nodiscard]] std::vector<LevelInterval> find_open_intervals() const;
  [[nodiscard]] Level select_level(const LevelInterval& interval, double clearance) const;
  [[nodiscard]] double compute_index_upper_bound(const LevelInterval& interval);
  [[nodiscard]] double estimate_crossing_clearance(const LevelInterval& interval);

  SearchTask task_;
  ShortestPaths& paths_;
  LineOfSight line_of_sight_;
  bool any_angle_;
  Level widest_level_;
  std::map<Level, CellPath> grid_paths_;
  /// Keyed by squared clearance. Lengths are strictly increasing.
  std::map<Level, FrontSample> samples_;
  /// For each sample's level, the lowest probe that led to it or to a sample that it dominates.
  std::map<Level, Level> covered_from_;
};

}  // namespace clearway
