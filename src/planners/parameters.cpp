#include "clearway/planners/parameters.hpp"

#include <set>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

std::optional<double> parse_value(const Parameter& parameter, const std::string& text) {
  if (parameter.kind == Parameter::Kind::boolean) return parse_boolean(text);
  if (parameter.kind == Parameter::Kind::choice) {
    const auto& choices = parameter.choices;
    const auto match = std::find(choices.begin(), choices.end(), lower_case(trimmed(text)));
    if (match == choices.end()) return std::nullopt;
    return match - choices.begin();
  }
  const std::optional<double> value = parse_number(text);
  if (!value || *value < parameter.min || *value > parameter.max) return std::nullopt;
  if (parameter.kind == Parameter::Kind::integer && *value != std::floor(*value)) {
    return std::nullopt;
  }
  return value;
}

}  // namespace

Parameter Parameter::real(std::string name, double default_value, double min, double max,
                          std::string help, std::string alias) {
  return {std::move(name),  Kind::real, default_value, min, max, std::move(help),
          std::move(alias), {}};
}

Parameter Parameter::integer(std::string name, int default_value, int min, int max,
                             std::string help, std::string alias) {
  Parameter parameter =
      real(std::move(name), default_value, min, max, std::move(help), std::move(alias));
  parameter.kind = Kind::integer;
  return parameter;
}

Parameter Parameter::boolean(std::string name, bool default_value, std::string help) {
  return {std::move(name), Kind::boolean, default_value ? 1.0 : 0.0, 0, 1, std::move(help), {}, {}};
}

Parameter Parameter::choice(std::string name, std::vector<std::string> choices, std::string help) {
  return {std::move(name), Kind::choice, 0, 0, 0, std::move(help), {}, std::move(choices)};
}

bool Parameter::is_called(std::string_view key) const {
  const std::string lower_case_name = lower_case(key);
  return lower_case_name == lower_case(name) ||
         (!alias.empty() && lower_case_name == lower_case(alias));
}

std::string Parameter::default_text() const {
  if (kind == Kind::choice) return choices[static_cast<std::size_t>(default_value)];
  if (kind == Kind::boolean) return default_value != 0 ? "true" : "false";
  return exact_text(default_value);
}

std::string Parameter::range_text() const {
  if (kind == Kind::choice) return joined(choices, " or ");
  if (kind == Kind::boolean) return "true or false";
  return exact_text(min) + " to " + exact_text(max);
}

ParameterValues::ParameterValues(std::string_view planner, const std::vector<Parameter>& parameters,
                                 const Settings& settings) {
  std::vector<std::string> names;
  for (const Parameter& parameter : parameters) {
    values_[parameter.name] = parameter.default_value;
    names.push_back(parameter.name);
  }
  const auto throw_error = [&](const std::string& cause) {
    throw Error(std::string(planner) + cause);
  };
  std::set<std::string> assigned_names;
  for (const auto& setting : settings) {
    const auto match = std::find_if(parameters.begin(), parameters.end(),
                                    [&](const Parameter& p) { return p.is_called(setting.first); });
    if (match == parameters.end()) {
      throw_error(" has no parameter " + in_quotes(setting.first) + "; it has " +
                  (names.empty() ? "none" : joined(names, ", ")));
    }
    if (!assigned_names.insert(match->name).second)
      throw_error(": " + match->name + " is set twice");
    const std::optional<double> value = parse_value(*match, setting.second);
    if (!value) {
      const char* kind = match->kind == Parameter::Kind::integer ? "an integer from "
                         : match->kind == Parameter::Kind::real  ? "a number from "
                                                                 : "";
      throw_error(": " + match->name + " must be " + kind + match->range_text() + ", not " +
                  in_quotes(setting.second));
    }
    values_[match->name] = value.value_or(0);
  }
}

}  // namespace clearway
