#include "map/sky_layers.hpp"

#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/comfort.hpp"

namespace clearway {
namespace {

/// In cells: the added height is limited to the map's larger side, or to this if it is greater.
constexpr int min_extension_limit = 200;

/// `height` and `top_margin` are in cells.
Grid extend_upwards(Grid grid, double height, double top_margin) {
  const Shape& shape = grid.shape();
  // A very large crop or max_z means unbounded, so cap the added height.
  const double max_height = shape.size(2) - grid.sky_layers() +
                            std::max({shape.size(0), shape.size(1), min_extension_limit});
  const auto layer_cells = static_cast<double>(grid.occupied().row_words() * 64 * shape.size(1));
  constexpr double tolerance = 1e-6;
  const double layers =
      std::min({std::ceil(std::min(height + 0.5, max_height) + top_margin - tolerance),
                std::floor(limits::max_cells / layer_cells), 1.0 * limits::max_side});
  if (!(layers > shape.size(2))) return grid;
  return grid.with_layers(static_cast<int>(layers));
}

}  // namespace

Grid extend_for_robot(Grid grid, const MapOptions& options) {
  const std::optional<Sky> sky = grid.sky();
  if (!sky || !sky->is_open) return extend_to_crop(std::move(grid));
  const std::optional<double> height =
      options.max_z ? grid.to_cells(Point{0, 0, *options.max_z})[2] : sky->height;
  if (!height) return grid;
  // The top border may be blocked, and must neither block the robot nor add exposure.
  const double comfort =
      std::max(options.robot_radius + comfort_margin(grid.frame()), options.comfort.value_or(0));
  const double top_margin = comfort / grid.frame().resolution() + 1;
  return extend_upwards(std::move(grid), *height, top_margin);
}

Grid extend_to_crop(Grid grid) {
  const std::optional<double> height = grid.sky().value_or(Sky{}).height;
  if (!height) return grid;
  return extend_upwards(std::move(grid), *height, 0);
}

void append_height_advice(const Map& map, Notice& notice) {
  const Grid& grid = map.grid();
  const std::optional<Sky>& sky = grid.sky();
  if (!sky || sky->height || map.options().max_z) return;
  notice.fact += "; the map ends at the cloud's highest point, at z = " +
                 short_text(grid.to_world(Point{0, 0, grid.shape().size(2) - 0.5})[2]) + " " +
                 grid.frame().unit_name();
  notice.advice.push_back({Remedy::raise_max_z});
}

}  // namespace clearway
