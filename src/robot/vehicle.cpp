#include "clearway/robot/vehicle.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "geometry/polygon.hpp"

namespace clearway {

Path box_footprint(double length, double width) {
  if (!(length > 0 && width > 0))
    throw Error(std::format("the footprint is {} x {}, but its length and width must be above 0",
                            exact_text(length), exact_text(width)));
  const double x = length / 2;
  const double y = width / 2;
  return {{x, y, 0}, {-x, y, 0}, {-x, -y, 0}, {x, -y, 0}};
}

Path checked_footprint(const Path& corners) {
  for (const Point& corner : corners) {
    if (!(norm(corner) <= limits::max_robot_size) || corner[2] != 0) {
      throw Error(std::format(
          "a footprint corner is {}, but must be a finite x,y pair within {} of the robot's origin",
          short_text(corner, corner[2] != 0 ? 3 : 2), short_text(limits::max_robot_size)));
    }
  }
  return normalise_polygon(corners, limits::max_footprint_corners, "footprint", "body");
}

double inscribed_radius(const Path& footprint) {
  return std::max(0.0, -signed_distance({}, to_planar(footprint)));
}

double circumscribed_radius(const Path& footprint) {
  double radius = 0;
  for (const Point& corner : footprint) radius = std::max(radius, norm(corner));
  return radius;
}

void Vehicle::validate() const {
  if (!footprint.empty()) checked_footprint(footprint);
  ValueRange::closed(0, limits::max_robot_size).check("turning_radius", turning_radius);
  if (holonomic && turning_radius > 0)
    throw Error(std::format("turning_radius is {}, but must be 0 for a holonomic robot",
                            exact_text(turning_radius)));
}

}  // namespace clearway
