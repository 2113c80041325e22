#include "render/map_view.hpp"

#include <bit>

#include "collision/nearest_free_cell.hpp"

namespace clearway {
namespace {

std::optional<Box> find_known_box(const Grid& grid) {
  const Shape& shape = grid.shape();
  std::optional<Box> box;
  for (std::size_t row = 0; row < shape.rows(); ++row) {
    Cell cell = shape.cell(row * shape.size(0));
    for (int first = 0; first < shape.size(0); first += 64) {
      const int bits = std::min(shape.size(0) - first, 64);
      const std::uint64_t known =
          ~grid.unknown().row(row)[first / 64] & (~std::uint64_t{0} >> (64 - bits));
      if (known == 0) continue;
      for (const int bit : {std::countr_zero(known), 63 - std::countl_zero(known)}) {
        cell[0] = first + bit;
        box = box.value_or(Box{cell, cell}).including(cell);
      }
    }
  }
  return box;
}

/// Colours the cells of a 2D map, or of a slice.
class Shader {
 public:
  Shader(const Map& map, Shading shading, int cells_per_pixel)
      : map_(map),
        shading_(shading),
        stripe_width_(cells_per_pixel *
                      std::clamp(map.shape().size(0) / cells_per_pixel / 250, 1, 3)),
        shading_radius_(std::max(1.5 * map.free_space().mean_clearance, 3.0)) {
    if (shading == Shading::safety) potential_ = map.potential(potential_radius, 0.01);
  }

  [[nodiscard]] Colour at(const Cell& cell) const {
    const Blockage blockage = get_cell_blockage(map_, cell);
    if (blockage == Blockage::occupied) return palette::foreground;
    if (blockage == Blockage::unknown) return palette::unknown;
    if (blockage == Blockage::keepout)
      return (cell[0] + cell[1]) / stripe_width_ % 4 == 0 ? palette::keepout_hatch
                                                          : palette::keepout;
    // The offset of 0.12 keeps the lowest cost visible.
    const double cost = map_.costs().at(cell);
    const Colour shade =
        mix(shade_by_clearance(cell), palette::soft_cost, cost > 0 ? 0.12 + 0.5 * cost : 0);
    const SpeedLimit& limit = map_.grid().speeds().at(cell);
    if (limit == SpeedLimit{}) return shade;
    const double max_speed = map_.options().limits.max_speed.value_or(1);
    return mix(shade, palette::speed_limit,
               0.15 + 0.4 * (1 - limit.for_robot(max_speed) / max_speed));
  }

 private:
  [[nodiscard]] Colour shade_by_clearance(const Cell& cell) const {
    const Level squared_clearance = map_.clearance().at(cell);
    if (squared_clearance < map_.min_level()) return palette::inside_radius;
    if (shading_ == Shading::none || squared_clearance == infinite_level)
      return palette::background;
    // Beside a straight wall the potential is about 4 per cell of radius.
    const double proximity =
        potential_
            ? potential_->at(cell) / (4.0 * potential_radius)
            : std::pow(std::max(1 - clearance_of(squared_clearance) / shading_radius_, 0.0), 2);
    return mix(palette::background, palette::low_clearance, proximity);
  }

  static constexpr int potential_radius = 5;
  const Map& map_;
  Shading shading_;
  int stripe_width_;
  double shading_radius_;
  std::shared_ptr<const PotentialField> potential_;
};

/// The cell to draw for a pixel that covers `cells`. Obstacles take priority, so that thin walls
/// stay visible.
Cell find_representative_cell(const Map& map, const Box& cells) {
  Cell representative = cells.low;
  const auto find_blockage = [&](const BitGrid& marked, Blockage blockage) {
    return marked.all_set_in(cells, [&](const Cell& cell) {
      if (get_cell_blockage(map, cell) != blockage) return true;
      representative = cell;
      return false;
    });
  };
  const std::optional<BitGrid>& zones = map.grid().keepout();
  if (find_blockage(map.grid().occupied(), Blockage::occupied) && zones)
    find_blockage(*zones, Blockage::keepout);
  return representative;
}

Colour compute_projection_colour(const Grid& grid, const Box& cells) {
  double occupied = 0;
  double unknown = 0;
  bool is_zone = false;
  cells.for_each([&](const Cell& cell) {
    occupied += grid.occupied().at(cell) ? 1 : 0;
    unknown += grid.unknown().at(cell) ? 1 : 0;
    is_zone = is_zone || grid.keeps_out(cell);
  });
  const auto count = static_cast<double>(cells.cells());
  const Colour base_colour = mix(is_zone ? palette::keepout : palette::background, palette::unknown,
                                 std::pow(unknown / count, 4));
  return occupied == 0
             ? base_colour
             : mix(base_colour, palette::foreground, 0.08 + 0.85 * std::pow(occupied / count, 0.7));
}

}  // namespace

std::vector<MapView> make_map_views(const Map& map, const Path& visible_points, bool y_down) {
  const Shape& shape = map.shape();
  Box box = find_known_box(map.grid()).value_or(shape.box());
  for (const Point& point : visible_points)
    box = box.including(shape.nearest_cell(map.grid().to_cells(point)));
  box = shape.grown(box, 2 + std::max(box.extent(0), box.extent(1)) / 30);
  if (shape.dims() == 2) return {{box, 0, 1, y_down}};
  return {{box, 0, 1}, {box, 0, 2}, {box, 1, 2}};
}

Bitmap rasterise_view(const Map& map, const MapView& view, Shading shading, int max_side) {
  const int width = view.box.extent(view.horizontal_axis);
  const int height = view.box.extent(view.vertical_axis);
  const int cells_per_pixel = (std::max(width, height) + max_side - 1) / max_side;
  Bitmap bitmap{(width + cells_per_pixel - 1) / cells_per_pixel,
                (height + cells_per_pixel - 1) / cells_per_pixel,
                {}};
  std::optional<Shader> shader;
  if (map.shape().dims() == 2 || view.is_slice) shader.emplace(map, shading, cells_per_pixel);

  const auto restrict_to_pixel = [&](Box& cells, int axis, std::int64_t pixel, int pixels) {
    const int extent = view.box.extent(axis);
    cells.low[axis] = view.box.low[axis] + static_cast<int>(pixel * extent / pixels);
    cells.high[axis] = view.box.low[axis] + static_cast<int>((pixel + 1) * extent / pixels) - 1;
  };
  for (int row = 0; row < bitmap.height; ++row) {
    for (int column = 0; column < bitmap.width; ++column) {
      Box cells = view.box;
      restrict_to_pixel(cells, view.horizontal_axis, column, bitmap.width);
      restrict_to_pixel(cells, view.vertical_axis, view.y_down ? row : bitmap.height - 1 - row,
                        bitmap.height);
      if (!shader) {
        bitmap.pixels.push_back(compute_projection_colour(map.grid(), cells));
        continue;
      }
      bitmap.pixels.push_back(shader->at(find_representative_cell(map, cells)));
    }
  }
  return bitmap;
}

}  // namespace clearway
