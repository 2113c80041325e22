#pragma once

#include <deque>

#include "clearway/planners/continuous_algorithm.hpp"
#include "planners/stage_recorder.hpp"
#include "planners/traffic/tuning.hpp"
#include "search/space_time/sipp.hpp"

namespace clearway {

/// Chooses the route through traffic, leg by leg. All references must outlive it.
class SchedulePlanner {
 public:
  /// The robot is at the first waypoint at `times.low` plus the duration of any escape.
  /// `times.high` is the earliest arrival. Both use the time base of the TrafficIndex.
  SchedulePlanner(const CostField& cost_field, const TrafficCost& traffic,
                  const ContinuousQuery& query, const Range& times, StageRecorder& stages);

  /// Returns one schedule per leg, starting at the end of any escape, or none on failure.
  std::vector<Schedule> find(const tuning::Slack& slack);

  /// Whether any search so far had SippResult::has_reached_horizon.
  [[nodiscard]] bool has_reached_horizon() const { return has_reached_horizon_; }
  /// In world units: half the body's width.
  [[nodiscard]] double half_width() const { return half_width_; }

 private:
  /// What the searches of one leg share.
  struct Leg {
    Leg(AdaptiveCells& cells, const CostField& tile_field, const CostField& cost_field,
        const std::array<Point, 2>& ends, const Cancellation& cancellation)
        : graph(cells, tile_field, cost_field, ends), cost_to_go(graph, cancellation) {}
    TileGraph graph;
    CostToGo cost_to_go;
  };

  [[nodiscard]] SippQuery make_sipp_query(const tuning::Slack& slack) const;

  const Map& map_;
  const TrafficCost& traffic_;
  const ContinuousQuery& query_;
  double start_time_;
  double earliest_arrival_;
  StageRecorder& stages_;
  double half_width_;
  CostField tile_field_;
  AdaptiveCells cells_;
  std::deque<Leg> legs_;
  bool has_reached_horizon_ = false;
};

/// Whether the robot can drive a schedule without smoothing: it is holonomic, and max_speed is its
/// only limit.
bool can_drive_schedule_exactly(const Map& map, const ContinuousQuery& query);

/// Samples the poses and the trajectory of `legs`, with the yaw interpolated linearly from
/// `first_yaw` to `last_yaw` in the grid frame. Times start at 0. Requires
/// can_drive_schedule_exactly().
Solution sample_schedule(const Map& map, std::span<const Schedule> legs, double first_yaw,
                         double last_yaw);

/// Splits `legs` at the corners where the robot stops to turn.
std::vector<std::vector<Schedule>> split_at_stops(std::span<const Schedule> legs);

}  // namespace clearway
