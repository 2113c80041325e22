#pragma once

#include <set>

#include "bench/configuration.hpp"
#include "bench/database.hpp"
#include "clearway/bench/worker.hpp"

namespace clearway {

constexpr const char* store_filename = "results.sqlite";

/// The maps of the store in `directory`, in the order in which they were added. Empty if there is
/// no readable store.
std::vector<std::string> read_stored_map_names(const std::filesystem::path& directory);

/// results.sqlite, whose schema docs/reference/bench.md describes.
class ResultStore {
 public:
  static constexpr int schema_version = 2;

  /// Creates the store, or validates it against `plan` and migrates it to schema_version. Then
  /// records the planners, maps and queries that `plan` adds.
  ResultStore(const BenchPlan& plan, const std::filesystem::path& directory);

  /// Inserts `outcomes` in one transaction, which survives a crash of this process.
  void add(std::span<const Outcome> outcomes);
  /// Indices of default planner entries that a version 1 store lacks, and that are not run.
  [[nodiscard]] const std::set<std::size_t>& excluded_entries() const { return excluded_entries_; }
  [[nodiscard]] std::set<Job> read_finished_jobs() const;
  [[nodiscard]] std::vector<Outcome> outcomes() const;

  [[nodiscard]] std::optional<double> prepare_ms(std::size_t map, std::size_t planner_entry) const;
  void set_prepare_ms(std::size_t map, std::size_t planner_entry, double milliseconds);
  /// When the first run began, in UTC.
  [[nodiscard]] std::string started() const;
  /// Caveats about how the results were produced.
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  /// An exclusive flock on the directory. The kernel releases it when the process exits.
  class DirectoryLock {
   public:
    DirectoryLock(const std::filesystem::path& directory, const BenchPlan& plan);
    DirectoryLock(const DirectoryLock&) = delete;
    DirectoryLock& operator=(const DirectoryLock&) = delete;
    ~DirectoryLock();

   private:
    int descriptor_;
  };

  void create();
  /// The two steps of the migration from version 1.
  void migrate_schema_to_version_2(const ConfigurationRows& configuration);
  void score_stored_paths();
  void create_optional_tables();
  /// Throws Error unless `plan_` is the stored plan, or adds only planners, maps and trailing
  /// queries to it. `configuration` is describe_configuration(plan_).
  void validate_configuration(const ConfigurationRows& configuration);
  /// Throws Error unless the planner entry at `key`, whose fingerprint has changed, imports paths
  /// that still give each of its stored rows.
  void validate_imported_paths(const std::string& key);
  [[noreturn]] void throw_mismatch(const std::string& key, const std::string& change,
                                   const char* remedy = "repeat the earlier run") const;
  /// Stores the parts of `plan_` that the store lacks.
  void record_additions(const ConfigurationRows& configuration);
  [[nodiscard]] std::size_t count_stored_queries(const BenchMap& map) const;
  /// Returns false if the job already has a stored outcome.
  bool insert(const Outcome& outcome);
  /// The row count per Clearway version, excluding 0.1.0, which recorded none.
  [[nodiscard]] std::map<std::string, std::int64_t> read_row_counts_by_version() const;
  [[nodiscard]] Job parse_job(const List& row) const;

  const BenchPlan& plan_;
  std::filesystem::path directory_;
  DirectoryLock lock_;
  Database database_;
  std::set<std::size_t> excluded_entries_;
  std::vector<std::string> notes_;
};

}  // namespace clearway
