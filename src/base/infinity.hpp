#pragma once

#include <limits>

namespace clearway {

/// The cost of an infeasible motion, or an unbounded distance.
constexpr double infinity = std::numeric_limits<double>::infinity();

}  // namespace clearway
