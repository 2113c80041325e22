#pragma once

#include "clearway/planners/planner.hpp"

namespace clearway {

/// Whether any zone has Zone::needs_access().
bool has_access_zones(const Map& map);

/// The version of `map` in which every access zone but `open_zones` is keep-out.
Map close_access_zones(const Map& map, const std::vector<const Zone*>& open_zones,
                       const Cancellation& cancellation = {});

/// The version of `map` in which the access zones that a grid path between the request's ends can
/// avoid are keep-out.
Map close_avoidable_access_zones(const Map& map, const Request& request,
                                 const Cancellation& cancellation);

/// If `result` enters access zones, replaces it by a result that enters a minimal subset of them,
/// and adds a warning for that subset. `plan_on` solves `request` on a version of `map` in which
/// the other access zones are keep-out. Returns whether `plan_on` was called.
bool avoid_access_zones(const Map& map, const Request& request, const Cancellation& cancellation,
                        const std::function<Result(const Map&)>& plan_on, Result& result);

}  // namespace clearway
