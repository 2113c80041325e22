#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "clearway/geometry/point.hpp"

namespace clearway_nav2 {

namespace cost {
constexpr std::uint8_t max_soft = 252;
constexpr std::uint8_t inscribed = 253;
constexpr std::uint8_t lethal = 254;
constexpr std::uint8_t unknown = 255;
}  // namespace cost

/// An inflation layer's parameters, in metres.
struct Inflation {
  double radius = 0;
  double scaling = 0;
  /// The distance at which the cost starts to decay.
  double inscribed_radius = 0;

  bool operator==(const Inflation&) const = default;
};

/// A non-owning view of a costmap, valid for the duration of one call.
struct CostmapView {
  /// Row-major, starting at the lowest y.
  const std::uint8_t* costs = nullptr;
  int width = 0;
  int height = 0;
  double resolution = 0;
  double origin_x = 0;
  double origin_y = 0;
  /// The radius of a round robot, or else the inscribed radius of `footprint`.
  double robot_radius = 0;
  /// Empty for a round robot.
  clearway::Path footprint{};
  std::vector<Inflation> inflation{};
  /// The costs to which keep-out filters lower a zone while the robot is inside. Unset unless a
  /// filter has the parameter `override_lethal_cost`.
  std::optional<std::vector<int>> lowered_keepout_costs{};
  /// Whether a layer, and not only a filter, has a lethal cell at a position. Empty without a
  /// keep-out filter.
  std::function<bool(const clearway::Point&)> is_obstacle{};
  /// Whether a sensor layer has a lethal cell at a position, and the static layer has none. Empty
  /// if unknown. It needs no lock, and may be called for the lifetime of the costmap.
  std::function<bool(const clearway::Point&)> is_sensed{};

  /// Sets `robot_radius` and `footprint` from the costmap's footprint, before and after padding.
  /// Nav2 stores a radius as a regular 16-gon, which is recognised as a disc.
  void set_body(double inscribed_radius, const clearway::Path& unpadded,
                const clearway::Path& padded);
};

}  // namespace clearway_nav2
