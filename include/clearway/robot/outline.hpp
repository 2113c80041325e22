#pragma once

#include <vector>

#include "clearway/geometry/vec2.hpp"

namespace clearway {

struct SegmentApproach;

/// A robot's body in the body frame: a polygon, or a disc centred on the origin.
class Outline {
 public:
  struct Disc {
    Vec2 centre;
    double radius;
  };

  /// `footprint` must come from checked_footprint(). If it is empty, the body is a disc of
  /// `radius`. All lengths are divided by `resolution`.
  Outline(const Path& footprint, double radius, double resolution);

  [[nodiscard]] bool is_round() const { return corners_.empty(); }
  /// In anticlockwise order. Empty for a disc.
  [[nodiscard]] const std::vector<Vec2>& corners() const { return corners_; }
  /// The discs that can touch a flat wall first: the convex vertices (radius 0), or the round body.
  [[nodiscard]] const std::vector<Disc>& extreme_discs() const { return extreme_discs_; }
  /// A few inscribed discs that nearly fill the body, largest first, and the convex vertices. The
  /// footprint cost samples the clearance at their centres.
  [[nodiscard]] const std::vector<Disc>& inner_discs() const { return inner_discs_; }
  /// Both radii are measured from the robot's origin.
  [[nodiscard]] double inscribed_radius() const { return inscribed_radius_; }
  [[nodiscard]] double circumscribed_radius() const { return circumscribed_radius_; }
  /// The radius of the largest disc inside the body, at any centre.
  [[nodiscard]] double largest_disc_radius() const { return inner_discs_.front().radius; }

  /// The distance to the outline, negative inside.
  [[nodiscard]] double distance(const Vec2& point) const;
  /// For the library's own use. The closest approach of a segment to the polygon's edges. Distances
  /// beyond `limit` may be reported as `limit`.
  [[nodiscard]] SegmentApproach find_closest_approach(const Vec2& from, const Vec2& to,
                                                      double limit) const;

 private:
  void compute_inner_discs();

  std::vector<Vec2> corners_;
  /// The outward normal of the edge that ends at each corner.
  std::vector<Vec2> normals_;
  Vec2 low_;
  Vec2 high_;
  std::vector<Disc> extreme_discs_;
  std::vector<Disc> inner_discs_;
  double inscribed_radius_;
  double circumscribed_radius_;
};

}  // namespace clearway
