#pragma once

#include <vector>

#include "clearway/base/cancellation.hpp"
#include "clearway/collision/traffic.hpp"
#include "clearway/robot/outline.hpp"
#include "geometry/planar_geometry.hpp"

namespace clearway {

/// A disc or a sphere at constant velocity during a short time interval. The planners represent all
/// traffic as such discs. In world units, with times relative to the robot's start.
struct MovingDisc {
  Point from{};
  Point velocity{};
  Range time{};
  double radius = 0;
  /// The index of its obstacle in the traffic.
  std::size_t obstacle = 0;

  [[nodiscard]] Point at(double query_time) const {
    return moved(from, velocity, query_time - time.low);
  }
  /// Returns the time interval in which the disc overlaps a body of `body_radius` at `position`.
  [[nodiscard]] std::optional<Range> find_overlap_times(const Point& position,
                                                        double body_radius) const;
};

/// A body of `radius` that starts at `from` and moves at `velocity` for `duration`.
struct Sweep {
  Point from{};
  Point velocity{};
  double duration = 0;
  double radius = 0;

  [[nodiscard]] bool collides_with(const MovingDisc& disc, double departure) const;
  /// Returns the latest departure time that collides with `disc`. The colliding departures form one
  /// interval, since the overlap region is convex in the two times.
  [[nodiscard]] double find_last_colliding_departure(const MovingDisc& disc) const;
};

/// One of the discs that together cover a body, in the body's frame.
struct CoverDisc {
  Vec2 centre;
  double radius = 0;

  [[nodiscard]] Point centre_at(const Point& position, double yaw) const {
    return centre == Vec2{} ? position
                            : moved(position, centre.rotate(Vec2::from_angle(yaw)).to_point(), 1);
  }
};

/// Returns discs that cover `footprint`, or one disc of `radius` if it is empty.
std::vector<CoverDisc> compute_disc_cover(const Path& footprint, double radius);
std::vector<CoverDisc> compute_disc_cover(const Outline& body);

/// The parameters for converting traffic to discs.
struct Forecast {
  /// On the traffic's clock.
  double start_time = 0;
  /// In seconds after `start_time`. Later traffic is ignored.
  double horizon = 0;
  /// length_scale() in world units, or 0 for predictions without a margin.
  double margin_scale = 0;
};

/// Returns the discs that may come within `body_radius` of `region`.
std::vector<MovingDisc> build_moving_discs(const Traffic& traffic, const Forecast& forecast,
                                           const Traffic::Extent& region, double body_radius,
                                           const Cancellation& cancellation);

}  // namespace clearway
