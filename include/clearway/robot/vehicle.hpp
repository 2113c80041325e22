#pragma once

#include "clearway/geometry/point.hpp"

namespace clearway {

/// A ground robot's footprint and kinematics, in world units. The default is a round robot that
/// drives forward and turns in place.
struct Vehicle {
  /// The corners of a simple polygon in either winding order, with x forward from the robot's
  /// origin and y to its left. Empty for a round robot.
  Path footprint{};
  /// The minimum turning radius of the origin. At 0 the robot turns in place.
  double turning_radius = 0;
  bool reverses = false;
  /// Whether the robot can translate in any direction at any heading.
  bool holonomic = false;

  /// Whether a footprint or a turning radius restricts where the robot can turn.
  [[nodiscard]] bool needs_room_to_turn() const { return !footprint.empty() || turning_radius > 0; }
  /// Whether the robot can follow any curve that its disc fits along, so that planning needs no
  /// search over headings.
  [[nodiscard]] bool is_plain() const { return !needs_room_to_turn() && !may_reverse(); }
  [[nodiscard]] bool may_reverse() const { return reverses || holonomic; }
  /// Throws Error if checked_footprint() rejects the footprint, or the kinematics are invalid.
  void validate() const;

  bool operator==(const Vehicle&) const = default;
};

/// A box centred on the origin, with `length` along the heading.
Path box_footprint(double length, double width);

/// Returns `corners` in anticlockwise order, without duplicates. Throws Error unless the polygon is
/// simple, has a positive area and is within the size limits.
Path checked_footprint(const Path& corners);

/// The radius of the largest origin-centred circle inside `footprint`; 0 if the origin is outside.
double inscribed_radius(const Path& footprint);
/// The radius of the smallest origin-centred circle that contains `footprint`.
double circumscribed_radius(const Path& footprint);

}  // namespace clearway
