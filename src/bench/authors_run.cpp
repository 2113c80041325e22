#include "bench/authors_run.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

Record get_arguments(const Value& entry) {
  const Value* arguments = entry.find("args");
  return arguments != nullptr ? arguments->record("args") : Record{};
}

/// Maps each ignored setting to the planners and metrics that specified it.
using IgnoredSettings = std::map<std::string, std::vector<std::string>>;

List translate_planners(const Value& run, const Registry& registry, IgnoredSettings& ignored,
                        std::vector<std::string>& notes) {
  List planners;
  std::map<std::string, int> use_counts;
  for (const Value& entry : run.at("algoDetails").list("algoDetails")) {
    const std::string name = entry.at("name").text("name");
    const PlannerInfo* info = nullptr;
    try {
      info = &registry.at(name);
    } catch (const Error& error) {
      notes.push_back(std::format("{} is skipped: {}", name, error.what()));
      continue;
    }
    Record settings;
    for (const Field& argument : get_arguments(entry)) {
      const auto matches_argument = [&](const Parameter& parameter) {
        return parameter.is_called(argument.key);
      };
      if (std::any_of(info->parameters.begin(), info->parameters.end(), matches_argument)) {
        settings.push_back(argument);
      } else {
        ignored[argument.key].push_back(name);
      }
    }
    const int use_count = ++use_counts[info->name];
    planners.emplace_back(Record{
        {"name", use_count == 1 ? info->name : std::format("{} ({})", info->name, use_count)},
        {"planner", info->name},
        {"set", settings}});
  }
  return planners;
}

}  // namespace

Record translate_authors_run(const Value& run, const Registry& registry,
                             std::vector<std::string>& notes) {
  IgnoredSettings ignored;
  Record translated{{"planners", translate_planners(run, registry, ignored, notes)}};
  List maps;
  for (const Value& group : run.at("envDetails").list("envDetails")) {
    for (const Value& scene : group.at("generateGrid").list("generateGrid")) {
      maps.emplace_back(scene.at("name").text("name") + ".json");
    }
  }
  translated.push_back({"maps", maps});
  translated.push_back({"strict", false});

  const Value* metrics = run.find("evalDetails");
  for (const Value& metric : metrics != nullptr ? metrics->list("evalDetails") : List{}) {
    const std::string name = metric.at("name").text("name");
    for (const Field& argument : get_arguments(metric)) {
      if (argument.key == "dangerRadius") {
        translated.push_back({"danger_radius", argument.value});
      } else if (name == "NodesInPath" && argument.key == "epsilon") {
        translated.push_back({"simplify_tolerance", argument.value});
      } else if (argument.key != "type" || argument.value.text("type") != "RDP") {
        ignored[argument.key].push_back(name);
      }
    }
  }
  for (const auto& [key, owners] : ignored) {
    notes.push_back(
        std::format("{} (in {}) has no meaning here and is ignored{}", key, joined(owners, ", "),
                    key == "pointSamples" ? ": segments are traversed exactly, not sampled" : ""));
  }
  for (const Field& field : run.record("the run")) {
    if (!lower_case(field.key).ends_with("details")) translated.push_back(field);
  }
  return translated;
}

}  // namespace clearway
