#include <unistd.h>

#include <format>
#include <iostream>
#include <ostream>
#include <sstream>

#include "clearway/base/error.hpp"
#include "clearway/bench/run.hpp"
#include "cli/diagnostics.hpp"
#include "cli/inputs.hpp"
#include "cli/interrupts.hpp"
#include "cli/progress.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {
namespace {

Record collect_overrides(const Options& options) {
  Record record = resume_options(options.out.value_or(""));
  if (options.queries) record.push_back({"queries", *options.queries});
  for (const auto& [option, value] : options.configuration.entries()) {
    if (option->name == "threads") continue;
    const auto* files = std::get_if<std::vector<std::string>>(&value);
    // In a run file, `clearance` belongs to a planner's entry, and the robot's is `comfort`.
    record.push_back({option->name == "clearance" ? "comfort" : std::string(option->name),
                      files != nullptr ? Value(List(files->begin(), files->end()))
                                       : Value(format_option_value(value))});
  }

  List planners;
  for (const std::string& names : options.planners) {
    std::istringstream list(names);
    for (std::string name; std::getline(list, name, ',');) planners.emplace_back(name);
  }
  if (!planners.empty()) record.push_back({"planners", planners});
  List paths;
  for (const std::string& entry : options.paths) {
    const std::size_t separator = entry.rfind('=');
    paths.emplace_back(
        Record{{"name", separator == std::string::npos ? Value() : entry.substr(0, separator)},
               {"paths", entry.substr(separator + 1)}});
  }
  record.push_back({"paths", paths});
  return record;
}

/// Redraws one line on a terminal; in a log, prints a line every few seconds.
class ProgressBar {
 public:
  void show(const BenchProgress& progress) {
    const double seconds = stopwatch_.milliseconds() / 1000;
    const bool finished = progress.done == progress.total;
    if (closed_ || (!finished && seconds < next_update_time_)) return;
    if (next_update_time_ == 0 && progress.resumed > 0) {
      print_diagnostic("note", std::format("resuming: {} of {} queries are already done",
                                           progress.resumed, progress.total));
    }
    next_update_time_ = seconds + (is_terminal_ ? 0.1 : 5);
    const std::size_t filled = 30 * progress.done / progress.total;
    const auto completed_this_run = static_cast<double>(progress.done - progress.resumed);
    const auto format_duration = [](double time) {
      return std::format("{}:{:02}", std::lround(time) / 60, std::lround(time) % 60);
    };
    const std::string remaining_time =
        completed_this_run > 0
            ? format_duration(seconds * static_cast<double>(progress.total - progress.done) /
                              completed_this_run)
            : "?";
    const std::string line = std::format(
        "[{:#<{}}{:<{}}] {}/{}  {} so far, {} left", "", filled, "", 30 - filled, progress.done,
        progress.total, format_duration(seconds), finished ? "0:00" : remaining_time);
    std::print(std::cerr, "{}", is_terminal_ ? "\r" + line + "\x1B[K" : line + "\n");
    if (finished) close();
  }
  void close() {
    if (is_terminal_ && !closed_) std::println(std::cerr);
    closed_ = true;
  }

 private:
  bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  Stopwatch stopwatch_;
  double next_update_time_ = 0;
  bool closed_ = false;
};

}  // namespace

int run_bench(const Options& options) {
  if (!options.out || options.out->empty()) throw Error("give --out DIR, the output directory");
  const std::filesystem::path output_directory = *options.out;
  const int threads = parse_thread_count(options);
  const BenchPlan plan = run_with_progress("loading and preparing the maps", [&] {
    return BenchPlan::from_files({options.inputs.begin(), options.inputs.end()},
                                 collect_overrides(options), Registry::builtin(),
                                 format_advice_with_flags);
  });
  for (const std::string& note : plan.notes()) print_diagnostic("note", note);
  BenchRun run(plan, output_directory);
  catch_interrupts();
  ProgressBar bar;
  try {
    const bool finished = run.run(threads, [&](const BenchProgress& progress) {
      bar.show(progress);
      return !is_interrupted();
    });
    if (!finished) throw Interrupted(false);
    const BenchReport report = run.write_reports(Cancellation(Cancellation::never, is_interrupted));
    for (std::size_t i = 0; options.json && i < report.summaries.size(); ++i)
      print_line(to_json(report.summaries[i]));
    // The paired tables grow quadratically, and would scroll the summary out of the terminal.
    constexpr std::size_t max_planners_with_printed_pairs = 4;
    const bool prints_pairs = plan.planner_entries().size() <= max_planners_with_printed_pairs;
    if (!options.json) print_line(report.markdown + (prints_pairs ? report.paired_markdown : ""));
    for (const std::string& note : report.notes) print_diagnostic("note", note);
  } catch (const Interrupted&) {
    bar.close();
    print_diagnostic(
        "note", "stopped; the finished queries are saved, and the same command resumes the run");
    return interrupted_exit_code;
  }
  print_diagnostic("note", "the report is " + (output_directory / "report.html").string() +
                               "; tables.md, paired_differences.csv and figures/ are beside it");
  return 0;
}

}  // namespace clearway::cli
