#pragma once

#include "clearway/metrics/body.hpp"
#include "clearway/metrics/validator.hpp"
#include "clearway/planners/planner.hpp"

namespace clearway {

/// Returns the constraints under which `result` was planned.
Constraints get_constraints(const Result& result);

/// find_violations() for `result` under `constraints`, on the map that its planner used.
std::vector<Violation> find_result_violations(const Map& map, const Result& result,
                                              const Constraints& constraints,
                                              const Cancellation& cancellation = {});

/// find_violations() for a plan or a drive, on the map that its planner used and under the
/// constraints in `result`.
std::vector<Violation> find_violations(const Map& map, const Result& result,
                                       const Cancellation& cancellation = {});

/// If `result` is found and has violations, sets Status::constraint_violated and the first
/// violation's message. Its path, poses and trajectory are retained for inspection; its `cost` is
/// reset.
void validate_result(const Map& map, Result& result, const Cancellation& cancellation = {});

/// check_body() and body_warnings() for `result`. Keep-out zones are ignored during its escape from
/// a blocked start.
BodyCheck check_body(const Map& map, const Result& result, const Cancellation& cancellation = {});
std::vector<Notice> body_warnings(const Map& map, const Result& result,
                                  const Cancellation& cancellation = {});

}  // namespace clearway
