#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

namespace clearway {

/// Integer cell coordinates. In 2D, z is 0.
using Cell = std::array<std::int32_t, 3>;
/// A position or a direction. In 2D, z is 0.
using Point = std::array<double, 3>;
/// A polyline.
using Path = std::vector<Point>;
/// A polyline through cell centres.
using CellPath = std::vector<Cell>;

inline Point centre(const Cell& cell) {
  return {static_cast<double>(cell[0]), static_cast<double>(cell[1]), static_cast<double>(cell[2])};
}
/// The vector from `from` to `to`.
inline Point offset(const Point& from, const Point& to) {
  return {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
}
inline Point offset(const Cell& from, const Cell& to) { return offset(centre(from), centre(to)); }
inline Point moved(const Point& from, const Point& direction, double scale) {
  return {from[0] + direction[0] * scale, from[1] + direction[1] * scale,
          from[2] + direction[2] * scale};
}
inline Cell moved(const Cell& from, const Cell& step) {
  return {from[0] + step[0], from[1] + step[1], from[2] + step[2]};
}
inline Point between(const Point& from, const Point& to, double fraction) {
  return moved(from, offset(from, to), fraction);
}
inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double norm(const Point& vector) { return std::sqrt(dot(vector, vector)); }
/// Normalises `vector`; the zero vector stays zero.
inline Point unit(const Point& vector) {
  const double size = norm(vector);
  return size > 0 ? moved({}, vector, 1 / size) : vector;
}
/// Returns the component of `vector` perpendicular to the unit vector `along`.
inline Point across(const Point& vector, const Point& along) {
  return moved(vector, along, -dot(vector, along));
}
inline double distance(const Point& a, const Point& b) { return norm(offset(a, b)); }
inline double distance(const Cell& a, const Cell& b) { return norm(offset(a, b)); }
inline double manhattan(const Cell& a, const Cell& b) {
  return std::abs(a[0] - b[0]) + std::abs(a[1] - b[1]) + std::abs(a[2] - b[2]);
}
/// The angle between two vectors, in [0, 180] degrees.
double angle_degrees(const Point& a, const Point& b);

/// Formats `point` as "X,Y" or "X,Y,Z", the syntax of the command line.
std::string short_text(const Point& point, int dims);

}  // namespace clearway
