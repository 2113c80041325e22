#include "render/panel.hpp"

#include "clearway/base/text.hpp"
#include "clearway/map/comfort.hpp"
#include "render/plot.hpp"

namespace clearway {
namespace {

/// In pixels: the maximum spacing of ticks, and their length.
constexpr double tick_spacing = 110;
constexpr double tick_length = 5;
/// The number of colour levels. Consecutive points of one level form one polyline.
constexpr int shade_count = 8;

}  // namespace

void draw_ticks(Drawing& drawing, const Panel& panel) {
  const Frame& frame = panel.grid.frame();
  const Box& box = panel.view.box;
  for (const int axis : {panel.view.horizontal_axis, panel.view.vertical_axis}) {
    const double origin = frame.in_cells()                ? -0.5
                          : frame.yaw() == 0 || axis == 2 ? frame.origin()[axis]
                                                          : 0;
    const double low = origin + box.low[axis] * frame.resolution();
    const double span = box.extent(axis) * frame.resolution();
    const double step =
        std::max(round_to_tick_step(tick_spacing / panel.scale * frame.resolution()),
                 frame.in_cells() ? 1.0 : 0.0);
    const double first = std::ceil(low / step);
    for (int i = 0; (first + i) * step <= low + span && i < 100; ++i) {
      const double fraction = ((first + i) * step - low) / span;
      const std::string text = short_text((first + i) * step);
      const auto [left, top] = panel.corner;
      const auto [width, height] = panel.size();
      if (axis == panel.view.horizontal_axis) {
        const double x = left + fraction * width;
        drawing.line({{x, top + height}, {x, top + height + tick_length}}, palette::muted, 1);
        drawing.text({x, top + height + tick_length + 13}, text, 12, palette::muted, 0.5);
      } else {
        const double y = top + (panel.view.y_down ? fraction : 1 - fraction) * height;
        drawing.line({{left - tick_length, y}, {left, y}}, palette::muted, 1);
        drawing.text({left - tick_length - 3, y + 4}, text, 12, palette::muted, 1);
      }
    }
  }
}

void draw_path_by_proximity(Drawing& drawing, const Panel& panel, const Map& map, const Path& path,
                            std::optional<double> comfort, double width) {
  const ComfortBand band = ComfortBand::of(map, comfort);
  const auto shade_at = [&](const Point& world) {
    const Cell cell = map.shape().nearest_cell(map.grid().to_cells(world));
    return static_cast<int>(
        std::lround(shade_count * band.closeness(clearance_of(map.clearance().at(cell)))));
  };
  // Samples at most once per cell or 2 pixels, and at most 1e5 times on a path that leaves the map.
  const double spacing = std::max({1.0, 2 / panel.scale, length(path) / map.resolution() / 1e5});
  const Path points = subdivide(path, spacing * map.resolution());
  for (std::size_t first = 0, last = 0; first + 1 < points.size(); first = last) {
    const int shade = shade_at(between(points[first], points[first + 1], 0.5));
    do {
      ++last;
    } while (last + 1 < points.size() &&
             shade_at(between(points[last], points[last + 1], 0.5)) == shade);
    drawing.line(
        panel.to_pixels(corners(Path(&points[first], &points[last] + 1))),
        mix(palette::path, palette::contact, std::sqrt(static_cast<double>(shade) / shade_count)),
        width);
  }
}

}  // namespace clearway
