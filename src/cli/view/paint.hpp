#pragma once

#include "clearway/base/cancellation.hpp"
#include "clearway/io/value.hpp"
#include "clearway/map/grid.hpp"

namespace clearway::cli::view {

/// The user's strokes, rasterised. In 3D they apply at every height, like a 2D mask.
class Paint {
 public:
  enum class Layer : std::uint8_t { obstacles, keepout, costs };
  static constexpr std::array layers{Layer::obstacles, Layer::keepout, Layer::costs};
  static const char* get_layer_name(Layer layer);

  /// Each stroke has a `tool` (a layer's name, or "erase") and `points` in cells: the line that a
  /// brush of `radius` follows, or without one the corners of a box. "costs" takes a `cost` from 1
  /// to 99. A later stroke covers an earlier one. Throws Error.
  Paint(const Shape& shape, const List& strokes, const Cancellation& cancellation);

  [[nodiscard]] bool has(Layer layer) const { return is_used_.at(static_cast<std::size_t>(layer)); }
  [[nodiscard]] Grid apply_to(Grid grid) const;
  /// A 2D grid of the map's size with only `layer`, as load_map would read a mask.
  [[nodiscard]] Grid make_mask(Layer layer, const Frame& frame) const;

 private:
  /// 0 for unpainted, a cost in percent from 1 to 99, keepout_value or obstacle_value.
  using CellValue = std::uint8_t;
  static constexpr CellValue keepout_value = 100;
  static constexpr CellValue obstacle_value = 101;
  struct Stroke;

  static Layer get_layer(CellValue value);
  void draw(const Stroke& stroke, const Cancellation& cancellation);
  [[nodiscard]] std::size_t get_index(const Cell& cell) const;
  template <typename Visit>
  void for_each_painted(Layer layer, int layer_count, Visit visit) const;
  [[nodiscard]] CostGrid make_cost_grid(const Shape& shape) const;

  Shape plane_;
  /// Values are stored only within the strokes' bounding box, since a map may have 10^8 cells.
  Box bounds_{{0, 0, 0}, {-1, -1, 0}};
  std::vector<CellValue> values_;
  std::array<bool, layers.size()> is_used_{};
};

}  // namespace clearway::cli::view
