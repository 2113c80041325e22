#include "control/navigation/map_window.hpp"
#include "base/infinity.hpp"

#include "control/navigation/tuning.hpp"

namespace clearway::control {

MapWindow::MapWindow(const Map& map, const ControlSettings& settings)
    : options_(map.options()), map_(map) {
  options_.soft_is_free = true;
  const RobotModel& robot = settings.robot;
  const double margin = settings.bounding_radius + settings.scale;
  near_radius_ = robot.max_speed * robot.get_stopping_time({robot.max_speed}) + margin;
  // If the border is blocked, so is the window's edge, which must then lie beyond all that the
  // controller examines.
  radius_ = settings.get_lookahead(robot.max_speed) + margin;
  if (!map.border_is_blocked())
    radius_ = std::min(radius_,
                       std::max(tuning::map_window.max_open_radius * settings.scale, near_radius_));
}

void MapWindow::update(OccupancyMapper& mapper, const Point& position, double min_return_time) {
  constexpr int alignment = tuning::map_window.alignment;
  Box box = mapper.cover({&position, 1}, radius_);
  for (int axis = 0; axis < 2; ++axis) {
    box.low[axis] -= box.low[axis] % alignment;
    box.high[axis] += alignment - 1 - box.high[axis] % alignment;
  }
  box = box.within(mapper.grid().shape().box());
  observed_ = mapper.observed().cropped(box);
  const bool is_same_box = has_window_ && map_.shape() == observed_.shape() &&
                           map_.frame() == mapper.grid().frame().from_cell(box.low);
  const bool is_filtered = min_return_time > -infinity;
  if (is_same_box && !is_filtered && revision_ == mapper.revision() &&
      (options_.unknown_is_free || map_.grid().unknown() == mapper.grid().unknown().cropped(box)))
    return;
  Grid grid = mapper.crop_grid(box, min_return_time);
  if (is_filtered)
    mapper.grid().occupied().all_set_in(
        mapper.cover({&position, 1}, near_radius_).within(box), [&](const Cell& cell) {
          grid.set({cell[0] - box.low[0], cell[1] - box.low[1], 0}, Occupancy::occupied);
          return true;
        });
  map_ = is_same_box ? map_.with_grid(std::move(grid)) : Map(std::move(grid), options_);
  has_window_ = true;
  revision_ = is_filtered ? std::nullopt : std::optional(mapper.revision());
}

}  // namespace clearway::control
