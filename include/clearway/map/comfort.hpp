#pragma once

#include <optional>

#include "clearway/map/map.hpp"

// The terms of a path's cost: length + 8 x exposure + 4 x the integral of the soft cost.
namespace clearway {

/// At this weight, near-optimal paths have less exposure than NavFn's, at about the same length.
constexpr double default_exposure_weight = 8;
/// At this weight, a cell of soft cost 1 costs as much as five free cells, as in NavFn.
constexpr double default_soft_weight = 4;

/// The default comfort distance minus the robot's radius, in world units: 0.5 m, or 10 cells.
inline double comfort_margin(const Frame& frame) { return frame.in_cells() ? 10 : 0.5; }

inline double default_comfort(const Map& map) {
  const MapOptions& options = map.options();
  return options.comfort.value_or(options.robot_radius + comfort_margin(map.grid().frame()));
}

/// The range of clearances in which exposure accumulates, in cells.
struct ComfortBand {
  double radius = 0;
  double comfort = 0;

  /// `comfort` is in world units.
  static ComfortBand of(const Map& map, std::optional<double> comfort = {}) {
    return {map.robot().radius(),
            map.frame().length_to_cells(comfort.value_or(default_comfort(map)))};
  }

  /// The minimum gap between the body and an obstacle at which exposure is 0.
  [[nodiscard]] double gap() const { return std::max(comfort - radius, 0.0); }
  /// Falls linearly from 1 at `radius` to 0 at `comfort`. Exposure is the integral of its square.
  [[nodiscard]] double closeness(double clearance) const {
    if (clearance <= radius) return 1;
    return clearance < comfort ? (comfort - clearance) / (comfort - radius) : 0;
  }
  [[nodiscard]] double exposure(double clearance) const {
    return closeness(clearance) * closeness(clearance);
  }
  bool operator==(const ComfortBand&) const = default;
};

}  // namespace clearway
