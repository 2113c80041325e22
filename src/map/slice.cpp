#include "clearway/map/slice.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"

namespace clearway {

Grid slice(const Grid& grid, const Range& heights) {
  const std::string name = "the slice " + short_text(heights.low) + "," + short_text(heights.high);
  if (grid.dims() == 2) throw Error(name + " needs a 3D map");
  if (!(heights.low <= heights.high)) throw Error(name + " must give the lower height first");
  // Exclude a layer that only touches the slice's boundary, such as the floor below it.
  constexpr double tolerance = 1e-6;
  const auto get_layer = [&](double height, double bias) {
    return std::floor(grid.to_cells(Point{0, 0, height})[2] + 0.5 + bias);
  };
  const double low = get_layer(heights.low, tolerance);
  const double high = std::max(get_layer(heights.high, -tolerance), low);
  const Shape& shape = grid.shape();
  if (high < 0 || low >= shape.size(2))
    throw Error(name + " lies outside the map (" + format_bounds(grid) + ")");

  const Frame& frame = grid.frame();
  const Point origin{frame.origin()[0], frame.origin()[1], 0};
  Grid projection({shape.size(0), shape.size(1)},
                  frame.in_cells() ? frame : Frame(frame.resolution(), origin, frame.yaw()));
  projection.set_unknown_beyond(grid.unknown_beyond());
  const auto first = static_cast<int>(std::max(low, 0.0));
  const auto last = static_cast<int>(std::min<double>(high, shape.size(2) - 1));
  BitGrid occupied(projection.shape());
  BitGrid unknown =
      grid.unknown().cropped({{0, 0, first}, {shape.size(0) - 1, shape.size(1) - 1, first}});
  for (int z = first; z <= last; ++z) {
    for (int y = 0; y < shape.size(1); ++y) {
      for (std::size_t word = 0; word < occupied.row_words(); ++word) {
        occupied.row(y)[word] |= grid.occupied().row(shape.row({0, y, z}))[word];
        unknown.row(y)[word] &= grid.unknown().row(shape.row({0, y, z}))[word];
      }
    }
  }
  unknown.for_each_set([&](const Cell& cell) { projection.set(cell, Occupancy::unknown); });
  occupied.for_each_set([&](const Cell& cell) { projection.set(cell, Occupancy::occupied); });
  return projection;
}

}  // namespace clearway
