#include "map/distance_transform.hpp"

namespace clearway {

ClearanceField compute_window_clearance(const Box& window, const Obstacles& obstacles,
                                        const BuildContext& context) {
  const Shape& shape = obstacles.cells.shape();
  ClearanceField field = window == shape.box()
                             ? compute_distance_transform(obstacles.cells, context)
                             : compute_distance_transform(obstacles.cells.cropped(window), context);
  if (!obstacles.border) return field;

  // The nearest cell outside the map is reached along a single axis.
  const auto get_border_level = [&](int axis, int coordinate) {
    const double steps = std::min(coordinate + 1, shape.size(axis) - coordinate);
    return level_of_square(steps * steps);
  };
  std::vector<Level> x_levels(window.extent(0));
  for (int x = 0; x < window.extent(0); ++x) x_levels[x] = get_border_level(0, window.low[0] + x);
  for (std::size_t row = 0; row < field.shape().rows(); ++row) {
    context.cancellation.check_sometimes(row);
    const Cell first = moved(field.shape().cell(row * x_levels.size()), window.low);
    const Level row_level =
        std::min(get_border_level(1, first[1]),
                 shape.dims() == 3 ? get_border_level(2, first[2]) : infinite_level);
    Level* levels = field.writable_row(row);
    for (std::size_t x = 0; x < x_levels.size(); ++x)
      levels[x] = std::min({levels[x], x_levels[x], row_level});
  }
  return field;
}

}  // namespace clearway
