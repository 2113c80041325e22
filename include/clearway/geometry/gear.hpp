#pragma once

#include <cstdint>

namespace clearway {

/// The direction of travel relative to the heading. The values are those of Pose::direction.
enum class Gear : std::int8_t { reverse = -1, in_place = 0, forward = 1 };

/// Returns -1, 0 or 1.
constexpr int get_sign(Gear gear) { return static_cast<int>(gear); }

/// Returns the gear with the sign of `value`, such as a signed speed or length.
constexpr Gear to_gear(double value) {
  return value > 0 ? Gear::forward : value < 0 ? Gear::reverse : Gear::in_place;
}

/// Swaps forward and reverse.
constexpr Gear get_opposite(Gear gear) { return static_cast<Gear>(-get_sign(gear)); }

}  // namespace clearway
