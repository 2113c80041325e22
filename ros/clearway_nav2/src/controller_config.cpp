#include "clearway_nav2/controller_config.hpp"

namespace clearway_nav2 {

bool ControllerConfig::has_parameter(const clearway::Option& option) {
  if (option.scope == clearway::Option::Scope::controller)
    return option.is_number() && option.name != "controller_timeout";
  return is_robot_parameter(option) && option.name != "position_error";
}

const OptionMap& ControllerConfig::default_options() {
  // The limits match Nav2's stock velocity smoother.
  static const OptionMap defaults{{"max_speed", 0.5},        {"max_acceleration", 2.5},
                                  {"max_turn_rate", 2.0},    {"max_turn_acceleration", 3.2},
                                  {"turning_radius", 0.0},   {"clearance", -1.0},
                                  {"detection_timeout", 1.0}};
  return defaults;
}

clearway::ControllerOptions ControllerConfig::make_controller_options() const {
  return make_configuration().apply(
      clearway::ControllerOptions{.timeout = timeout, .map_shows_detections = true});
}

void ControllerConfig::validate() const {
  make_controller_options().validate();
  get_steering(make_configuration()).validate();
  constexpr auto range = clearway::ValueRange::non_negative();
  range.check("detection_radius", detection_radius);
  range.check("other_robot_radius", other_robot_radius);
  range.check("patience", failure_timeout);
}

}  // namespace clearway_nav2
