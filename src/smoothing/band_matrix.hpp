#pragma once

#include "clearway/geometry/point.hpp"

namespace clearway {

/// A symmetric, positive definite matrix with two diagonals on each side of the main one. Entry k
/// of row i is in column i + k.
using BandMatrix = std::vector<std::array<double, 3>>;

/// Replaces the matrix with D on the diagonal and L's columns beside it, where it was L D L'.
inline void factorise(BandMatrix& matrix) {
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    auto& [pivot, next, second_band] = matrix[i];
    const double first_ratio = next / pivot;
    const double second_ratio = second_band / pivot;
    if (i + 1 < matrix.size()) {
      matrix[i + 1][0] -= first_ratio * next;
      matrix[i + 1][1] -= first_ratio * second_band;
    }
    if (i + 2 < matrix.size()) matrix[i + 2][0] -= second_ratio * second_band;
    next = first_ratio;
    second_band = second_ratio;
  }
}

/// Replaces the right-hand side `values` with the solution, for each coordinate.
inline void solve(const BandMatrix& factors, std::vector<Point>& values) {
  const std::size_t size = values.size();
  for (std::size_t i = 0; i < size; ++i) {
    if (i >= 1) values[i] = moved(values[i], values[i - 1], -factors[i - 1][1]);
    if (i >= 2) values[i] = moved(values[i], values[i - 2], -factors[i - 2][2]);
  }
  for (std::size_t i = size; i-- > 0;) {
    values[i] = moved({}, values[i], 1 / factors[i][0]);
    if (i + 1 < size) values[i] = moved(values[i], values[i + 1], -factors[i][1]);
    if (i + 2 < size) values[i] = moved(values[i], values[i + 2], -factors[i][2]);
  }
}

}  // namespace clearway
