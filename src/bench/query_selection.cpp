// The part of BenchPlan that selects a map's queries: from the caller, a file, the scene, or at
// random.

#include <format>
#include <ranges>

#include "bench/configuration.hpp"
#include "bench/random_queries.hpp"
#include "clearway/base/limits.hpp"

namespace clearway {
namespace {

constexpr std::size_t default_query_count = 100;

}  // namespace

std::vector<StartGoal> BenchPlan::read_queries(const std::filesystem::path& file,
                                               const Grid& grid) {
  input_files_.push_back(file);
  return load_queries(file, grid, notes_);
}

std::vector<StartGoal> BenchPlan::sample_map_queries(const BenchMap& entry, std::size_t count) {
  std::vector<StartGoal> non_trivial = sample_queries(entry.map, count, seed_, true);
  if (non_trivial.size() == count) return non_trivial;
  notes_.push_back(
      entry.name +
      ": too few cell pairs lack a line of sight, so its queries include straight lines");
  std::vector<StartGoal> queries = sample_queries(entry.map, count, seed_, false);
  if (queries.empty())
    throw Error(entry.name +
                ": cannot sample queries: no path connects two free cells at least 5 cells apart");
  // A run that was stored with a lower count may have found enough non-trivial queries. It keeps
  // them.
  const auto stored = stored_defaults_.maps.find(entry.name);
  if (stored == stored_defaults_.maps.end()) return queries;
  std::vector<StartGoal> extended = std::move(non_trivial);
  extended.append_range(queries | std::views::drop(extended.size()));
  const std::span<const StartGoal> prefix =
      std::span(extended).first(std::min(stored->second.query_count, extended.size()));
  return hash_queries(prefix) == stored->second.queries_fingerprint ? extended : queries;
}

std::vector<StartGoal> BenchPlan::select_queries(const BenchMap& entry,
                                                 const std::optional<SceneQueries>& scene_queries) {
  const Grid& grid = entry.map.grid();
  const std::optional<std::size_t> count = configuration_.get<std::int64_t>("count");
  std::vector<StartGoal> queries = entry.queries;
  if (queries.empty() && !queries_file_.empty()) queries = read_queries(queries_file_, grid);
  if (count && queries.size() > *count) queries.resize(*count);

  const SceneQueries scene =
      queries.empty() && !count ? scene_queries.value_or(SceneQueries{}) : SceneQueries{};
  for (const auto& [start, goal] : scene.pairs)
    queries.push_back({grid.to_world(start), grid.to_world(goal)});
  if (queries.empty())
    queries = sample_map_queries(
        entry, count.value_or(scene.random > 0 ? scene.random : default_query_count));
  if (queries.size() * scene.repeats > limits::max_queries) {
    throw Error(std::format("{}: {} queries times {} repeats exceeds the limit of {} queries",
                            entry.name, queries.size(), scene.repeats, limits::max_queries));
  }
  std::vector<StartGoal> repeated;
  for (const StartGoal& query : queries) repeated.insert(repeated.end(), scene.repeats, query);
  if ((scene.random > 0 || !scene.pairs.empty()) && repeated.size() < default_query_count) {
    const Notice notice{std::format("{}: the scene asks for only {} of its own queries", entry.name,
                                    repeated.size()),
                        {{Remedy::raise_count, default_query_count}}};
    notes_.push_back(notice.text(advice_wording()));
  }
  return repeated;
}

}  // namespace clearway
