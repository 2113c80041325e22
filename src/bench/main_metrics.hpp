#pragma once

#include <format>

#include "clearway/bench/plan.hpp"

namespace clearway {

/// A metric that has a figure and paired differences.
struct MainMetric {
  const char* column;
  const char* label;
  /// Null for the map's unit of length, and empty for a dimensionless metric.
  const char* unit;
  bool is_higher_better;
  /// In tables.
  int decimals;

  /// The label with the unit, such as "Length (m)".
  [[nodiscard]] std::string format_title(const BenchMap& map) const {
    const std::string_view name = unit != nullptr ? unit : map.map.grid().frame().unit_name();
    return name.empty() ? label : std::format("{} ({})", label, name);
  }
};

/// A report omits those that no result of a map has, such as `duration` without max_speed.
constexpr auto main_metrics = std::to_array<MainMetric>({
    {"optisafe", "OptiSafe", "", true, 3},
    {"length", "Length", nullptr, false, 2},
    {"min_clearance", "Clearance", nullptr, true, 3},
    {"body_clearance", "Body clearance", nullptr, true, 3},
    {"turning_deg", "Turn", "deg", false, 0},
    {"exposure", "Exposure", nullptr, false, 2},
    {"cost", "Cost", nullptr, false, 2},
    {"duration", "Duration", "s", false, 2},
    {"collision_risk", "Collision risk", "", false, 4},
    {"plan_ms", "Time", "ms", false, 3},
});

}  // namespace clearway
