#pragma once

#include <algorithm>
#include <cmath>

// The paper's Algorithm 4.
namespace clearway {

/// O: 1 at the shortest length or below, 0 from twice that.
inline double optimality_index(double length, double shortest) {
  return shortest > 0 ? 1 - std::clamp((length - shortest) / shortest, 0.0, 1.0) : 0;
}

/// C: `clearance` / `safe_clearance`, at most 1.
inline double safety_index(double clearance, double safe_clearance) {
  if (!(safe_clearance > 0)) return 0;
  return clearance >= safe_clearance ? 1 : clearance / safe_clearance;
}

/// Balance times strength. It is not monotone in O or C, so show both beside it.
inline double optisafe_index(double optimality, double safety) {
  return (1 - std::abs(optimality - safety)) *
         std::sqrt((optimality * optimality + safety * safety) / 2);
}

}  // namespace clearway
