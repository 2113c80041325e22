#pragma once

#include "clearway/map/line_of_sight.hpp"
#include "collision/collision_checker.hpp"
#include "collision/nearest_free_cell.hpp"
#include "planners/endpoints/approach_check.hpp"

namespace clearway {

/// How the robot is tested against the map.
enum class ValidityModel : std::uint8_t {
  /// By the clearance of the cell that it is in, and by its disc at that cell's centre, as the grid
  /// planners do.
  cell,
  /// By its exact disc or footprint, as `pilot` does.
  body
};

/// Tests the endpoints of a path under a ValidityModel. In cell coordinates. The map must outlive
/// it.
class StateValidity {
 public:
  /// If `yaw` is nullopt, a position is valid if the body fits at any heading.
  StateValidity(const Map& map, ValidityModel model, std::optional<double> yaw = {})
      : checker_(map), model_(model), yaw_(yaw) {}

  [[nodiscard]] const Map& map() const { return checker_.map(); }
  [[nodiscard]] ValidityModel model() const { return model_; }
  [[nodiscard]] std::optional<double> yaw() const { return yaw_; }
  /// The footprint kernel. Null for ValidityModel::cell, and for a disc that turns in place.
  [[nodiscard]] const FootprintChecker* body() const {
    return model_ == ValidityModel::body && map().robot().has_constrained_turning()
               ? &checker_.footprint()
               : nullptr;
  }
  [[nodiscard]] Cell get_cell(const Point& position) const { return map().allowed_cell(position); }

  [[nodiscard]] bool is_valid(const Point& position) const {
    if (model_ == ValidityModel::body) return checker_.fits(position, yaw_);
    const Cell cell = get_cell(position);
    return map().fits(cell) && !checker_.disc().overlaps(centre(cell), centre(cell));
  }
  /// Whether the robot can drive into a valid pose.
  [[nodiscard]] bool has_approach(const Point& position) const {
    return body() == nullptr || !yaw_ ||
           clearway::has_approach(Pose2::create(Vec2::from_point(position), *yaw_), *body());
  }
  [[nodiscard]] bool is_valid_motion(const Point& from, const Point& to) const {
    return model_ == ValidityModel::body
               ? checker_.disc().is_segment_free(from, to)
               : LineOfSight(map()).keeps(get_cell(from), get_cell(to), map().min_level());
  }

 private:
  CollisionChecker checker_;
  ValidityModel model_;
  std::optional<double> yaw_;
};

}  // namespace clearway
