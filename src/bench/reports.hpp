#pragma once

#include "bench/paired_differences.hpp"

namespace clearway {

/// The input of every report format.
struct Results {
  const BenchPlan& plan;
  /// Sorted by job.
  std::vector<Outcome> outcomes;
  /// Indexed by map.
  std::vector<std::vector<Summary>> summaries;
  std::string started;
  std::vector<std::string> notes;
  /// Indexed by map.
  std::vector<std::vector<PlannerPair>> pairs{};

  [[nodiscard]] std::span<const Outcome> get_map_outcomes(std::size_t map) const {
    const auto find_first_outcome = [this](std::size_t map_index) {
      return std::partition_point(outcomes.begin(), outcomes.end(), [=](const Outcome& outcome) {
        return outcome.job.map < map_index;
      });
    };
    return {find_first_outcome(map), find_first_outcome(map + 1)};
  }
};

/// A table for one map, as text. The first row is the header.
struct SummaryTable {
  std::string caption;
  std::vector<std::vector<std::string>> rows;
};
/// The paper's table, with one row per planner.
SummaryTable make_summary_table(const Results& results, std::size_t map);
/// One row per pair of planners.
SummaryTable make_paired_table(const Results& results, std::size_t map);

List make_summary_records(const Results& results);
/// One record per map, pair of planners and metric, with the keys of paired_columns.
List make_paired_records(const Results& results);
constexpr std::array paired_columns{
    "map",    "planner_a", "planner_b", "metric", "queries", "mean_difference",
    "ci_low", "ci_high",   "wins",      "ties",   "losses"};
std::string format_paired_csv(const List& records);

std::string format_markdown_tables(const Results& results);
/// Empty with fewer than two planners.
std::string format_paired_markdown(const Results& results);
std::string format_latex_tables(const Results& results);
std::string format_queries_csv(const BenchPlan& plan);
std::string format_results_csv(const Results& results);
/// OMPL's format holds one experiment, so each map has its own log.
std::string format_ompl_log(const Results& results, std::size_t map);
std::string format_report_page(const Results& results, const Cancellation& cancellation);

/// The names of a map's figures, for their file names.
std::vector<std::string> list_figure_names();
/// One SVG for each of list_figure_names(); empty for a metric that has no value on `map`.
std::vector<std::string> render_figures(const Results& results, std::size_t map);

}  // namespace clearway
