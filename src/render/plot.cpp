#include "render/plot.hpp"

#include "clearway/base/text.hpp"
#include "render/map_view.hpp"

namespace clearway {

double round_to_tick_step(double limit) {
  const double power = std::pow(10, std::floor(std::log10(limit)));
  return power * (limit >= 5 * power ? 5 : limit >= 2 * power ? 2 : 1);
}

PlotAxis PlotAxis::with_margin(double min_value, double max_value) {
  const double margin =
      max_value > min_value ? 0.07 * (max_value - min_value) : std::max(0.1 * max_value, 1e-3);
  return {min_value - margin, max_value + margin};
}

std::vector<double> PlotAxis::compute_ticks() const {
  const double step = std::max(round_to_tick_step((high - low) / 3.5), is_logarithmic ? 1.0 : 0.0);
  std::vector<double> values;
  const double first = std::ceil(low / step);
  for (int i = 0; i < 12 && (first + i) * step <= high; ++i) values.push_back((first + i) * step);
  return values;
}

PixelPoint PlotArea::to_pixel(double x_value, double y_value) const {
  return {std::lerp(left, right, x.normalise(x_value)),
          std::lerp(bottom, top, y.normalise(y_value))};
}

void draw_x_axis(Drawing& drawing, const PlotArea& area, const std::string& title) {
  for (const double tick : area.x.compute_ticks()) {
    const double x = area.to_pixel(tick, area.y.low)[0];
    drawing.line({{x, area.bottom}, {x, area.top}}, palette::grid_line, 1);
    drawing.text({x, area.bottom + 18},
                 short_text(area.x.is_logarithmic ? std::pow(10, tick) : tick), 13, palette::muted,
                 0.5);
  }
  drawing.line({{area.left, area.bottom}, {area.right, area.bottom}}, palette::muted, 1.5);
  drawing.text({(area.left + area.right) / 2, area.bottom + 40}, title, 14, palette::foreground,
               0.5);
}

void draw_axes(Drawing& drawing, const PlotArea& area, const std::string& x_title,
               const std::string& y_title, double y_title_left) {
  for (const double tick : area.y.compute_ticks()) {
    const double y = area.to_pixel(area.x.low, tick)[1];
    drawing.line({{area.left, y}, {area.right, y}}, palette::grid_line, 1);
    drawing.text({area.left - 8, y + 5}, short_text(tick), 13, palette::muted, 1);
  }
  draw_x_axis(drawing, area, x_title);
  drawing.line({{area.left, area.top}, {area.left, area.bottom}}, palette::muted, 1.5);
  drawing.text({y_title_left, area.top - 12}, y_title, 14, palette::foreground);
}

}  // namespace clearway
