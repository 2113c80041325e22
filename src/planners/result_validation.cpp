#include "clearway/planners/result_validation.hpp"

#include <format>

#include "base/infinity.hpp"
#include "metrics/footprint_sweep.hpp"

namespace clearway {
namespace {

/// check_body_within() for `result`. Keep-out zones are ignored during its escape.
BodyCheck check_result_body(const Map& input_map, const Result& result, double margin,
                            const Cancellation& cancellation) {
  const Map map = as_planned(input_map, result, cancellation);
  const bool uses_poses = !map.robot().is_round() && !result.poses.empty();
  const std::size_t count = uses_poses ? result.poses.size() : result.path.size();
  const std::size_t escape_count = uses_poses ? result.escape_poses : result.escape_points;
  const auto check_range = [&](const Map& checked_map, std::size_t first, std::size_t end) {
    if (uses_poses)
      return check_body_within(checked_map, std::span(result.poses).first(end).subspan(first),
                               margin, cancellation);
    return check_body_within(checked_map,
                             Path(result.path.data() + first, result.path.data() + end), margin,
                             cancellation);
  };
  if (escape_count == 0 || !map.grid().keepout()) return check_range(map, 0, count);
  const BodyCheck escape = check_range(map.without_keepout(cancellation), 0, escape_count + 1);
  const BodyCheck remainder = check_range(map, escape_count, count);
  BodyCheck combined = escape.clearance < remainder.clearance ? escape : remainder;
  combined.warnings = escape.warnings;
  combined.warnings.insert(combined.warnings.end(), remainder.warnings.begin(),
                           remainder.warnings.end());
  return combined;
}

}  // namespace

BodyCheck check_body(const Map& map, const Result& result, const Cancellation& cancellation) {
  return check_result_body(map, result, infinity, cancellation);
}

std::vector<Notice> body_warnings(const Map& map, const Result& result,
                                  const Cancellation& cancellation) {
  return check_result_body(map, result, 0, cancellation).warnings;
}

Constraints get_constraints(const Result& result) {
  return {result.limits,         result.moving,
          result.position_error, result.max_risk,
          result.start_motion,   result.start_escape.value_or(MovedEnd{}).distance,
          result.always_escape};
}

std::vector<Violation> find_result_violations(const Map& map, const Result& result,
                                              const Constraints& constraints,
                                              const Cancellation& cancellation) {
  std::vector<Violation> violations =
      find_violations(as_planned(map, result, cancellation),
                      {result.path, result.poses, result.trajectory}, constraints, cancellation);
  // The planner's violation states why braking failed, so it replaces the validator's.
  const auto is_start_violation = [](const Violation& violation) {
    return violation.constraint == Constraint::start_speed;
  };
  if (const auto planner_violation = std::ranges::find_if(result.violations, is_start_violation);
      planner_violation != result.violations.end()) {
    std::erase_if(violations, is_start_violation);
    violations.insert(violations.begin(), *planner_violation);
  }
  return violations;
}

std::vector<Violation> find_violations(const Map& map, const Result& result,
                                       const Cancellation& cancellation) {
  return find_result_violations(map, result, get_constraints(result), cancellation);
}

void validate_result(const Map& map, Result& result, const Cancellation& cancellation) {
  if (!result.found()) return;
  result.violations = find_violations(map, result, cancellation);
  if (result.violations.empty()) return;
  result.status = Status::constraint_violated;
  result.notice = result.violations.front().notice;
  if (const std::size_t other_count = result.violations.size() - 1; other_count > 0)
    result.notice.fact +=
        std::format(" (and {} more violation{})", other_count, other_count == 1 ? "" : "s");
  result.message = result.notice.text();
  result.cost.reset();
}

}  // namespace clearway
