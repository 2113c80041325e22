#pragma once

#include <numbers>

namespace clearway {

/// Angles in radians.
constexpr double half_turn = std::numbers::pi;
constexpr double full_turn = 2 * half_turn;
constexpr double degree = half_turn / 180;

}  // namespace clearway
