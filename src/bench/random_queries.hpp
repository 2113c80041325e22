#pragma once

#include "clearway/io/path_file.hpp"
#include "clearway/map/map.hpp"

namespace clearway {

/// Samples connected pairs of cells with a Manhattan distance of at least 5. With `non_trivial`,
/// pairs with a line of sight are rejected. Returns fewer than `count` if such pairs are very rare.
/// The result for a lower `count` is a prefix of that for a higher one.
std::vector<StartGoal> sample_queries(const Map& map, std::size_t count, std::uint64_t seed,
                                      bool non_trivial);

}  // namespace clearway
