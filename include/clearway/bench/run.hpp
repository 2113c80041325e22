#pragma once

#include "clearway/bench/worker.hpp"

namespace clearway {

struct BenchProgress {
  std::size_t done = 0;
  std::size_t total = 0;
  /// How many of `done` were completed by an earlier run.
  std::size_t resumed = 0;
};

struct BenchReport {
  std::string markdown;
  /// One record per map and planner, with the counts and the means.
  List summaries;
  /// Caveats about the results, for example that two versions of Clearway produced them.
  std::vector<std::string> notes{};
  /// The tables of paired differences. In tables.md they follow `markdown`.
  std::string paired_markdown{};
  /// The rows of paired_differences.csv: one record per map, pair of planners and metric.
  List paired_differences{};
};

/// The options that reproduce the defaults under which the store in `directory` was created. Empty
/// if there is no store.
Record resume_options(const std::filesystem::path& directory);

/// A plan and its output directory. Each outcome is stored on completion, so an interrupted run
/// resumes when it is opened again. A plan may also add planners, maps and trailing queries to the
/// stored one; only the missing jobs are then pending.
class BenchRun {
 public:
  /// `plan` must outlive the run. Throws Error if `directory` holds results of an incompatible
  /// plan, or is locked by another run.
  BenchRun(const BenchPlan& plan, const std::filesystem::path& directory);
  BenchRun(const BenchRun&) = delete;
  BenchRun& operator=(const BenchRun&) = delete;
  ~BenchRun();

  [[nodiscard]] std::vector<Job> pending() const;
  /// Stores an outcome computed elsewhere. A job that is already stored keeps its first outcome.
  void record(const Outcome& outcome);
  /// All stored outcomes, sorted by job.
  [[nodiscard]] std::vector<Outcome> outcomes() const;

  /// Runs the pending jobs. `on_progress` is called on this thread at about 20 Hz; if it returns
  /// false, the run stops and returns false.
  bool run(int threads, const std::function<bool(const BenchProgress&)>& on_progress = {});

  /// Times each planner's preparation, and writes the CSV, the page, the tables, the figures and
  /// the OMPL logs.
  BenchReport write_reports(const Cancellation& cancellation = {});

 private:
  const BenchPlan& plan_;
  std::filesystem::path directory_;
  /// Per map, the part of its files' names that identifies it.
  std::vector<std::string> file_stems_;
  std::unique_ptr<class ResultStore> store_;
};

}  // namespace clearway
