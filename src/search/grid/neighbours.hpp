#pragma once

#include <numbers>

#include "clearway/map/map.hpp"

namespace clearway {

/// The length of a step along 1, 2 or 3 axes at once.
using StepLengths = std::array<double, 4>;
constexpr StepLengths exact_steps{0, 1, std::numbers::sqrt2, std::numbers::sqrt3};
/// Rounded to 2^-30, so that sums are exact and independent of the order of addition.
constexpr StepLengths quantised_steps{0, 1, 1518500250 * 0x1p-30, 1859775393 * 0x1p-30};

/// The length of the shortest 8- or 26-connected path without obstacles, in quantised_steps.
template <int Dim>
double octile_distance(const Cell& a, const Cell& b) {
  const int x = std::abs(a[0] - b[0]);
  const int y = std::abs(a[1] - b[1]);
  if constexpr (Dim == 2) return std::max(x, y) + (quantised_steps[2] - 1) * std::min(x, y);
  const int z = std::abs(a[2] - b[2]);
  const int maximum = std::max({x, y, z});
  const int minimum = std::min({x, y, z});
  return maximum + (quantised_steps[2] - 1) * (x + y + z - maximum - minimum) +
         (quantised_steps[3] - quantised_steps[2]) * minimum;
}

struct Move {
  Cell step{};
  int axes = 0;
  /// The neighbours that the closed rule touches, as bits in the order of `moves`.
  /// They are also the moves that can follow this one on a shortest path in open space.
  std::uint32_t touches = 0;
};

template <int Dim>
constexpr int move_count = Dim == 2 ? 8 : 26;

template <int Dim>
constexpr std::uint32_t all_moves = (1U << move_count<Dim>)-1;

template <int Dim>
constexpr std::array<Move, move_count<Dim>> moves = [] {
  std::array<Move, move_count<Dim>> all{};
  int count = 0;
  for (int code = 0; code < (Dim == 2 ? 9 : 27); ++code) {
    const Cell step{code % 3 - 1, code / 3 % 3 - 1, Dim == 2 ? 0 : code / 9 - 1};
    const int axes = step[0] * step[0] + step[1] * step[1] + step[2] * step[2];
    if (axes > 0) all[count++] = {step, axes, 0};
  }
  for (Move& move : all) {
    for (int other = 0; other < count; ++other) {
      bool beside = true;
      for (int axis = 0; axis < 3; ++axis) {
        beside = beside && (all[other].step[axis] == 0 || all[other].step[axis] == move.step[axis]);
      }
      if (beside) move.touches |= 1U << other;
    }
  }
  return all;
}();

/// The moves whose touched cells all have at least a given squared clearance.
template <int Dim>
class LegalMoves {
 public:
  LegalMoves(const Map& map, Level level)
      : field_(map.clearance()),
        allowed_(map.allowed()),
        level_(level),
        unconstrained_level_(level == infinite_level ? level
                                                     : level_above(clearance_of(level) + 1.75)),
        closed_(map.options().touch_rule == TouchRule::closed) {}

  /// Bit i is set if moves<Dim>[i] is legal. `cell_level` is the squared clearance of `cell`.
  [[nodiscard]] std::uint32_t from(const Cell& cell, Level cell_level) const {
    bool inner = true;
    for (int axis = 0; axis < Dim; ++axis) {
      inner = inner && cell[axis] > allowed_.low[axis] && cell[axis] < allowed_.high[axis];
    }
    if (inner && cell_level >= unconstrained_level_) return all_moves<Dim>;

    std::uint32_t open = 0;
#pragma GCC unroll 26
    for (int i = 0; i < move_count<Dim>; ++i) {
      const Cell next = moved(cell, moves<Dim>[i].step);
      if (inner || allowed_.contains(next)) open |= (field_.at(next) >= level_ ? 1U : 0U) << i;
    }
    if (!closed_) return open;
    std::uint32_t legal = 0;
#pragma GCC unroll 26
    for (int i = 0; i < move_count<Dim>; ++i) {
      legal |= ((moves<Dim>[i].touches & ~open) == 0 ? 1U : 0U) << i;
    }
    return legal;
  }

 private:
  const ClearanceField& field_;
  Box allowed_;
  Level level_;
  /// Clearance changes by at most the distance moved, so from this level every move is legal.
  Level unconstrained_level_;
  bool closed_;
};

/// Calls visit(neighbour) for every cell one move away that lies in the map.
template <typename Visit>
void for_each_neighbour(const Shape& shape, const Cell& cell, Visit visit) {
  shape.grown({cell, cell}, 1).for_each([&](const Cell& other) {
    if (other != cell) visit(other);
  });
}

}  // namespace clearway
