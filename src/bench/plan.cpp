#include "clearway/bench/plan.hpp"

#include <format>

#include "bench/names.hpp"
#include "clearway/io/configuration.hpp"

namespace clearway {
namespace {

/// Whether `option` applies to a whole bench under the key `name`.
bool is_bench_option(const Option& option, const std::string& name) {
  using enum Option::Scope;
  // `clearance` belongs to a planner's entry, so the robot's has only its alias here. The thread
  // count is not part of a plan.
  if (name == "clearance" || name == "threads") return false;
  return name == "timeout" ||
         std::ranges::contains(std::array{robot, map, load, masks, traffic, scoring, bench},
                               option.scope);
}

}  // namespace

BenchPlan::BenchPlan(const Value& options, const Registry& registry, Wording formatter)
    : registry_(&registry) {
  std::vector<std::string> unknown_keys;
  bool is_strict = true;
  for (const auto& [key, value] : options.record("the options")) {
    const std::string name = lower_case(key);
    if (value.is_null() || stored_defaults_.parse_option(name, value)) continue;
    if (name == "queries") {
      queries_file_ = value.text(key);
    } else if (name == "seed") {
      // Not through the schema, since stored runs may have a negative seed.
      seed_ = static_cast<std::uint64_t>(value.integer(key));
    } else if (name == "strict") {
      is_strict = value.boolean(key);
    } else if (const Option* option = find_option(name);
               option != nullptr && is_bench_option(*option, name)) {
      set_option(configuration_, name, value);
    } else {
      unknown_keys.push_back(in_quotes(key));
    }
  }
  for (const std::string& key : unknown_keys) {
    if (is_strict)
      throw Error(
          "a bench has no setting " + key +
          "; correct it, or if it is an option of planning, move it into a planner's entry");
    notes_.push_back("the setting " + key + " has no meaning here and is ignored");
  }
  load_options_ = make_load_options(configuration_, formatter);
  load_options_.reader_version = stored_defaults_.reader_version;
  score_options_ = configuration_.apply<ScoreOptions>();
  if (const auto file = configuration_.get<std::string>("robot")) {
    robot_ = load_robot(*file);
    notes_.append_range(robot_->warnings);
    // Reader version 1 assumed that a robot without a turning radius turns in place.
    if (reader_version() > 1) robot_->require_steering(configuration_.apply<RobotChoices>());
  }
  make_map_options(1).limits.require_max_speed();
}

Record BenchPlan::options() const {
  const auto map_options = configuration_.apply<MapOptions>();
  Record record{{"seed", seed_},
                {"timeout", timeout()},
                {"safe_reference", to_string(score_options_.safe_reference)},
                {"danger_radius", score_options_.danger_radius},
                {"simplify_tolerance", score_options_.simplify_tolerance},
                {"robot_radius", make_map_options(1).robot_radius},
                {"unknown", map_options.unknown_is_free ? "free" : "blocked"},
                {"corner_cutting", map_options.touch_rule == TouchRule::corner_cutting}};
  // The default is omitted, to match stores that predate this option.
  if (map_options.border != Border::automatic)
    record.push_back({"border", to_string(map_options.border)});
  return record;
}

MapOptions BenchPlan::make_map_options(double units_per_metre) const {
  const auto map_options = configuration_.apply<MapOptions>();
  return configuration_.apply<RobotChoices>().applied_to(
      robot_ ? robot_->applied_to(map_options, units_per_metre) : map_options);
}

void BenchPlan::add_map(const std::string& name, const LoadedMap& loaded,
                        std::vector<StartGoal> queries) {
  notes_.append_range(loaded.warnings);
  input_files_.append_range(loaded.files);
  add_with_queries({sanitise_name(name), Map(loaded.grid, make_map_options(loaded.units_per_metre)),
                    std::move(queries), loaded.y_down},
                   loaded.scene);
}

void BenchPlan::add_map(const std::string& name, const Map& map, std::vector<StartGoal> queries) {
  add_with_queries({sanitise_name(name), map, std::move(queries)}, {});
}

void BenchPlan::add_map_with_traffic(const std::string& name, const Map& map,
                                     std::vector<StartGoal> queries, Traffic moving) {
  has_map_traffic_ = true;
  add_with_queries({.name = sanitise_name(name),
                    .map = map,
                    .queries = std::move(queries),
                    .moving = std::move(moving)},
                   {});
}

void BenchPlan::add_with_queries(BenchMap entry, const std::optional<SceneQueries>& scene_queries) {
  if (has_name(maps_, entry.name)) throw Error("two maps are named " + in_quotes(entry.name));
  entry.map = apply_stored_defaults(entry.name, entry.map);
  const Scorer options_validator(entry.map, score_options_);
  entry.queries = select_queries(entry, scene_queries);
  if (has_traffic()) add_traffic(entry);
  maps_.push_back(std::move(entry));
}

void BenchPlan::add_traffic(BenchMap& entry) {
  const Map& map = entry.map;
  if (!map.options().limits.max_speed)
    throw Error("moving obstacles need a maximum speed, but max_speed is not set");
  const std::vector<std::string> names = configuration_.get_paths("moving");
  const std::vector<std::filesystem::path> files(names.begin(), names.end());
  input_files_.append_range(files);
  const LoadedTraffic loaded =
      load_traffic_files(files, make_traffic_options(configuration_, map.grid()));
  notes_.append_range(loaded.warnings);
  entry.moving = entry.moving.with(loaded.traffic);
  check_start_times(entry.queries, entry.name);
  // Fails before any job runs if the tracks' time range is unreachable within max_trip_duration.
  constexpr double max_trip_duration = 3600;
  for (const StartGoal& query : entry.queries) {
    const double start_time = query.start_time.value_or(0);
    entry.moving.check_clock({start_time, start_time + max_trip_duration});
  }
}

void BenchPlan::add_map_file(const std::filesystem::path& file, std::string name,
                             const std::filesystem::path& queries, const MaskFiles& masks) {
  LoadOptions options = load_options_;
  options.masks.keepout.append_range(masks.keepout);
  options.masks.costs.append_range(masks.costs);
  options.masks.speeds.append_range(masks.speeds);
  options.masks.zones.append_range(masks.zones);
  const LoadedMap loaded = load_map(file, options);
  if (name.empty()) {
    // Stems such as map.yaml are often duplicated, so append a counter.
    name = file.stem().string();
    for (int copy = 2; has_name(maps_, name); ++copy)
      name = std::format("{} ({})", file.stem().string(), copy);
  }
  add_map(name, loaded,
          queries.empty() ? std::vector<StartGoal>{} : read_queries(queries, loaded.grid));
}

}  // namespace clearway
