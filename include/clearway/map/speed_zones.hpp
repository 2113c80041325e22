#pragma once

#include <limits>
#include <optional>

#include "clearway/map/costs.hpp"

namespace clearway {

/// A cell's speed limit, as a fraction of the robot's maximum speed (`share`) and in world units
/// per second (`speed`). The lower one applies.
struct SpeedLimit {
  double share = 1;
  double speed = std::numeric_limits<double>::infinity();

  [[nodiscard]] double for_robot(double max_speed) const {
    return std::min(share * max_speed, speed);
  }
  bool operator==(const SpeedLimit&) const = default;
};

/// A speed limit for every cell. Copies share the immutable values.
class SpeedZones {
 public:
  /// No cell has a limit. It matches a grid of any shape.
  SpeedZones() = default;
  /// A cell's value in `numbers` is its index in `limits`; index 0 is no limit. Throws Error for an
  /// index out of range, and for a limit that is not positive.
  SpeedZones(CostGrid numbers, std::vector<SpeedLimit> limits);

  [[nodiscard]] bool empty() const { return numbers_.empty(); }
  [[nodiscard]] const CostGrid& numbers() const { return numbers_; }
  [[nodiscard]] const std::vector<SpeedLimit>& limits() const { return limits_; }
  [[nodiscard]] const SpeedLimit& at(const Cell& cell) const {
    return limits_[numbers_.value(cell)];
  }
  /// Whether any limit is an absolute speed, whose effect depends on the robot's maximum speed.
  [[nodiscard]] bool has_speeds() const;

  /// Returns the cell-wise minimum of both limits.
  [[nodiscard]] SpeedZones merged(const SpeedZones& other) const;
  /// Returns these limits with all lengths multiplied by `factor`.
  [[nodiscard]] SpeedZones scaled(double factor) const;

  bool operator==(const SpeedZones&) const = default;

 private:
  CostGrid numbers_;
  std::vector<SpeedLimit> limits_{SpeedLimit{}};
};

/// Converts mask values of 1 to 100 to limits as Nav2's costmap filter info server does: limit =
/// base + multiplier * value.
struct SpeedScale {
  /// Whether the limit is a percentage of the maximum speed; otherwise it is in metres per second.
  bool in_percent = true;
  /// By default 100 and -1 for percent, as in nav2_bringup, and otherwise 0 and 0.01.
  std::optional<double> base{};
  std::optional<double> multiplier{};

  /// As in Nav2, a value of 0 is no limit, and neither is a result of 0 or one out of range.
  [[nodiscard]] SpeedLimit limit_of(int value) const;
};

/// Parses "percent" (returns true) or "m/s" (returns false). Throws Error for anything else.
bool parse_speed_unit(std::string_view name);

}  // namespace clearway
