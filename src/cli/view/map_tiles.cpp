#include "cli/view/map_tiles.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/io/records.hpp"
#include "collision/nearest_free_cell.hpp"
#include "render/map_view.hpp"

namespace clearway::cli::view {
namespace {

/// In pixels. A tile renders in a few milliseconds, and a window needs about 30.
constexpr int tile_side = 256;

/// The zoom level at which one tile covers the map.
int compute_top_level(const Shape& shape) {
  int level = 0;
  while ((tile_side << level) < std::max(shape.size(0), shape.size(1))) ++level;
  return level;
}

int parse_index(const Value& body, const char* key, int count) {
  const std::int64_t index = body.at(key).integer(key);
  if (index < 0 || index >= count)
    throw Error(std::format("{} is {}, but must be in [0, {}]", key, index, count - 1));
  return static_cast<int>(index);
}

}  // namespace

Record describe_layout(const Map& map, bool y_down) {
  const Grid& grid = map.grid();
  const Shape& shape = map.shape();
  const Box known_box = make_map_views(map, {}, y_down)[0].box;
  return {{"size", List{shape.size(0), shape.size(1), shape.size(2)}},
          {"dims", shape.dims()},
          {"unit", grid.frame().unit_name()},
          {"resolution", map.resolution()},
          {"yaw", grid.frame().yaw()},
          {"first_cell", to_value(grid.to_world(Point{}), 3)},
          {"y_down", y_down},
          {"known", List{to_value(centre(known_box.low), 3), to_value(centre(known_box.high), 3)}},
          {"tile_side", tile_side},
          {"top_level", compute_top_level(shape)}};
}

std::string render_tile(const Map& map, bool y_down, const Value& body) {
  const Shape& shape = map.shape();
  const int side = tile_side << parse_index(body, "level", compute_top_level(shape) + 1);
  const Cell low{side * parse_index(body, "x", (shape.size(0) + side - 1) / side),
                 side * parse_index(body, "y", (shape.size(1) + side - 1) / side),
                 parse_index(body, "z", shape.size(2))};
  const Box box = Box{low, moved(low, {side - 1, side - 1, 0})}.within(shape.box());
  const MapView view{.box = box, .y_down = y_down, .is_slice = true};
  // A tile at the map's edge has fewer pixels, so that all tiles have the same scale.
  const int cells_per_pixel = side / tile_side;
  const int pixel_count =
      (std::max(box.extent(0), box.extent(1)) + cells_per_pixel - 1) / cells_per_pixel;
  return to_png(rasterise_view(map, view, Shading::clearance, pixel_count), true);
}

Record probe_cell(const Map& map, const Value& body) {
  const Shape& shape = map.shape();
  const Cell cell{parse_index(body, "x", shape.size(0)), parse_index(body, "y", shape.size(1)),
                  parse_index(body, "z", shape.size(2))};
  constexpr std::array blockage_names{"", "keep-out zone", "unknown", "obstacle"};
  return {{"barrier", blockage_names.at(static_cast<std::size_t>(get_cell_blockage(map, cell)))},
          {"clearance", clearance_of(map.clearance().at(cell)) * map.resolution()},
          {"cost", map.costs().at(cell)}};
}

}  // namespace clearway::cli::view
