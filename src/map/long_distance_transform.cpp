#include "map/distance_transform.hpp"
#include "map/lower_envelope.hpp"

namespace clearway {

ClearanceField compute_long_distance_transform(const BitGrid& blocked,
                                               const Cancellation& cancellation) {
  constexpr std::int64_t no_obstacle = -1;
  const Shape& shape = blocked.shape();
  std::vector<std::int64_t> squares;
  squares.reserve(shape.cells());
  shape.box().for_each([&](const Cell& cell) {
    cancellation.check_sometimes(squares.size());
    squares.push_back(blocked.at(cell) ? 0 : no_obstacle);
  });

  std::size_t step = 1;
  for (int axis = 0; axis < shape.dims(); step *= shape.size(axis++)) {
    const int width = shape.size(axis);
    LowerEnvelope envelope(width);
    std::vector<std::int64_t> heights(width);
    Box face = shape.box();
    face.high[axis] = 0;
    face.for_each([&](const Cell& first) {
      cancellation.check();
      std::int64_t* line = &squares[shape.index(first)];
      envelope.clear();
      for (int i = 0; i < width; ++i) {
        heights[i] = line[i * step];
        if (heights[i] != no_obstacle) envelope.add(i, heights[i]);
      }
      const int parabola_count = envelope.finish(width);
      for (int parabola = 0; parabola < parabola_count; ++parabola) {
        const std::int64_t vertex = envelope.vertices()[parabola];
        for (int i = envelope.starts()[parabola]; i < envelope.starts()[parabola + 1]; ++i) {
          line[i * step] = heights[vertex] + (i - vertex) * (i - vertex);
        }
      }
    });
  }

  ClearanceField field(shape);
  const std::size_t width = shape.size(0);
  for (std::size_t row = 0; row < shape.rows(); ++row) {
    cancellation.check();
    for (std::size_t x = 0; x < field.stride(); ++x) {
      field.writable_row(row)[x] =
          x < width ? level_of_square(static_cast<double>(squares[row * width + x])) : 0;
    }
  }
  return field;
}

}  // namespace clearway
