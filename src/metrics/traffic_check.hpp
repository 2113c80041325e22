#pragma once

#include "clearway/metrics/score_types.hpp"
#include "clearway/metrics/validator.hpp"

namespace clearway {

/// Adds the metrics of ScoreOptions::moving and of waiting. score.comfort must be set.
void add_traffic_metrics(Score& score, const Map& map, const Course& course,
                         const ScoreOptions& options, const Cancellation& cancellation);

/// The deepest overlap with each moving obstacle, other than while the robot leaves one that it
/// starts in.
std::vector<Violation> find_moving_overlaps(const Map& map, const Course& course,
                                            const Traffic& traffic,
                                            const Cancellation& cancellation);

}  // namespace clearway
