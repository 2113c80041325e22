// The log that OMPL's ompl_benchmark_statistics turns into a database for Planner Arena.

#include <format>

#include "bench/reports.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

/// Replaces control characters, and optionally spaces, by '_': the log is line-based, and an
/// experiment's name must be one token.
std::string replace_separators(std::string text, bool replace_spaces) {
  for (char& character : text) {
    if (static_cast<unsigned char>(character) < ' ' || (replace_spaces && character == ' '))
      character = '_';
  }
  return text;
}

/// Maps a column to the OMPL property name that Planner Arena expects.
std::string get_property_name(std::string_view column) {
  if (column == "plan_ms") return "time";
  if (column == "length") return "solution length";
  return std::string(column == "mean_clearance" ? "solution clearance" : column);
}

}  // namespace

std::string format_ompl_log(const Results& results, std::size_t map) {
  const BenchPlan& plan = results.plan;
  std::vector<std::string> runs(plan.planner_entries().size());
  std::vector<std::size_t> run_counts(runs.size());
  double seconds = 0;
  for (const Outcome& outcome : results.get_map_outcomes(map)) {
    std::string& text = runs[outcome.job.planner_entry];
    ++run_counts[outcome.job.planner_entry];
    text += std::format("{:d}; {:d}; {}; ", outcome.status == "found", is_collision(outcome),
                        outcome.job.query);
    for (const std::string_view column : outcome_columns) {
      const auto number = outcome.numbers.find(std::string(column));
      if (number == outcome.numbers.end()) {
        text += column == "optisafe" && outcome.status != "found" ? "0; " : "; ";
        continue;
      }
      if (column == "plan_ms") seconds += number->second / 1000;
      text += exact_text(column == "plan_ms" ? number->second / 1000 : number->second) + "; ";
    }
    text += '\n';
  }

  std::string log = std::format(
      "Clearway version {}\nExperiment {}\n0 experiment properties\nRunning on "
      "unrecorded\nStarting at {}\n"
      "<<<|\n{}\n|>>>\n{} is the random seed\n{} seconds per run\n0 MB per run\n{} runs per "
      "planner\n"
      "{} seconds spent to collect the data\n0 enum types\n{} planners\n",
      CLEARWAY_VERSION, replace_separators(plan.maps()[map].name, true), results.started,
      to_json(plan.options()), plan.seed(), exact_text(plan.timeout()),
      plan.maps()[map].queries.size(), exact_text(seconds), results.summaries[map].size());
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const auto matches_entry = [&](const Summary& summary) { return summary.planner_entry == i; };
    if (std::none_of(results.summaries[map].begin(), results.summaries[map].end(), matches_entry))
      continue;
    const PlannerEntry& planner_entry = plan.planner_entries()[i];
    log += std::format(
        "{}\n1 common properties\nconfiguration = {}\n{} properties for each run\n"
        "solved BOOLEAN\ncollided BOOLEAN\nquery INTEGER\n",
        replace_separators(planner_entry.name, false), to_json(plan.describe(planner_entry)),
        outcome_columns.size() + 3);
    for (const char* column : outcome_columns) log += get_property_name(column) + " REAL\n";
    log += std::format("{} runs\n{}.\n", run_counts[i], runs[i]);
  }
  return log;
}

}  // namespace clearway
