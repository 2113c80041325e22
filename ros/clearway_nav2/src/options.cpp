#include "clearway_nav2/options.hpp"

#include "clearway/base/text.hpp"

namespace clearway_nav2 {

clearway::Configuration merge_options(const OptionMap& defaults, OptionMap options) {
  options.insert(defaults.begin(), defaults.end());
  clearway::Configuration configuration;
  for (const auto& [name, value] : options) {
    const std::optional<double> number =
        clearway::parse_number(clearway::format_option_value(value));
    const bool is_unset =
        number && ((name == "clearance" && *number < 0) || (name == "time_limit" && *number == 0));
    if (!is_unset) configuration.set(name, value);
  }
  return configuration;
}

clearway::Vehicle get_steering(const clearway::Configuration& configuration) {
  return {.turning_radius = configuration.get<double>("turning_radius").value_or(0),
          .reverses = configuration.is_enabled("reverse"),
          .holonomic = configuration.is_enabled("holonomic")};
}

}  // namespace clearway_nav2
