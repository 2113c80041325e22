// A resumed run keeps the defaults under which its store was created. resume_options() reads them
// from the store, and BenchPlan parses and applies them.

#include <format>

#include "bench/store.hpp"
#include "clearway/bench/run.hpp"

namespace clearway {

Record resume_options(const std::filesystem::path& directory) {
  const std::vector<std::string> names = read_stored_map_names(directory);
  if (names.empty()) return {};
  try {
    const Database store(directory / store_filename);
    const auto read_text = [&](const char* sql, const std::string& argument) {
      const std::vector<List> rows = store.execute(sql, {argument});
      return rows.empty() ? std::string() : rows[0][0].text(argument);
    };
    constexpr const char* select_configuration = "SELECT value FROM configuration WHERE key = ?";
    Record borders;
    Record skies;
    Record queries;
    List limit_names;
    for (const std::string& name : names) {
      const Value description = parse_json(read_text(select_configuration, "map " + name));
      borders.push_back({name, description.find("border") != nullptr ? "blocked" : "open"});
      skies.push_back({name, description.find("sky_layers") != nullptr});
      queries.push_back(
          {name, Record{{"count", read_text("SELECT count(*) FROM queries WHERE map = ?", name)},
                        {"fingerprint", read_text(select_configuration, "queries of " + name)}}});
      if (const Value* limits = description.find("limits")) {
        for (const Field& limit : limits->record("limits")) limit_names.emplace_back(limit.key);
      }
    }
    Record options{
        {"default_border", borders}, {"default_sky", skies}, {"stored_queries", queries}};
    const std::string reader_version =
        read_text("SELECT value FROM meta WHERE key = ?", "reader_version");
    if (reader_version.empty()) {
      options.insert(options.end(),
                     {{"reader_version", 1}, {"strict", false}, {"default_limits", limit_names}});
    } else {
      options.push_back({"reader_version", reader_version});
    }
    return options;
  } catch (const Error&) {
    return {};  // BenchRun's constructor reports the error.
  }
}

bool BenchPlan::StoredDefaults::parse_option(const std::string& key, const Value& value) {
  const Record by_map = value.is_record() ? value.record(key) : Record{};
  if (key == "default_border") {
    if (!value.is_record()) border = parse_border(value.text(key));
    for (const auto& [name, text] : by_map) maps[name].border = parse_border(text.text(key));
  } else if (key == "default_sky") {
    if (!value.is_record()) has_sky = value.boolean(key);
    for (const auto& [name, flag] : by_map) maps[name].has_sky = flag.boolean(key);
  } else if (key == "stored_queries") {
    for (const auto& [name, queries] : by_map) {
      maps[name].query_count = queries.at("count").integer(key);
      maps[name].queries_fingerprint = queries.at("fingerprint").text(key);
    }
  } else if (key == "default_limits") {
    for (const Value& limit : value.list(key)) limit_names.push_back(limit.text(key));
  } else if (key == "reader_version") {
    reader_version = static_cast<int>(value.integer(key));
  } else {
    return false;
  }
  return true;
}

Map BenchPlan::apply_stored_defaults(const std::string& name, const Map& map) {
  const StoredDefaults& defaults = stored_defaults_;
  const auto stored_map = defaults.maps.find(name);
  const StoredMap stored = stored_map != defaults.maps.end() ? stored_map->second : StoredMap{};
  const Border border = stored.border.value_or(defaults.border);
  const std::vector<std::string>& limit_names = defaults.limit_names;
  if (!defaults.maps.empty() && stored_map == defaults.maps.end() &&
      reader_version() < LoadOptions{}.reader_version) {
    notes_.push_back(name +
                     ": it is read as by the release that began the stored run; a new directory "
                     "would use the current readers");
  }
  // A map that the caller loaded was not parsed with reader version 1.
  const bool frees_grey = reader_version() == 1 && map.grid().grey_cells();
  MapOptions map_options = map.options();
  const bool keeps_border = map_options.border == Border::automatic &&
                            border != Border::automatic &&
                            map.border_is_blocked() != (border == Border::blocked);
  const bool drops_sky = !stored.has_sky.value_or(defaults.has_sky) && map.grid().sky_layers() > 0;
  // Limits inferred from a Nav2 controller's parameters are not part of a run's configuration.
  if (std::exchange(map_options.limits_are_offered, false)) map_options.limits = {};
  const auto add_note = [&](const std::string& description) {
    notes_.push_back(name + ": " + description + ", as in the stored results");
  };
  for (const Option& option : clearway::options()) {
    const auto limit = option.limit_field;
    if (limit == nullptr || !(map_options.limits.*limit) || configuration_.contains(option.name) ||
        limit_names.empty() || std::ranges::contains(limit_names, option.name))
      continue;
    (map_options.limits.*limit).reset();
    add_note(std::format("the robot's {} is not applied", option.name));
  }
  if (!keeps_border && !drops_sky && !frees_grey && map_options.limits == map.options().limits)
    return map;
  Grid grid = map.grid();
  if (keeps_border) {
    map_options.border = border;
    add_note(std::string("its border stays ") + to_string(border));
  }
  if (frees_grey) {
    grid.shape().box().for_each([&](const Cell& cell) {
      if (map.grid().grey_cells()->at(cell) && grid.at(cell) == Occupancy::unknown)
        grid.set(cell, Occupancy::free);
    });
    add_note("its grey 205 stays free");
  }
  if (drops_sky) {
    grid = grid.with_layers(map.shape().size(2) - grid.sky_layers());
    grid.set_sky({});
    add_note("it ends at its highest point");
  }
  return Map(std::move(grid), map_options);
}

}  // namespace clearway
