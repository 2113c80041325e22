#include "clearway/map/level.hpp"

#include <algorithm>

#include "base/float_tolerances.hpp"

namespace clearway {
namespace {

bool is_sum_of_two_squares(Level level) {
  std::int64_t small = 0;
  auto large = static_cast<std::int64_t>(std::sqrt(static_cast<double>(level)));
  while (small <= large) {
    const std::int64_t sum = small * small + large * large;
    if (sum == level) return true;
    if (sum < level) {
      ++small;
    } else {
      --large;
    }
  }
  return false;
}

/// Legendre's three-square theorem.
bool is_sum_of_three_squares(Level level) {
  while (level != 0 && level % 4 == 0) level /= 4;
  return level % 8 != 7;
}

}  // namespace

Level level_of_square(double squared_clearance) {
  if (squared_clearance < first_coarse_level) return static_cast<Level>(squared_clearance);
  const double steps =
      std::max(std::round(std::sqrt(squared_clearance) * 1024) - first_coarse_step, 0.0);
  return static_cast<Level>(std::min<double>(first_coarse_level + steps, infinite_level - 1));
}

Level level_at_least(double clearance) {
  if (clearance <= 0) return 0;
  if (std::isinf(clearance)) return infinite_level;
  return level_of_square(std::ceil(clearance * clearance * (1 - float_error)));
}

Level level_above(double clearance) {
  return level_of_square(std::floor(clearance * clearance * (1 + float_error))) + 1;
}

Level possible_level(Level level, int dims) {
  const auto is_representable = dims == 2 ? is_sum_of_two_squares : is_sum_of_three_squares;
  while (level < first_coarse_level && !is_representable(level)) ++level;
  return level;
}

}  // namespace clearway
