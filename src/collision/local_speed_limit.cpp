#include "collision/local_speed_limit.hpp"

#include "base/infinity.hpp"
#include "map/zone_field.hpp"
#include "map/zone_geometry.hpp"

namespace clearway {

LocalSpeedLimit::LocalSpeedLimit(const Map& map, const MotionLimits& limits, double margin)
    : map_(map),
      zones_(map.grid().zones().has(ZoneKind::speed_limit) ? map.zone_field() : nullptr),
      max_speed_(limits.max_speed.value_or(infinity)),
      slow_speed_(limits.slow_speed.value_or(infinity)),
      slow_distance_(limits.slow_distance.value_or(0) + margin),
      margin_(std::max(margin, 0.0)),
      is_uniform_(zones_ == nullptr && map.grid().speeds().empty() && !limits.slow_speed),
      checker_(map) {}

double LocalSpeedLimit::compute_zone_limit(const Pose& from, const Pose& to) const {
  const Grid& grid = map_.grid();
  const Outline& body = map_.robot().body;
  const Pose2 middle = Pose2::create(from).interpolate(Pose2::create(to), 0.5);
  const Motion step{distance(from.position, to.position), 0, wrapped_angle(to.yaw - from.yaw)};
  const double search_radius =
      margin_ + step.get_max_travel(body.is_round() ? 0 : body.circumscribed_radius()) / 2;
  double speed_limit = max_speed_;
  zones_->for_each_near(
      Bounds2{middle.position, middle.position}.expand(search_radius), [&](std::size_t i) {
        const Zone& zone = grid.zones().all()[i];
        if (zone.kind == ZoneKind::speed_limit &&
            get_body_gap(zones_->polygons()[i], body, middle, search_radius) <= search_radius)
          speed_limit = std::min(speed_limit, grid.zone_frame().length_to_cells(zone.max_speed));
      });
  return speed_limit;
}

double LocalSpeedLimit::compute_step_limit(const Pose& from, const Pose& to) const {
  double speed_limit = zones_ != nullptr ? compute_zone_limit(from, to) : max_speed_;
  if (const SpeedZones& zones = map_.grid().speeds(); !zones.empty()) {
    Point low{};
    Point high{};
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(from.position[axis], to.position[axis]) - margin_;
      high[axis] = std::max(from.position[axis], to.position[axis]) + margin_;
    }
    const Frame& frame = map_.frame();
    Box{map_.shape().nearest_cell(low), map_.shape().nearest_cell(high)}.for_each(
        [&](const Cell& cell) {
          const SpeedLimit& limit = zones.at(cell);
          speed_limit =
              std::min({speed_limit, limit.share * max_speed_, frame.length_to_cells(limit.speed)});
        });
  }
  return speed_limit > slow_speed_ && !checker_.has_gap(from, to, slow_distance_) ? slow_speed_
                                                                                  : speed_limit;
}

}  // namespace clearway
