#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <random>

namespace clearway {

/// A seeded generator whose output is identical with every standard library, unlike that of
/// `<random>`'s distributions.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}
  /// In [0, 1).
  double uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }
  /// In [low, high).
  double between(double low, double high) { return low + (high - low) * uniform(); }
  /// A standard normal sample, by the Box-Muller transform.
  double normal() {
    const double size = std::sqrt(-2 * std::log(1 - uniform()));
    return size * std::cos(2 * std::numbers::pi * uniform());
  }
  /// In [0, count).
  std::size_t below(std::size_t count) { return engine_() % count; }

 private:
  std::mt19937_64 engine_;
};

}  // namespace clearway
