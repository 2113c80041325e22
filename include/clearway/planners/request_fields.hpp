#pragma once

#include <array>
#include <variant>

#include "clearway/base/value_range.hpp"
#include "clearway/planners/planner.hpp"

namespace clearway {

/// The planners that accept a field of a request. See PlannerInfo.
enum class PlannerFamily : std::uint8_t { all, with_preferences, whole_body };

inline bool is_in_family(const PlannerInfo& planner, PlannerFamily family) {
  return family == PlannerFamily::all ||
         (family == PlannerFamily::whole_body ? planner.whole_body : planner.takes_preferences);
}

/// The constraints on a numeric field of Request. Planner enforces them, and the option schema
/// reads them from here.
struct RequestField {
  std::string_view name;
  /// In lower case, for forms and messages.
  std::string_view label;
  std::variant<double Request::*, std::optional<double> Request::*> member;
  PlannerFamily planners = PlannerFamily::whole_body;
  ValueRange range = ValueRange::non_negative();

  /// Its value in `request`, unless that is the default.
  [[nodiscard]] std::optional<double> get_value(const Request& request) const {
    static const Request defaults;
    return std::visit(
        [&](auto field) -> std::optional<double> {
          if (request.*field == defaults.*field) return std::nullopt;
          return request.*field;
        },
        member);
  }
};

inline constexpr auto request_fields = std::to_array<RequestField>({
    {"clearance", "comfort", &Request::clearance, PlannerFamily::with_preferences},
    {"position_error", "position error", &Request::position_error, PlannerFamily::all},
    {"max_risk",
     "maximum risk",
     &Request::max_risk,
     PlannerFamily::whole_body,
     {.min = 0, .max = 1, .includes_max = true}},
    {"max_detour", "maximum detour", &Request::max_detour, PlannerFamily::with_preferences},
    {"tolerance", "tolerance", &Request::tolerance, PlannerFamily::all},
    {"goal_tolerance", "goal tolerance", &Request::goal_tolerance},
    {"goal_yaw_tolerance", "goal heading tolerance", &Request::goal_yaw_tolerance},
    {"lookahead", "lookahead", &Request::lookahead},
    {"approach_radius", "approach radius", &Request::approach_radius},
    {"start_yaw", "start heading", &Request::start_yaw, PlannerFamily::whole_body,
     ValueRange::finite()},
    {"goal_yaw", "goal heading", &Request::goal_yaw, PlannerFamily::whole_body,
     ValueRange::finite()},
    {"preferred_yaw", "preferred heading", &Request::preferred_yaw, PlannerFamily::whole_body,
     ValueRange::finite()},
    {"start_speed", "start speed", &Request::start_speed, PlannerFamily::whole_body,
     ValueRange::finite()},
    {"start_time", "start time", &Request::start_time, PlannerFamily::whole_body,
     ValueRange::finite()},
    {"start_tolerance", "start tolerance", &Request::start_tolerance, PlannerFamily::all},
    {"previous_cost", "previous cost", &Request::previous_cost},
    {"timeout", "timeout", &Request::timeout, PlannerFamily::all,
     ValueRange::positive_or_infinite()},
});

}  // namespace clearway
