#pragma once

#include "clearway/scoring/score.hpp"

namespace clearway::cli {

/// With the unit, such as "12.345 m".
std::string format_distance(const Map& map, double distance);
/// The lines that `plan` and `score` print, and their one-line summary.
std::string format_score(const Map& map, const Score& score);
std::string format_score_summary(const Map& map, const Score& score);

}  // namespace clearway::cli
