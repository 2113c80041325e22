#pragma once

#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace clearway {

/// The interval of valid values of a parameter. It never contains NaN.
struct ValueRange {
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
  bool includes_min = false;
  bool includes_max = false;

  static constexpr ValueRange finite() { return {}; }
  static constexpr ValueRange non_negative() { return {.min = 0, .includes_min = true}; }
  static constexpr ValueRange positive() { return {.min = 0}; }
  static constexpr ValueRange positive_or_infinite() { return {.min = 0, .includes_max = true}; }
  static constexpr ValueRange closed(double min, double max) { return {min, max, true, true}; }

  [[nodiscard]] constexpr bool contains(double value) const {
    return (includes_min ? value >= min : value > min) &&
           (includes_max ? value <= max : value < max);
  }
  /// Such as "finite and >= 0" or "in (0, 1]".
  [[nodiscard]] std::string describe() const;
  /// Throws Error, as "NAME is VALUE, but must be CONSTRAINT", if `value` is set and out of range.
  void check(std::string_view name, std::optional<double> value) const {
    if (value && !contains(*value)) throw_out_of_range(name, *value);
  }

 private:
  [[noreturn]] void throw_out_of_range(std::string_view name, double value) const;
};

}  // namespace clearway
