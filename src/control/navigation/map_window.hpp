#pragma once

#include "clearway/perception/occupancy_mapper.hpp"
#include "control/control_settings.hpp"

namespace clearway::control {

/// The part of a mapper's grid around the robot, as the controller's map. Its size is constant.
class MapWindow {
 public:
  /// `map` is the mapper's first map.
  MapWindow(const Map& map, const ControlSettings& settings);

  /// Obstacles without a return since `min_return_time` are left out, unless they are near.
  void update(OccupancyMapper& mapper, const Point& position, double min_return_time);
  [[nodiscard]] const Map& map() const { return map_; }
  /// OccupancyMapper::observed() within the window.
  [[nodiscard]] const BitGrid& observed() const { return observed_; }

 private:
  MapOptions options_;
  double radius_;
  /// The robot can stop within this distance.
  double near_radius_;
  Map map_;
  BitGrid observed_;
  bool has_window_ = false;
  /// The mapper's revision, if map_ shows all of it.
  std::optional<std::uint64_t> revision_;
};

}  // namespace clearway::control
