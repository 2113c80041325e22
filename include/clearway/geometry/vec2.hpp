#pragma once

#include <cmath>

#include "clearway/geometry/point.hpp"

namespace clearway {

/// A 2D vector. Planar code uses it instead of Point, whose third coordinate costs time.
struct Vec2 {
  double x = 0;
  double y = 0;

  Vec2 operator+(const Vec2& other) const { return {x + other.x, y + other.y}; }
  Vec2 operator-(const Vec2& other) const { return {x - other.x, y - other.y}; }
  Vec2 operator*(double scale) const { return {x * scale, y * scale}; }
  bool operator==(const Vec2&) const = default;

  [[nodiscard]] double dot(const Vec2& other) const { return x * other.x + y * other.y; }
  /// Positive if `other` points to the left of this.
  [[nodiscard]] double cross(const Vec2& other) const { return x * other.y - y * other.x; }
  [[nodiscard]] double squared_norm() const { return dot(*this); }
  [[nodiscard]] double norm() const { return std::sqrt(squared_norm()); }
  [[nodiscard]] double angle() const { return std::atan2(y, x); }
  [[nodiscard]] Vec2 perpendicular() const { return {-y, x}; }
  /// Rotates by the angle of the unit vector `direction`.
  [[nodiscard]] Vec2 rotate(const Vec2& direction) const {
    return {x * direction.x - y * direction.y, x * direction.y + y * direction.x};
  }
  [[nodiscard]] Vec2 rotate_inverse(const Vec2& direction) const {
    return {dot(direction), direction.cross(*this)};
  }
  [[nodiscard]] Point to_point() const { return {x, y, 0}; }

  static Vec2 from_point(const Point& point) { return {point[0], point[1]}; }
  static Vec2 from_angle(double angle) { return {std::cos(angle), std::sin(angle)}; }
};

}  // namespace clearway
