#pragma once

#include "cost/cost_field.hpp"
#include "smoothing/band_matrix.hpp"

namespace clearway {

/// The parameters of the bending cost.
struct BendingOptions {
  /// length_scale().
  double scale = 1;
  bool ignores_tight_bends = false;
  bool has_via_points = false;
};

/// The objective of the polyline optimiser, with its derivatives: the integral of the interpolated
/// weight, the bending cost, and a contact penalty for each blocked cell that the body nearly
/// touches.
class PolylineEnergy {
 public:
  double total = 0;
  /// The gradient by each point's position.
  std::vector<Point> gradient;
  /// An upper estimate of the Hessian for lateral displacements, so that steps do not overshoot.
  BandMatrix hessian;
  /// The climb cost's contribution to the Hessian for vertical displacements. Empty without a climb
  /// cost.
  BandMatrix vertical_hessian;
  /// The unit direction of each segment.
  std::vector<Point> directions;

  /// Neighbouring points must differ.
  void evaluate(const Path& points, const CostField& cost_field, const BendingOptions& bending);

 private:
  void add_travel(const Path& points, std::size_t segment, const CostField& cost_field);
  void add_climb(std::size_t segment, double climb_weight);
  void add_contacts(const Path& points, std::size_t segment, const DiscChecker& checker);
  void add_bend(std::size_t corner, double scale, double tight_factor);
  /// Adds the derivatives of a term at `fraction` of a segment to the points at its ends.
  void add_point_term(std::size_t segment, double fraction, const Point& slope, double second);

  std::vector<double> spans_;
};

}  // namespace clearway
