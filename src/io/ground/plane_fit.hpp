#pragma once

#include <cmath>

#include "clearway/geometry/point.hpp"

namespace clearway::ground {

/// A plane as a linear height function of x and y, in metres.
struct LocalPlane {
  /// A point on the plane.
  float x = 0;
  float y = 0;
  float z = 0;
  /// The gradient: dz/dx and dz/dy.
  float slope_x = 0;
  float slope_y = 0;

  [[nodiscard]] double height_at(const Point& point) const {
    return z + slope_x * (point[0] - x) + slope_y * (point[1] - y);
  }
  [[nodiscard]] double slope() const { return std::sqrt(slope_x * slope_x + slope_y * slope_y); }
};

/// Weighted least squares for a plane through points around `origin`.
class PlaneFit {
 public:
  explicit PlaneFit(const Point& origin) : origin_(origin) {}

  void add(const Point& point, double weight = 1) {
    const auto [x, y, z] = offset(origin_, point);
    weight_ += weight;
    sum_ = moved(sum_, {x, y, z}, weight);
    moments_x_ = moved(moments_x_, {x, y, z}, weight * x);
    moments_y_ = moved(moments_y_, {x, y, z}, weight * y);
  }

  /// Returns the smaller eigenvalue of the points' x-y covariance, in square metres.
  [[nodiscard]] double min_variance() const {
    const double xx = moments_x_[0] - sum_[0] * sum_[0] / weight_;
    const double xy = moments_x_[1] - sum_[0] * sum_[1] / weight_;
    const double yy = moments_y_[1] - sum_[1] * sum_[1] / weight_;
    return (xx + yy - std::sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)) / 2 / weight_;
  }

  /// `ridge`, in square metres, regularises the slopes towards those of `prior`. For collinear
  /// points it must be positive, and determines the transverse slope.
  [[nodiscard]] LocalPlane solve(const LocalPlane& prior, double ridge) const {
    const Point mean = moved({}, sum_, 1 / weight_);
    const Point x = moved(moments_x_, sum_, -mean[0]);
    const Point y = moved(moments_y_, sum_, -mean[1]);
    const double xx = x[0] + ridge;
    const double yy = y[1] + ridge;
    const double xz = x[2] + ridge * prior.slope_x;
    const double yz = y[2] + ridge * prior.slope_y;
    const double determinant = xx * yy - x[1] * x[1];
    const double slope_x = (xz * yy - yz * x[1]) / determinant;
    const double slope_y = (yz * xx - xz * x[1]) / determinant;
    return {static_cast<float>(origin_[0]), static_cast<float>(origin_[1]),
            static_cast<float>(origin_[2] + mean[2] - slope_x * mean[0] - slope_y * mean[1]),
            static_cast<float>(slope_x), static_cast<float>(slope_y)};
  }

 private:
  Point origin_;
  double weight_ = 0;
  Point sum_{};
  Point moments_x_{};
  Point moments_y_{};
};

}  // namespace clearway::ground
