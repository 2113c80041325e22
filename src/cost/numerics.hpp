#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

/// A Huber loss of `excess` > 0: quadratic up to `width`, and linear with `max_slope` beyond it.
struct HuberLoss {
  HuberLoss(double excess, double width, double max_slope)
      : slope(max_slope * std::min(excess, width) / width),
        value(slope * (excess - std::min(excess, width) / 2)) {}
  double slope;
  double value;
};

/// The clearance at `position` on a 2D map, from the bilinear interpolation of its square.
inline double interpolate_clearance(const ClearanceField& field, const Vec2& position) {
  const Cell low = field.shape().nearest_cell({position.x - 0.5, position.y - 0.5, 0});
  const Cell high = field.shape().nearest_cell({position.x + 0.5, position.y + 0.5, 0});
  const auto interpolate_row = [&](int y) {
    const Level* row = field.row(y);
    return row[low[0]] + (position.x - low[0]) * (static_cast<double>(row[high[0]]) - row[low[0]]);
  };
  const double below = interpolate_row(low[1]);
  const double square = below + (position.y - low[1]) * (interpolate_row(high[1]) - below);
  return std::sqrt(std::max(square, 0.0));
}

/// The integral of cost.evaluate(position, direction).weight from `from` to `to`, by the midpoint
/// rule with samples at most `spacing` apart.
template <typename Cost>
double integrate_weight(const Cost& cost, const Vec2& from, const Vec2& to, double spacing) {
  const double span = (to - from).norm();
  const int sample_count = static_cast<int>(std::ceil(span / spacing));
  double sum = 0;
  for (int i = 0; i < sample_count; ++i) {
    const Vec2 position = from + (to - from) * ((i + 0.5) / sample_count);
    sum += cost.evaluate(position, (to - from) * (1 / span)).weight * span / sample_count;
  }
  return sum;
}

}  // namespace clearway
