#include "clearway/config/robot_choices.hpp"

#include "clearway/base/error.hpp"

namespace clearway {

MapOptions RobotChoices::applied_to(MapOptions options) const {
  if (radius && footprint) throw Error("give a robot radius or a footprint, not both");
  Vehicle& vehicle = options.vehicle;
  if (radius) vehicle.footprint.clear();
  if (footprint) vehicle.footprint = checked_footprint(*footprint);
  options.robot_radius =
      footprint ? inscribed_radius(vehicle.footprint) : radius.value_or(options.robot_radius);
  if (comfort) options.comfort = comfort;
  options.limits = limits.over(options.limits);
  options.limits.validate();
  options.limits_are_offered = options.limits_are_offered && limits == MotionLimits{};
  if (keep) options.keep = *keep;
  if (position_error) options.position_error = position_error;
  vehicle.turning_radius =
      turning_radius.value_or(holonomic.value_or(false) ? 0 : vehicle.turning_radius);
  vehicle.holonomic = holonomic.value_or(vehicle.holonomic && vehicle.turning_radius == 0);
  vehicle.reverses = reverses.value_or(vehicle.reverses);
  vehicle.validate();
  if (vehicle.holonomic && !reverses.value_or(true))
    throw Error("a holonomic robot moves in every direction, so it cannot be kept from reversing");
  return options;
}

}  // namespace clearway
