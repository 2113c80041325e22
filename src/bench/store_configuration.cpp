// The part of ResultStore that compares a plan with the stored one, and records what it adds.

#include <format>
#include <ranges>

#include "bench/store.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/records.hpp"

namespace clearway {

std::size_t ResultStore::count_stored_queries(const BenchMap& map) const {
  return database_.execute("SELECT count(*) FROM queries WHERE map = ?", {map.name})[0][0].integer(
      "the count");
}

void ResultStore::validate_configuration(const ConfigurationRows& configuration) {
  const bool began_as_version_1 =
      !database_.execute("SELECT 1 FROM meta WHERE key = 'migrated_from'").empty();
  ConfigurationRows current = configuration;
  // The keys that may be missing from the store, since no stored row depends on them.
  std::set<std::string> addable_keys;
  for (const PlannerEntry& entry : plan_.planner_entries())
    addable_keys.insert("planner " + entry.name);
  for (const BenchMap& map : plan_.maps()) {
    const std::size_t stored_count = count_stored_queries(map);
    if (stored_count > map.queries.size()) {
      throw_mismatch(
          "queries of " + map.name,
          std::format("has changed from {} to {} queries", stored_count, map.queries.size()),
          "give at least the stored queries");
    }
    if (stored_count > 0) current.merge(describe_queries(plan_, map, stored_count));
    if (stored_count == 0) addable_keys.insert({"map " + map.name, make_layers_key(map)});
    // Version 1 ignored a queries file's headings, as all its planners still do.
    if (began_as_version_1) addable_keys.insert(make_headings_key(map));
  }

  std::vector<std::string> changed_planner_keys;
  // Options are checked first, since a changed option also changes maps and queries.
  for (const List& row : database_.execute(
           "SELECT key, value FROM configuration ORDER BY key NOT LIKE 'option%', key")) {
    const std::string key = row[0].text("key");
    const std::string stored = row[1].text("value");
    const auto entry = current.extract(key);
    if (!entry && (key.starts_with("planner ") || key.starts_with("map ")))
      throw_mismatch(key, "is gone", "list the stored planners and maps as well as the new ones");
    if (!entry) throw_mismatch(key, "is gone");
    if (entry.mapped() == stored) continue;
    if (!key.starts_with("planner ")) throw_mismatch(key, "has changed");
    if (has_former_identity(plan_, key, stored)) {
      notes_.push_back(in_quotes(key) +
                       " was stored without its settings, so a change in them cannot be detected; "
                       "if they changed, use another directory");
    } else {
      changed_planner_keys.push_back(key);
    }
  }
  for (const std::string& key : current | std::views::keys) {
    if (!addable_keys.contains(key)) throw_mismatch(key, "is new");
  }
  for (const std::string& key : changed_planner_keys) {
    validate_imported_paths(key);
    database_.execute("UPDATE configuration SET value = ? WHERE key = ?",
                      {configuration.at(key), key});
  }
  for (const auto& [index, entry] : std::views::enumerate(plan_.planner_entries())) {
    if (!began_as_version_1 || !entry.is_default || !current.contains("planner " + entry.name))
      continue;
    excluded_entries_.insert(index);
    notes_.push_back("the run began without " + entry.name +
                     ", and resumes without it; list the planners to add it");
  }
}

void ResultStore::validate_imported_paths(const std::string& key) {
  const std::vector<PlannerEntry>& entries = plan_.planner_entries();
  const auto entry = std::ranges::find_if(
      entries, [&](const PlannerEntry& candidate) { return "planner " + candidate.name == key; });
  const char* remedy =
      "to compare both versions, keep the earlier one and add the new one under another name";
  if (!entry->is_imported) throw_mismatch(key, "has changed", remedy);
  BenchWorker worker(plan_);
  for (const Outcome& stored : outcomes()) {
    if (&entries[stored.job.planner_entry] != &*entry) continue;
    const Outcome current = worker.run(stored.job);
    if (current.status != stored.status || current.path != stored.path ||
        !std::ranges::includes(current.numbers, stored.numbers))
      throw_mismatch(key, std::format("has changed at query {}", stored.job.query), remedy);
  }
}

void ResultStore::record_additions(const ConfigurationRows& configuration) {
  ConfigurationRows rows = configuration;
  for (const std::size_t index : excluded_entries_)
    rows.erase("planner " + plan_.planner_entries()[index].name);
  for (const auto& [key, value] : rows)
    database_.execute("INSERT OR IGNORE INTO configuration VALUES (?, ?)", {key, value});
  for (const BenchMap& map : plan_.maps()) {
    for (const auto& [key, value] : describe_queries(plan_, map, map.queries.size()))
      database_.execute(
          "INSERT INTO configuration VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = "
          "excluded.value",
          {key, value});
    const int dims = map.map.shape().dims();
    for (std::size_t index = count_stored_queries(map); index < map.queries.size(); ++index) {
      const StartGoal& query = map.queries[index];
      database_.execute("INSERT INTO queries VALUES (?, ?, ?, ?)",
                        {map.name, index, to_json(to_value(query.start, dims)),
                         to_json(to_value(query.goal, dims))});
    }
  }
}

}  // namespace clearway
