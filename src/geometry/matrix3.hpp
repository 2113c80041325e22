#pragma once

#include "clearway/geometry/point.hpp"

/// 3 x 3 linear algebra, for derivatives with respect to a pose (x, y, yaw) or a motion's three
/// controls.
namespace clearway {

using Vector3 = Point;
/// Row-major.
using Matrix3 = std::array<Vector3, 3>;

inline Matrix3 transpose(const Matrix3& m) {
  return {{{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}}};
}
inline Vector3 multiply(const Matrix3& m, const Vector3& v) {
  return {dot(m[0], v), dot(m[1], v), dot(m[2], v)};
}
inline Vector3 multiply(const Vector3& v, const Matrix3& m) {
  return moved(moved(moved({}, m[0], v[0]), m[1], v[1]), m[2], v[2]);
}
inline Matrix3 multiply(const Matrix3& a, const Matrix3& b) {
  return {multiply(a[0], b), multiply(a[1], b), multiply(a[2], b)};
}
/// m += scale * other.
inline void add_scaled(Matrix3& m, const Matrix3& other, double scale = 1) {
  for (int row = 0; row < 3; ++row) m[row] = moved(m[row], other[row], scale);
}
/// m += scale * v * transpose(v).
inline void add_outer_product(Matrix3& m, const Vector3& v, double scale) {
  for (int row = 0; row < 3; ++row) m[row] = moved(m[row], v, scale * v[row]);
}

/// Inverts a symmetric positive definite matrix by LDL decomposition. Cofactor expansion would lose
/// the precision that a stiff terminal constraint needs.
inline Matrix3 invert(const Matrix3& m) {
  const double inverse_d0 = 1 / m[0][0];
  const double l10 = m[1][0] * inverse_d0;
  const double l20 = m[2][0] * inverse_d0;
  const double inverse_d1 = 1 / (m[1][1] - l10 * m[1][0]);
  const double coupling = m[2][1] - l20 * m[1][0];
  const double l21 = coupling * inverse_d1;
  Matrix3 result{{{inverse_d0, 0, 0}}};
  add_outer_product(result, {-l10, 1, 0}, inverse_d1);
  add_outer_product(result, {l10 * l21 - l20, -l21, 1},
                    1 / (m[2][2] - l20 * m[2][0] - l21 * coupling));
  return result;
}

}  // namespace clearway
