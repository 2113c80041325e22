#include "render/zone_outlines.hpp"

#include <ranges>
#include <utility>

#include "clearway/base/text.hpp"
#include "clearway/render/zone_colours.hpp"
#include "geometry/polygon.hpp"

namespace clearway {
namespace {

/// In pixels.
constexpr double arrow_length = 24;
constexpr double zone_label_size = 11;

std::string format_zone_label(const Zone& zone) {
  if (zone.kind == ZoneKind::speed_limit) return short_text(zone.max_speed) + " m/s";
  if (zone.kind == ZoneKind::priority || zone.kind == ZoneKind::penalty)
    return short_text(zone.factor);
  return zone.needs_fleet_control() ? to_string(zone.kind) : "";
}

}  // namespace

void draw_zones(Drawing& drawing, const Panel& panel) {
  const Grid& grid = panel.grid;
  const Vec2 low{panel.corner[0], panel.corner[1]};
  const Vec2 high = low + Vec2{panel.size()[0], panel.size()[1]};
  const Polygon frame({low, {high.x, low.y}, high, {low.x, high.y}});
  const auto to_pixel = [&](const Point& metres) {
    const PixelPoint point = panel.to_pixel(grid.to_world(grid.zone_frame().to_cells(metres, 2)));
    return Vec2{point[0], point[1]};
  };
  // Clips each segment, since a zone may extend beyond the panel.
  const auto draw = [&](const Path& line, const Colour& colour, double width) {
    for (const auto& [start, end] : std::views::pairwise(line)) {
      const Vec2 from = to_pixel(start);
      const Vec2 step = to_pixel(end) - from;
      frame.for_each_inside_interval(from, from + step, [&](double first, double last) {
        const Vec2 a = from + step * first;
        const Vec2 b = from + step * last;
        drawing.line({{a.x, a.y}, {b.x, b.y}}, colour, width);
      });
    }
  };
  for (const Zone& zone : grid.zones().all()) {
    const Colour colour = colour_of(zone.kind);
    Path outline = zone.vertices;
    outline.push_back(outline.front());
    draw(outline, colour, 1.5);
    const double width = std::array{1.0, 1.8, 2.8}.at(static_cast<std::size_t>(zone.limitation));
    for (const Path& arrow :
         zone.arrows(arrow_length / panel.scale * grid.zone_frame().resolution()))
      draw(arrow, colour, width);

    Bounds2 bounds{to_pixel(outline[0]), to_pixel(outline[0])};
    for (const Point& vertex : outline) bounds = bounds.extend(to_pixel(vertex));
    const Vec2 centre = (bounds.low + bounds.high) * 0.5;
    const std::string label = format_zone_label(zone);
    if (!label.empty() && frame.distance(centre) < 0 &&
        measure_text_width(label, zone_label_size) < bounds.high.x - bounds.low.x)
      drawing.text({centre.x, centre.y + zone_label_size / 3}, label, zone_label_size, colour, 0.5);
  }
}

std::vector<std::pair<Colour, std::string>> make_zone_legend(const Grid& grid) {
  constexpr std::array names{
      "", "speed zone", "priority zone", "penalty zone", "lane (arrows)", "lane (arrows)"};
  std::vector<std::pair<Colour, std::string>> entries;
  for (const Zone& zone : grid.zones().all()) {
    const std::pair<Colour, std::string> entry{
        colour_of(zone.kind), zone.needs_fleet_control() ? "fleet control's zone"
                                                         : names.at(std::to_underlying(zone.kind))};
    // Blocked zones are hatched like any keep-out zone.
    if (!entry.second.empty() && std::ranges::count(entries, entry) == 0) entries.push_back(entry);
  }
  return entries;
}

}  // namespace clearway
