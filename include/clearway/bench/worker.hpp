#pragma once

#include "clearway/bench/plan.hpp"

namespace clearway {

/// Indices into the plan's maps, that map's queries, and the plan's planner entries.
struct Job {
  std::size_t map = 0;
  std::size_t query = 0;
  std::size_t planner_entry = 0;
  auto operator<=>(const Job&) const = default;
};

/// Metric column names, in the store's column order.
constexpr std::array<const char*, 22> outcome_columns{"plan_ms",
                                                      "length",
                                                      "min_clearance",
                                                      "turning_deg",
                                                      "optimality",
                                                      "safety",
                                                      "optisafe",
                                                      "shortest_length",
                                                      "widest_clearance",
                                                      "safe_clearance",
                                                      "reference_fell_back",
                                                      "detour_percent",
                                                      "mean_clearance",
                                                      "clearance_variance",
                                                      "danger_length",
                                                      "jerk_per_metre",
                                                      "waypoints",
                                                      "body_clearance",
                                                      "exposure",
                                                      "soft_cost",
                                                      "cost",
                                                      "max_curvature"};

/// Metrics of runs with max_speed or position_error, stored in the table timing_and_risk.
constexpr std::array<const char*, 2> optional_columns{"duration", "collision_risk"};

/// Metrics of runs with moving obstacles, stored in the table traffic.
constexpr std::array<const char*, 2> traffic_columns{"moving_clearance", "wait_time"};
/// The optional_columns and traffic_columns that apply to `plan`.
std::vector<const char*> optional_columns_of(const BenchPlan& plan);
/// outcome_columns, followed by optional_columns_of(plan).
std::vector<const char*> all_columns_of(const BenchPlan& plan);

struct Outcome {
  Job job;
  /// The planner's status, or the bench's verdict: "collision" (the path is not valid),
  /// "constraint_violated", "wrong_ends" or "error".
  std::string status;
  std::string message;
  /// Metric values by column name; inapplicable metrics are absent. A result that violates a
  /// constraint has only plan_ms and its negative clearances.
  std::map<std::string, double> numbers;
  Path path;
};

/// Runs jobs and validates their paths. It caches planners between jobs, so use one per thread.
class BenchWorker {
 public:
  /// The plan must outlive the worker.
  explicit BenchWorker(const BenchPlan& plan) : plan_(plan) {}

  /// Throws Interrupted if `cancelled` returns true. An exception from a planner fails only its
  /// job.
  Outcome run(const Job& job, const std::function<bool()>& cancelled = {});

 private:
  /// Sets the status of `outcome`, and returns the result to be scored.
  Result invoke_planner(Outcome& outcome, const std::function<bool()>& cancelled);
  void score_outcome(Outcome& outcome, const Result& result, const Cancellation& cancellation);

  const BenchPlan& plan_;
  std::optional<std::size_t> map_;
  std::map<std::size_t, Planner> planners_;
  std::unique_ptr<Scorer> scorer_;
};

}  // namespace clearway
