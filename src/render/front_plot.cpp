#include "render/front_plot.hpp"

#include <format>
#include <ranges>

#include "render/map_view.hpp"
#include "render/plot.hpp"

namespace clearway {

Colour get_front_colour(const Front& front, std::size_t point) {
  if (point == front.best) return palette::path;
  const double fraction = static_cast<double>(point) / static_cast<double>(front.points.size() - 1);
  return mix({219, 39, 119}, {13, 168, 148}, fraction);
}

void draw_front_plot(Drawing& drawing, const Front& front, const char* unit,
                     const PixelPoint& corner, const PixelPoint& size) {
  const auto& points = front.points;
  if (std::isinf(points.back().clearance)) {
    drawing.text({corner[0] + size[0] / 2, corner[1] + size[1] / 2},
                 "No obstacles, so no trade-off", 15, palette::muted, 0.5);
    return;
  }
  const PlotArea area{PlotAxis::with_margin(points.front().clearance, points.back().clearance),
                      PlotAxis::with_margin(points.front().length, points.back().length),
                      corner[0] + 56,
                      corner[0] + size[0],
                      corner[1] + 26,
                      corner[1] + size[1] - 44};
  draw_axes(drawing, area, std::format("clearance ({})", unit), std::format("length ({})", unit),
            corner[0]);

  std::vector<PixelPoint> curve;
  curve.reserve(points.size());
  for (const FrontPoint& point : points)
    curve.push_back(area.to_pixel(point.clearance, point.length));
  drawing.line(curve, palette::muted, 1.5);
  for (const auto& [index, point] : std::views::enumerate(curve))
    drawing.line({point}, get_front_colour(front, index), 9);
  const PixelPoint best = curve[front.best];
  drawing.line({best}, palette::background, 19);
  drawing.line({best}, palette::path, 15);
  const bool on_right = best[0] > (area.left + area.right) / 2;
  drawing.text({best[0] + (on_right ? -14 : 14), best[1] - 10},
               std::format("best: OptiSafe {:.3f}", points[front.best].optisafe), 14, palette::path,
               on_right ? 1 : 0);
}

}  // namespace clearway
