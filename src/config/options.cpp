#include "clearway/config/options.hpp"

#include <algorithm>
#include <utility>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

template <typename Target>
void apply_numeric_values(Target& target, const OptionValues& values) {
  for (const auto& [name, value] : values) {
    const Option& option = get_option(name);
    if (option.type == Option::Type::flag) {
      apply_option(target, option, value != 0);
    } else if (option.type == Option::Type::number) {
      apply_option(target, option, value);
    } else {
      throw Error(name + " has the type " + to_string(option.type) +
                  ", but must be a number or a flag; set it through a Configuration");
    }
  }
}

}  // namespace

const Option* find_option(std::string_view name) {
  for (const Option& option : option_schema()) {
    if (option.name == name || (!name.empty() && option.alias == name)) return &option;
  }
  return nullptr;
}

const Option& get_option(std::string_view name) {
  if (const Option* option = find_option(name)) return *option;
  throw Error("there is no option " + in_quotes(name));
}

void set_options(Request& request, const OptionValues& values) {
  apply_numeric_values(request, values);
}

void set_options(RobotChoices& robot, const OptionValues& values) {
  apply_numeric_values(robot, values);
}

void drop_options_not_taken(Request& request, const PlannerInfo& planner) {
  const Request defaults;
  for (const Option& option : options()) {
    if (option.is_taken_by(planner)) continue;
    if (option.limit_field != nullptr) (request.limits.*option.limit_field).reset();
    if (option.request_field == nullptr) continue;
    std::visit([&](auto member) { request.*member = defaults.*member; },
               option.request_field->member);
  }
}

std::string Option::flag_name() const {
  std::string flag(name);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

std::optional<double> Option::value_in(const Request& request) const {
  if (limit_field != nullptr) return request.limits.*limit_field;
  return request_field != nullptr ? request_field->get_value(request) : std::nullopt;
}

std::string Option::unit_text(std::string_view length_unit) const {
  // L stands for the unit of length.
  std::string text = std::array{"L",     "%",     "s",       "rad", "",        "L", "L/s",
                                "L/s^2", "rad/s", "1/(L s)", "",    "rad/s^2", ""}
                         .at(std::to_underlying(unit));
  if (const std::size_t index = text.find('L'); index != std::string::npos)
    text.replace(index, 1, length_unit);
  return text;
}

const char* to_string(Option::Type type) {
  return std::array{"number", "integer", "flag", "choice",   "text",
                    "vector", "polygon", "path", "path_list"}
      .at(std::to_underlying(type));
}

const char* to_string(Option::Unit unit) {
  return std::array{"length",    "percent",       "seconds",     "radians",
                    "flag",      "polygon",       "speed",       "acceleration",
                    "turn_rate", "steering_rate", "probability", "turn_acceleration",
                    "none"}
      .at(std::to_underlying(unit));
}

const char* to_string(Option::Scope scope) {
  return std::array{"robot",   "planning", "query",      "map",   "load", "masks",
                    "traffic", "scoring",  "controller", "drive", "bench"}
      .at(std::to_underlying(scope));
}

}  // namespace clearway
