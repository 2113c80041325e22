#include "bench/store.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <format>
#include <ranges>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/records.hpp"

namespace clearway {
namespace {

/// The only release that did not record its row count in `clearway_versions`.
constexpr const char* version_without_counts = "0.1.0";

/// Version 2's columns follow `safe_reference`, since ALTER TABLE can only append columns.
constexpr std::size_t version_1_column_count = 17;
constexpr std::span<const char* const> added_columns =
    std::span(outcome_columns).subspan(version_1_column_count);

std::string format_column_list(const char* suffix,
                               std::span<const char* const> columns = outcome_columns) {
  std::string list;
  for (const char* column : columns) list += std::format("{}{}, ", column, suffix);
  return list;
}

/// A table that only some runs have.
struct OptionalTable {
  const char* name;
  std::array<const char*, 2> columns;
};

std::vector<OptionalTable> get_optional_tables(const BenchPlan& plan) {
  std::vector<OptionalTable> tables;
  if (!optional_columns_of(plan).empty()) tables.push_back({"timing_and_risk", optional_columns});
  if (plan.has_traffic()) tables.push_back({"traffic", traffic_columns});
  return tables;
}

/// Whether the grid's only layer is the cost of its soft cells, which version 1 did not record.
bool has_only_soft_cell_costs(const Grid& grid) {
  const std::optional<BitGrid>& soft = grid.soft();
  if (!soft || grid.keepout()) return false;
  bool only_soft_cells = true;
  grid.shape().box().for_each([&](const Cell& cell) {
    only_soft_cells = only_soft_cells && (grid.costs().value(cell) > 0) == soft->at(cell);
  });
  return only_soft_cells;
}

[[noreturn]] void throw_directory_error(const std::filesystem::path& path, const std::string& cause,
                                        const BenchPlan& plan) {
  throw Error(Notice{path.string() + ": " + cause, {{Remedy::use_another_folder}}}.text(
      plan.advice_wording()));
}

template <typename Named>
std::size_t find_index_by_name(const std::vector<Named>& items, const Value& name) {
  const std::string target_name = name.text("a name");
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (items[i].name == target_name) return i;
  }
  throw Error("results.sqlite holds a result for " + in_quotes(target_name) +
              ", which is not in its configuration");
}

}  // namespace

std::vector<std::string> read_stored_map_names(const std::filesystem::path& directory) {
  std::vector<std::string> names;
  std::error_code ignored_error;
  if (!std::filesystem::is_regular_file(directory / store_filename, ignored_error)) return names;
  try {
    for (const List& row : Database(directory / store_filename)
                               .execute("SELECT map FROM queries WHERE query = 0 ORDER BY rowid"))
      names.push_back(row[0].text("a map's name"));
  } catch (const Error&) {
    return {};  // ResultStore's constructor creates the store or reports the error.
  }
  return names;
}

ResultStore::DirectoryLock::DirectoryLock(const std::filesystem::path& directory,
                                          const BenchPlan& plan) {
  std::error_code failure;
  std::filesystem::create_directories(directory, failure);
  descriptor_ = failure ? -1 : open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor_ < 0) {
    throw Error(directory.string() + ": cannot use it as the output directory: " +
                (failure ? failure.message() : std::generic_category().message(errno)));
  }
  if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor_);
    throw_directory_error(directory, "another bench is running there; wait for it", plan);
  }
}

ResultStore::DirectoryLock::~DirectoryLock() { close(descriptor_); }

ResultStore::ResultStore(const BenchPlan& plan, const std::filesystem::path& directory)
    : plan_(plan),
      directory_(directory),
      lock_(directory, plan),
      database_(directory / store_filename) {
  const std::int64_t version =
      database_.execute("PRAGMA user_version")[0][0].integer("the version");
  const bool is_new = version == 0 && database_.execute("SELECT name FROM sqlite_master").empty();
  if (!is_new && version != schema_version && version != 1) {
    throw_directory_error(
        directory / store_filename,
        std::format("its schema version is {}, and this Clearway reads {}; upgrade Clearway",
                    version, schema_version),
        plan);
  }

  const ConfigurationRows configuration = describe_configuration(plan);
  // A configuration mismatch rolls everything back.
  database_.run_transaction([&] {
    if (is_new) create();
    if (version == 1) migrate_schema_to_version_2(configuration);
    create_optional_tables();
    if (!is_new) validate_configuration(configuration);
    record_additions(configuration);
    if (version == 1) score_stored_paths();
  });
  database_.execute("PRAGMA journal_mode = WAL");
  database_.execute("PRAGMA synchronous = NORMAL");
}

void ResultStore::create() {
  database_.execute("CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL)");
  database_.execute("CREATE TABLE configuration (key TEXT PRIMARY KEY, value TEXT NOT NULL)");
  database_.execute(
      "CREATE TABLE queries (map TEXT, query INTEGER, start TEXT, goal TEXT, PRIMARY KEY (map, "
      "query))");
  database_.execute(
      "CREATE TABLE preparation (map TEXT, planner TEXT, prepare_ms REAL, PRIMARY KEY (map, "
      "planner))");
  database_.execute(
      "CREATE TABLE results (map TEXT, query INTEGER, planner TEXT, status TEXT NOT NULL, "
      "message TEXT NOT NULL, path TEXT NOT NULL, " +
      format_column_list(" REAL", std::span(outcome_columns).first(version_1_column_count)) +
      "safe_reference TEXT NOT NULL, " + format_column_list(" REAL", added_columns) +
      "PRIMARY KEY (map, query, planner))");
  database_.execute("INSERT INTO meta VALUES ('schema_version', ?), ('started', datetime('now'))",
                    {schema_version});
  database_.execute("INSERT INTO meta VALUES ('reader_version', ?)", {plan_.reader_version()});
  database_.execute(std::format("PRAGMA user_version = {}", schema_version));
}

void ResultStore::create_optional_tables() {
  for (const auto& [table, columns] : get_optional_tables(plan_)) {
    database_.execute(std::format(
        "CREATE TABLE IF NOT EXISTS {} (map TEXT, query INTEGER, planner TEXT, {}PRIMARY KEY (map, "
        "query, planner))",
        table, format_column_list(" REAL", columns)));
  }
}

void ResultStore::migrate_schema_to_version_2(const ConfigurationRows& configuration) {
  for (const char* column : added_columns)
    database_.execute(std::format("ALTER TABLE results ADD COLUMN {} REAL", column));
  for (const BenchMap& map : plan_.maps()) {
    if (!has_only_soft_cell_costs(map.map.grid())) continue;
    database_.execute("INSERT INTO configuration VALUES (?, ?)",
                      {make_layers_key(map), configuration.at(make_layers_key(map))});
  }
  database_.execute("REPLACE INTO meta VALUES ('schema_version', ?), ('migrated_from', 1)",
                    {schema_version});
  database_.execute(std::format("PRAGMA user_version = {}", schema_version));
}

void ResultStore::score_stored_paths() {
  std::string sql;
  for (const char* column : added_columns)
    sql += std::format("{}{} = ?", sql.empty() ? "" : ", ", column);
  sql = "UPDATE results SET " + sql + " WHERE map = ? AND query = ? AND planner = ?";
  std::map<std::size_t, Scorer> scorers;
  for (const Outcome& outcome : outcomes()) {
    if (outcome.status != "found") continue;
    const BenchMap& map = plan_.maps()[outcome.job.map];
    Scorer& scorer = scorers.try_emplace(outcome.job.map, map.map).first->second;
    const Value metrics = metrics_record(scorer.score(outcome.path), map.map.shape().dims());
    List row;
    for (const char* column : added_columns) row.push_back(metrics.at(column));
    row.insert(row.end(), {map.name, outcome.job.query,
                           plan_.planner_entries()[outcome.job.planner_entry].name});
    database_.execute(sql, row);
  }
}

void ResultStore::throw_mismatch(const std::string& key, const std::string& change,
                                 const char* remedy) const {
  throw_directory_error(directory_,
                        std::format("it holds the results of a different configuration: {} {}; {}",
                                    in_quotes(key), change, remedy),
                        plan_);
}

bool ResultStore::insert(const Outcome& outcome) {
  const BenchMap& map = plan_.maps().at(outcome.job.map);
  List row{
      map.name,       outcome.job.query, plan_.planner_entries().at(outcome.job.planner_entry).name,
      outcome.status, outcome.message,   to_json(to_value(outcome.path, map.map.shape().dims()))};
  std::string sql = "INSERT OR IGNORE INTO results (map, query, planner, status, message, path, " +
                    format_column_list("") + "safe_reference) VALUES (?, ?, ?, ?, ?, ?, ?";
  for (const char* column : outcome_columns) {
    row.push_back(outcome.numbers.contains(column) ? Value(outcome.numbers.at(column)) : Value());
    sql += ", ?";
  }
  row.emplace_back(to_string(plan_.score_options().safe_reference));
  database_.execute(sql + ')', row);
  if (database_.execute("SELECT changes()")[0][0].integer("changes") == 0) return false;
  for (const auto& [table, columns] : get_optional_tables(plan_)) {
    row.resize(3);
    for (const char* column : columns)
      row.push_back(outcome.numbers.contains(column) ? Value(outcome.numbers.at(column)) : Value());
    database_.execute(std::format("INSERT INTO {} VALUES (?, ?, ?, ?, ?)", table), row);
  }
  return true;
}

void ResultStore::add(std::span<const Outcome> outcomes) {
  database_.run_transaction([&] {
    std::int64_t added = 0;
    for (const Outcome& outcome : outcomes) added += insert(outcome) ? 1 : 0;
    if (added == 0) return;
    std::map<std::string, std::int64_t> counts = read_row_counts_by_version();
    counts[CLEARWAY_VERSION] += added;
    Record record;
    for (const auto& [version, rows] : counts) record.push_back({version, rows});
    database_.execute("REPLACE INTO meta VALUES ('clearway_versions', ?)", {to_json(record)});
  });
}

std::map<std::string, std::int64_t> ResultStore::read_row_counts_by_version() const {
  std::map<std::string, std::int64_t> counts;
  for (const List& row :
       database_.execute("SELECT value FROM meta WHERE key = 'clearway_versions'")) {
    const Value stored = parse_json(row[0].text("clearway_versions"));
    for (const auto& [version, rows] : stored.record("clearway_versions"))
      counts[version] = rows.integer("a count of rows");
  }
  return counts;
}

std::vector<std::string> ResultStore::notes() const {
  std::map<std::string, std::int64_t> counts = read_row_counts_by_version();
  std::int64_t uncounted =
      database_.execute("SELECT count(*) FROM results")[0][0].integer("the count");
  for (const auto& [version, rows] : counts) uncounted -= rows;
  if (uncounted > 0) counts[version_without_counts] += uncounted;

  std::vector<std::string> all_notes = notes_;
  std::vector<std::string> count_texts;
  count_texts.reserve(counts.size());
  for (const auto& [version, rows] : counts)
    count_texts.push_back(std::format("{} by {}", rows, version));
  if (counts.size() > 1) {
    all_notes.push_back(
        "the results mix versions of Clearway, whose planners and times may differ: " +
        joined(count_texts, ", "));
  } else if (!counts.empty() && !counts.contains(CLEARWAY_VERSION)) {
    all_notes.push_back("the results were made by Clearway " + counts.begin()->first +
                        ", not by this version, " CLEARWAY_VERSION);
  }
  return all_notes;
}

Job ResultStore::parse_job(const List& row) const {
  const Job job{find_index_by_name(plan_.maps(), row[0]),
                static_cast<std::size_t>(row[1].integer("query")),
                find_index_by_name(plan_.planner_entries(), row[2])};
  if (job.query >= plan_.maps()[job.map].queries.size())
    throw Error("results.sqlite holds a result whose query index is out of range");
  return job;
}

std::set<Job> ResultStore::read_finished_jobs() const {
  std::set<Job> jobs;
  for (const List& row : database_.execute("SELECT map, query, planner FROM results"))
    jobs.insert(parse_job(row));
  return jobs;
}

std::vector<Outcome> ResultStore::outcomes() const {
  std::vector<Outcome> outcomes;
  const std::vector<const char*> columns = all_columns_of(plan_);
  std::string join_clauses;
  for (const OptionalTable& table : get_optional_tables(plan_))
    join_clauses += std::format(" LEFT JOIN {} USING (map, query, planner)", table.name);
  for (const List& row :
       database_.execute("SELECT map, query, planner, status, message, " +
                         format_column_list("", columns) + "path FROM results" + join_clauses)) {
    Outcome outcome{parse_job(row), row[3].text("status"), row[4].text("message"), {}, {}};
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (!row[5 + i].is_null()) outcome.numbers[columns[i]] = row[5 + i].number(columns[i]);
    }
    const Value path = parse_json(row.back().text("path"));
    for (const Value& point : path.list("path")) {
      outcome.path.push_back(
          point_from(point, plan_.maps()[outcome.job.map].map.shape().dims(), "a waypoint"));
    }
    outcomes.push_back(std::move(outcome));
  }
  std::sort(outcomes.begin(), outcomes.end(),
            [](const Outcome& a, const Outcome& b) { return a.job < b.job; });
  return outcomes;
}

std::optional<double> ResultStore::prepare_ms(std::size_t map, std::size_t planner_entry) const {
  const auto rows =
      database_.execute("SELECT prepare_ms FROM preparation WHERE map = ? AND planner = ?",
                        {plan_.maps()[map].name, plan_.planner_entries()[planner_entry].name});
  return rows.empty() ? std::nullopt : std::optional(rows[0][0].number("prepare_ms"));
}

void ResultStore::set_prepare_ms(std::size_t map, std::size_t planner_entry, double milliseconds) {
  database_.execute(
      "INSERT INTO preparation VALUES (?, ?, ?)",
      {plan_.maps()[map].name, plan_.planner_entries()[planner_entry].name, milliseconds});
}

std::string ResultStore::started() const {
  return database_.execute("SELECT value FROM meta WHERE key = 'started'").at(0)[0].text("started");
}

}  // namespace clearway
