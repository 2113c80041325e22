#pragma once

/// Whether Nav2's default behaviour tree recovers from an action's failure or aborts the task.
/// Humble's results have no error code, and its tree recovers from every failure.
namespace clearway_nav2 {

template <typename Result>
bool would_planner_recovery_help([[maybe_unused]] const Result& result) {
  if constexpr (requires { Result::NO_VALID_PATH; }) {
    return result.error_code == Result::UNKNOWN || result.error_code == Result::NO_VALID_PATH ||
           result.error_code == Result::TIMEOUT;
  }
  return true;
}

template <typename Result>
bool would_controller_recovery_help([[maybe_unused]] const Result& result) {
  if constexpr (requires { Result::NO_VALID_CONTROL; }) {
    return result.error_code == Result::UNKNOWN || result.error_code == Result::PATIENCE_EXCEEDED ||
           result.error_code == Result::FAILED_TO_MAKE_PROGRESS ||
           result.error_code == Result::NO_VALID_CONTROL;
  }
  return true;
}

}  // namespace clearway_nav2
