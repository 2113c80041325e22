#pragma once

#include <functional>

#include "clearway/config/configuration.hpp"
#include "clearway/io/map_file.hpp"
#include "clearway/io/path_file.hpp"
#include "clearway/io/robot_file.hpp"
#include "clearway/io/value.hpp"
#include "clearway/scoring/score.hpp"

namespace clearway {

struct BenchMap {
  std::string name;
  Map map;
  /// In world units.
  std::vector<StartGoal> queries;
  bool y_down = false;
  /// Moving obstacles. `pilot` avoids them; any other path gets its minimum-time trajectory, which
  /// is then validated against them.
  Traffic moving{};

  [[nodiscard]] bool has_headings() const {
    return std::any_of(queries.begin(), queries.end(), std::mem_fn(&StartGoal::has_heading));
  }
};

/// The result of an external planner (one that is not in the registry) for one query.
struct OutsideAnswer {
  /// In world units. Empty if no path was found.
  Path path;
  std::optional<double> plan_ms{};
  /// Error message if the planner failed; otherwise empty.
  std::string error{};
  /// One yaw per waypoint, or empty.
  std::vector<double> yaws{};
};

/// One row of the summary tables: a registered planner with its settings, or an external planner.
struct PlannerEntry {
  std::string name;
  std::string planner{};
  Settings settings{};
  std::optional<double> clearance{};
  std::optional<double> max_detour{};
  /// An external planner, called instead of `planner`. It must be thread-safe.
  std::function<OutsideAnswer(const BenchMap& map, std::size_t query)> outside{};
  /// A fingerprint of `outside`. A run cannot resume if it differs from the stored one.
  std::string identity{};
  /// The weaker fingerprint that version 0.1.0 stored. A match is accepted, with a note.
  std::string former_identity{};
  /// True if add_all_planners added it. A version 1 store that lacks such an entry resumes without
  /// it.
  bool is_default = false;
  /// The other options of Option::Scope::planning.
  OptionValues options{};
  /// True if `outside` returns paths from a file. A run then accepts a changed `identity` if each
  /// stored result is unchanged, so that the file can gain paths for added queries.
  bool is_imported = false;

  /// Returns `base` with `clearance`, `max_detour` and `options` applied.
  [[nodiscard]] Request request(Request base = {}) const {
    base.clearance = clearance;
    base.max_detour = max_detour;
    set_options(base, options);
    return base;
  }
};

/// A bench's inputs. Every planner entry runs on every query of every map.
class BenchPlan {
 public:
  /// `options` holds the run file's keys that docs/reference/bench.md lists, except `maps` and
  /// `planners`. `registry` must outlive the plan. `formatter` formats the remedies in notes and
  /// errors, but not in stored messages. All methods throw Error for invalid input.
  explicit BenchPlan(const Value& options = Record{},
                     const Registry& registry = Registry::builtin(),
                     Wording formatter = plain_wording);

  /// `inputs` are map files, or one run file and optionally the directory of its maps. `options`
  /// override the run file's.
  static BenchPlan from_files(const std::vector<std::filesystem::path>& inputs,
                              const Record& options = {},
                              const Registry& registry = Registry::builtin(),
                              Wording formatter = plain_wording);

  /// If `queries` is empty, uses the `queries` option, then the scene's queries, then seeded
  /// non-trivial ones.
  void add_map(const std::string& name, const LoadedMap& loaded,
               std::vector<StartGoal> queries = {});
  /// Uses `map.options()` unchanged, ignoring the plan's robot and map options.
  void add_map(const std::string& name, const Map& map, std::vector<StartGoal> queries = {});
  /// Like add_map, with `moving` in addition to the obstacles of the `moving` option.
  void add_map_with_traffic(const std::string& name, const Map& map, std::vector<StartGoal> queries,
                            Traffic moving);
  /// An empty `name` defaults to the file's stem. `masks` are added to the masks of the options.
  void add_map_file(const std::filesystem::path& file, std::string name = {},
                    const std::filesystem::path& queries = {}, const MaskFiles& masks = {});
  void add(PlannerEntry planner_entry);
  /// `entry` is a planner's name or a run file's planner entry, with paths relative to `directory`.
  void add_entry(const Value& entry, const std::filesystem::path& directory = {});
  void add_all_planners();

  [[nodiscard]] const std::vector<BenchMap>& maps() const { return maps_; }
  [[nodiscard]] const std::vector<PlannerEntry>& planner_entries() const {
    return planner_entries_;
  }
  [[nodiscard]] bool has_traffic() const {
    return has_map_traffic_ || !configuration_.get_paths("moving").empty();
  }
  [[nodiscard]] const Registry& registry() const { return *registry_; }
  [[nodiscard]] const ScoreOptions& score_options() const { return score_options_; }
  [[nodiscard]] Wording advice_wording() const { return load_options_.wording; }
  [[nodiscard]] int reader_version() const { return load_options_.reader_version; }
  [[nodiscard]] std::uint64_t seed() const { return seed_; }
  /// Per query, in seconds.
  [[nodiscard]] double timeout() const {
    return configuration_.get<double>("timeout").value_or(10);
  }
  /// Warnings from the input files, and notes on ignored settings.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

  /// The files that were read. A run must not overwrite them.
  [[nodiscard]] const std::vector<std::filesystem::path>& input_files() const {
    return input_files_;
  }

  /// The options that affect results, in the form that the constructor takes.
  [[nodiscard]] Record options() const;
  /// The planner name, settings and options that affect the results of `planner_entry`.
  [[nodiscard]] Record describe(const PlannerEntry& planner_entry) const;

 private:
  /// What a store records about one map. `border` and `has_sky` override those of StoredDefaults.
  struct StoredMap {
    std::optional<Border> border;
    std::optional<bool> has_sky;
    std::size_t query_count = 0;
    std::string queries_fingerprint;
  };
  /// The defaults that applied when a stored run was created. A resumed run keeps them.
  struct StoredDefaults {
    Border border = Border::automatic;
    bool has_sky = true;
    int reader_version = LoadOptions{}.reader_version;
    /// If not empty, only these limits of a robot file are applied.
    std::vector<std::string> limit_names;
    std::map<std::string, StoredMap> maps;

    /// Returns false if `key` is not one of resume_options().
    bool parse_option(const std::string& key, const Value& value);
  };

  [[nodiscard]] MapOptions make_map_options(double units_per_metre) const;
  /// Returns `map` with `stored_defaults_` applied, and adds a note for each difference.
  Map apply_stored_defaults(const std::string& name, const Map& map);
  void add_with_queries(BenchMap entry, const std::optional<SceneQueries>& scene_queries);
  std::vector<StartGoal> select_queries(const BenchMap& entry,
                                        const std::optional<SceneQueries>& scene_queries);
  std::vector<StartGoal> sample_map_queries(const BenchMap& entry, std::size_t count);
  std::vector<StartGoal> read_queries(const std::filesystem::path& file, const Grid& grid);
  /// Loads the moving obstacles. `entry.queries` must already be set.
  void add_traffic(BenchMap& entry);
  void add_paths(const std::string& name, const std::filesystem::path& file);

  const Registry* registry_;
  Configuration configuration_;
  StoredDefaults stored_defaults_;
  LoadOptions load_options_;
  ScoreOptions score_options_;
  std::optional<Robot> robot_;
  std::filesystem::path queries_file_;
  std::vector<std::filesystem::path> input_files_;
  bool has_map_traffic_ = false;
  std::uint64_t seed_ = 0;
  std::vector<BenchMap> maps_;
  std::vector<PlannerEntry> planner_entries_;
  std::vector<std::string> notes_;
};

}  // namespace clearway
