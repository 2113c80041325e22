#include "bench/authors_run.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/bench/plan.hpp"
#include "clearway/io/file.hpp"

namespace clearway {
namespace {

namespace fs = std::filesystem;

/// Parses `value` as one file name or a list of them, relative to `directory`.
std::vector<fs::path> parse_file_list(const Value& value, const std::string& key,
                                      const fs::path& directory) {
  std::vector<fs::path> files;
  for (const Value& name : value.is_list() ? value.list(key) : List{value})
    files.push_back(directory / name.text(key));
  return files;
}

/// Returns null if `file` is not a run file.
Value read_run_file(const fs::path& file, const Registry& registry,
                    std::vector<std::string>& notes) {
  if (extension_of(file) != ".json") return {};
  const std::string bytes = read_file(file, limits::max_json_bytes);
  return naming(file, [&] -> Value {
    const std::string text = decode_text(bytes);
    Value run = parse_json(text);
    const bool is_authors_run = run.find("algoDetails") != nullptr;
    if (!is_authors_run && run.find("maps") == nullptr && run.find("planners") == nullptr)
      return {};
    // Names in another encoding could become equal once their invalid bytes are replaced.
    if (const auto error = find_encoding_error(text)) throw Error(*error);
    return is_authors_run ? Value(translate_authors_run(run, registry, notes)) : run;
  });
}

/// Also searches the layout of the paper's repository: configs/generate_grid/NAME/NAME.json.
fs::path find_map(const fs::path& directory, const fs::path& name) {
  std::error_code ignored_error;
  for (const fs::path& candidate : {directory / name, directory / name.stem() / name,
                                    directory / "../configs/generate_grid" / name.stem() / name}) {
    if (fs::exists(candidate, ignored_error)) return candidate;
  }
  throw Error("its map " + (directory / name).string() +
              " is missing; pass the maps' directory after the run file");
}

/// Merges the run file's options with `explicit_options`, which take precedence.
Record merge_options(const Value& run, const fs::path& directory, const Record& explicit_options) {
  Record options;
  const Value overrides = explicit_options;
  const auto add_option = [&](const Field& field) {
    const std::string key = lower_case(field.key);
    if (key != "maps" && key != "planners" && key != "paths" && key != "description")
      options.push_back(field);
  };
  for (Field field : run.is_null() ? Record{} : run.record("the run")) {
    if (overrides.find(field.key) != nullptr || field.value.is_null()) continue;
    const std::string key = lower_case(field.key);
    const Option* option = find_option(key);
    if (key == "queries" || (option != nullptr && option->type == Option::Type::path))
      field.value = (directory / field.value.text(field.key)).string();
    if (option != nullptr && option->type == Option::Type::path_list) {
      List files;
      for (const fs::path& file : parse_file_list(field.value, field.key, directory))
        files.emplace_back(file.string());
      field.value = files;
    }
    add_option(field);
  }
  // Last, since different keys can set one option, such as slow_within and slow_speed.
  for (const Field& field : explicit_options) add_option(field);
  return options;
}

void add_maps(BenchPlan& plan, const List& entries, const fs::path& maps_directory,
              const fs::path& run_directory) {
  for (const Value& entry : entries) {
    const Value* name = entry.find("name");
    const Value* queries = entry.find("queries");
    const auto get_mask_files = [&](const char* key) {
      const Value* names = entry.find(key);
      return names != nullptr ? parse_file_list(*names, key, maps_directory)
                              : std::vector<fs::path>{};
    };
    plan.add_map_file(
        find_map(maps_directory, (entry.is_record() ? entry.at("file") : entry).text("a map")),
        name != nullptr ? name->text("name") : "",
        queries != nullptr ? run_directory / queries->text("queries") : fs::path(),
        {get_mask_files("keepout"),
         get_mask_files("costs"),
         get_mask_files("speeds"),
         {},
         get_mask_files("zones")});
  }
}

}  // namespace

BenchPlan BenchPlan::from_files(const std::vector<fs::path>& inputs, const Record& options,
                                const Registry& registry, Wording formatter) {
  if (inputs.empty()) throw Error("a bench needs at least one map");
  std::vector<std::string> notes;
  const Value run = read_run_file(inputs[0], registry, notes);
  const Value explicit_options = options;
  const fs::path directory = inputs[0].parent_path();
  const auto in_run_file_context = [&](auto step) {
    return run.is_null() ? step() : naming(inputs[0], step);
  };
  BenchPlan plan = in_run_file_context(
      [&] { return BenchPlan(merge_options(run, directory, options), registry, formatter); });
  plan.notes_.insert(plan.notes_.begin(), notes.begin(), notes.end());
  plan.input_files_.append_range(inputs);

  // A run file may be followed by the directory of its maps, or by maps that replace its list.
  std::error_code ignored_error;
  const bool has_maps_directory =
      !run.is_null() && inputs.size() == 2 && fs::is_directory(inputs[1], ignored_error);
  if (has_maps_directory || (!run.is_null() && inputs.size() == 1)) {
    in_run_file_context([&] {
      add_maps(plan, run.at("maps").list("maps"), has_maps_directory ? inputs[1] : directory,
               directory);
    });
  } else {
    for (std::size_t i = run.is_null() ? 0 : 1; i < inputs.size(); ++i)
      plan.add_map_file(inputs[i]);
  }

  const auto add_entries = [&](const Value* entries, const fs::path& base) {
    for (const Value& entry : entries != nullptr ? entries->list("planners") : List{})
      plan.add_entry(entry, base);
  };
  if (explicit_options.find("planners") != nullptr) {
    add_entries(explicit_options.find("planners"), {});
  } else if (run.find("planners") != nullptr) {
    in_run_file_context([&] { add_entries(run.find("planners"), directory); });
  } else {
    plan.add_all_planners();
  }
  add_entries(run.find("paths"), directory);
  add_entries(explicit_options.find("paths"), {});
  return plan;
}

}  // namespace clearway
