// The part of BenchPlan that parses, validates and describes planner entries.

#include <format>

#include "bench/fingerprint.hpp"
#include "bench/names.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/bench/plan.hpp"
#include "clearway/io/file.hpp"
#include "io/tables/formats.hpp"

namespace clearway {
namespace {

bool is_planner_entry_option(const Option& option) {
  return option.is_number() && option.is_of_request() && option.scope != Option::Scope::query;
}

}  // namespace

void BenchPlan::add(PlannerEntry planner_entry) {
  planner_entry.name = sanitise_name(planner_entry.name);
  if (has_name(planner_entries_, planner_entry.name)) {
    throw Error("two planners are named " + in_quotes(planner_entry.name) +
                "; give each variant its own name");
  }
  if (!planner_entry.outside) {
    // Plans on an empty map, so that invalid settings fail once instead of in every query.
    MapOptions map_options;
    const MapOptions base_options = maps_.empty() ? make_map_options(1) : maps_[0].map.options();
    map_options.limits = base_options.limits;
    map_options.position_error = base_options.position_error;
    Planner(Map(Grid(), map_options), planner_entry.planner, planner_entry.settings, *registry_)
        .plan(planner_entry.request());
  }
  planner_entries_.push_back(std::move(planner_entry));
}

void BenchPlan::add_entry(const Value& entry, const std::filesystem::path& directory) {
  if (!entry.is_record()) return add_entry(Record{{"planner", entry.text("a planner")}});
  const Value* name = entry.find("name");
  if (const Value* paths = entry.find("paths")) {
    const std::filesystem::path file = directory / paths->text("paths");
    return add_paths(name != nullptr ? name->text("name") : file.stem().string(), file);
  }
  const Value& planner =
      name != nullptr && entry.find("planner") == nullptr ? *name : entry.at("planner");
  PlannerEntry planner_entry;
  planner_entry.planner = registry_->at(planner.text("planner")).name;
  planner_entry.name = name != nullptr ? name->text("name") : planner_entry.planner;
  for (const auto& [key, value] : entry.record("a planner")) {
    const std::string lower_key = lower_case(key);
    if (value.is_null() || lower_key == "name" || lower_key == "planner") continue;
    if (lower_key == "set") {
      for (const Field& setting : value.record(key))
        planner_entry.settings[setting.key] = setting.value.text(setting.key);
    } else if (const Option* option = find_option(lower_key);
               option != nullptr && is_planner_entry_option(*option)) {
      planner_entry.options[std::string(option->name)] = value.number(key);
    } else {
      std::string keys = "name, planner, set";
      for (const Option& item : clearway::options()) {
        if (is_planner_entry_option(item)) keys.append(", ").append(item.name);
      }
      throw Error("a planner's entry takes " + keys + " or paths, not " + in_quotes(key));
    }
  }
  for (const auto& [key, member] : {std::pair{"clearance", &PlannerEntry::clearance},
                                    {"max_detour", &PlannerEntry::max_detour}}) {
    if (const auto entry_option = planner_entry.options.extract(key))
      planner_entry.*member = entry_option.mapped();
  }
  add(std::move(planner_entry));
}

void BenchPlan::add_all_planners() {
  for (const PlannerInfo& info : registry_->all())
    add({.name = info.name, .planner = info.name, .is_default = true});
}

void BenchPlan::add_paths(const std::string& name, const std::filesystem::path& file) {
  if (maps_.empty()) throw Error("add the maps before paths from a file");
  auto results = std::make_shared<std::map<std::pair<std::string, std::size_t>, OutsideAnswer>>();
  const int dims = maps_[0].map.shape().dims();
  // Read once, since `file` may be a pipe.
  const std::string bytes = read_file(file, limits::max_table_bytes);
  input_files_.push_back(file);
  const PathOptions options{.dims = dims,
                            .wants_headings = true,
                            .map_frame = configuration_.get<std::string>("map_frame").value_or("")};
  std::vector<std::string> warnings;
  for (NumberedPath& path :
       naming(file, [&] { return parse_paths(decode_text(bytes), options, warnings); })) {
    if (path.map.empty() && maps_.size() == 1) path.map = maps_[0].name;
    const auto map = std::find_if(maps_.begin(), maps_.end(),
                                  [&](const BenchMap& m) { return m.name == path.map; });
    const auto throw_error = [&](const std::string& cause) {
      throw Error(std::format("{}: query {} {}", file.string(), path.query, cause));
    };
    if (map == maps_.end())
      throw_error("must name one of the bench's maps under 'map', not " + in_quotes(path.map));
    if (map->map.shape().dims() != dims)
      throw_error("is for a map of another dimension; run separate benches for 2D and 3D maps");
    if (path.query >= map->queries.size())
      throw_error(std::format("is out of range, which is [0, {}]", map->queries.size() - 1));
    if (!results
             ->try_emplace({path.map, path.query}, OutsideAnswer{std::move(path.path), path.plan_ms,
                                                                 "", std::move(path.yaws)})
             .second)
      throw_error("has two paths");
  }
  add_warnings(notes_, file, warnings);
  const auto lookup_result = [results](const BenchMap& map, std::size_t query) {
    const auto found = results->find({map.name, query});
    return found == results->end() ? OutsideAnswer{} : found->second;
  };
  add({.name = name,
       .outside = lookup_result,
       .identity = Fingerprint().add(bytes).text(),
       .is_imported = true});
}

Record BenchPlan::describe(const PlannerEntry& planner_entry) const {
  if (planner_entry.outside) return {{"outside", planner_entry.identity}};
  const PlannerInfo& info = registry_->at(planner_entry.planner);
  const ParameterValues values(info.name, info.parameters, planner_entry.settings);
  Record non_default_settings;
  for (Parameter parameter : info.parameters) {
    if (values.real(parameter.name) == parameter.default_value) continue;
    parameter.default_value = values.real(parameter.name);
    non_default_settings.push_back({parameter.name, parameter.default_text()});
  }
  const Request request = planner_entry.request();
  Record record{{"planner", info.name}, {"set", non_default_settings}};
  for (const Option& option : clearway::options()) {
    // Stores always list clearance and max_detour; other options only if they are set.
    if (option.name == "clearance" || option.name == "max_detour") {
      record.push_back({std::string(option.name), option.value_in(request)});
    } else if (const auto entry_option = planner_entry.options.find(option.name);
               entry_option != planner_entry.options.end()) {
      record.push_back({entry_option->first, entry_option->second});
    }
  }
  return record;
}

}  // namespace clearway
