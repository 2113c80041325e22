#pragma once

#include "search/space_time/sipp.hpp"

namespace clearway {

/// Moves and removes the corners of `schedule` while that lowers its cost, since SIPP is restricted
/// to the graph's vertices. It is a pattern search with an initial step of `first_step` cells. It
/// assumes a constant speed, no delays and no exposure to traffic.
Schedule tighten_schedule(Schedule schedule, const CostField& cost_field, const TrafficIndex& index,
                          const SippQuery& query, double first_step,
                          const Cancellation& cancellation);

}  // namespace clearway
