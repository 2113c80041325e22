#include "clearway/geometry/point.hpp"

#include <numbers>
#include <span>

#include "clearway/base/text.hpp"

namespace clearway {

double angle_degrees(const Point& a, const Point& b) {
  return std::atan2(norm(cross(a, b)), dot(a, b)) * 180 / std::numbers::pi;
}

std::string short_text(const Point& point, int dims) {
  return list_text(std::span(point).first(dims));
}

}  // namespace clearway
