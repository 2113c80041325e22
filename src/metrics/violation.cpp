#include "clearway/metrics/violation.hpp"

namespace clearway {

const char* to_string(Constraint constraint) {
  constexpr std::array names{"obstacle",
                             "keepout",
                             "border",
                             "moving_obstacle",
                             "turning_radius",
                             "slip",
                             "reversing",
                             "max_speed",
                             "local_speed",
                             "max_reverse_speed",
                             "max_sideways_speed",
                             "max_acceleration",
                             "max_lateral_acceleration",
                             "max_turn_rate",
                             "max_steering_rate",
                             "start_speed",
                             "one_way",
                             "max_risk"};
  static_assert(names.size() == static_cast<std::size_t>(Constraint::max_risk) + 1);
  return names.at(static_cast<std::size_t>(constraint));
}

}  // namespace clearway
