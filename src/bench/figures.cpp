// The SVG figures of a bench. They fit one column of a paper, and are legible in greyscale.

#include <numbers>
#include <ranges>

#include "bench/reports.hpp"
#include "clearway/base/text.hpp"
#include "render/map_view.hpp"
#include "render/plot.hpp"

namespace clearway {
namespace {

/// In pixels.
constexpr double figure_margin = 10;
constexpr double figure_font_size = 13;
constexpr double figure_row_height = 21;
constexpr double plot_width = 290;
constexpr double plot_top = 36;
constexpr double x_axis_height = 50;
constexpr double max_name_width = 200;

/// Okabe and Ito's palette, without its yellow.
constexpr auto marker_colours = std::to_array<Colour>({{0, 114, 178},
                                                       {213, 94, 0},
                                                       {0, 158, 115},
                                                       {204, 121, 167},
                                                       {0, 0, 0},
                                                       {230, 159, 0},
                                                       {86, 180, 233}});

/// One planner's value, with the ends of its confidence interval.
struct Interval {
  double value;
  double low;
  double high;
};

/// Absent unless the mean is finite. The interval of a non-negative mean is clipped at 0.
std::optional<Interval> to_interval(const Estimate& estimate) {
  if (!estimate.mean || !std::isfinite(*estimate.mean)) return std::nullopt;
  const double margin = estimate.margin.value_or(0);
  const double mean = *estimate.mean;
  return Interval{mean, mean >= 0 ? std::max(mean - margin, 0.0) : mean - margin, mean + margin};
}

PlotAxis fit_axis(const std::vector<std::optional<Interval>>& intervals) {
  std::vector<double> ends;
  for (const std::optional<Interval>& interval : intervals) {
    if (interval) ends.insert(ends.end(), {interval->low, interval->high});
  }
  const auto [low, high] = std::ranges::minmax(ends);
  // A span of rounding errors would give ticks with equal labels.
  return PlotAxis::with_margin(low, high - low > 1e-4 * std::abs(high) ? high : low);
}

/// Replaces `intervals` by their logarithms, and returns an axis between powers of ten. Values
/// below that axis, such as 0, are clipped to it.
PlotAxis fit_logarithmic_axis(std::vector<std::optional<Interval>>& intervals) {
  constexpr double min_value = 1e-4;
  double low = std::numeric_limits<double>::max();
  double high = min_value;
  for (const std::optional<Interval>& interval : intervals) {
    if (!interval) continue;
    low = std::min(low, std::max(interval->low > 0 ? interval->low : interval->value, min_value));
    high = std::max(high, interval->high);
  }
  const PlotAxis axis{std::floor(std::log10(low)), std::floor(std::log10(high)) + 1, true};
  const auto to_logarithm = [&](double value) {
    return std::max(std::log10(std::max(value, min_value)), axis.low);
  };
  for (std::optional<Interval>& interval : intervals) {
    if (interval)
      interval = Interval{to_logarithm(interval->value), to_logarithm(interval->low),
                          to_logarithm(interval->high)};
  }
  return axis;
}

/// Shortens `text` to `max_width` by an ellipsis in the middle, since variants often share a
/// prefix.
std::string elide_text(const std::string& text, double max_width) {
  const auto find_code_point = [&](std::size_t index) {
    while (index < text.size() && (text[index] & 0xC0) == 0x80) ++index;
    return index;
  };
  std::string elided = text;
  for (std::size_t size = std::min<std::size_t>(text.size() / 2, 50);
       size > 0 && measure_text_width(elided, figure_font_size) > max_width; --size)
    elided = text.substr(0, find_code_point(size - 1)) + "…" +
             text.substr(find_code_point(text.size() - size + 1));
  return elided;
}

/// A hollow marker. Shape and colour depend only on `entry`, so they match across maps.
void draw_marker(Drawing& drawing, const PixelPoint& centre, std::size_t entry) {
  struct MarkerShape {
    int vertex_count;
    /// Of the first vertex, clockwise from the top, in turns.
    double rotation;
    /// Of every second vertex, as a fraction of the radius.
    double inner_radius = 1;
  };
  constexpr auto shapes = std::to_array<MarkerShape>({{24, 0},
                                                      {4, 0.125},
                                                      {3, 0},
                                                      {4, 0},
                                                      {3, 0.5},
                                                      {8, 0, 0},
                                                      {8, 0.125, 0},
                                                      {3, 0.25},
                                                      {3, 0.75},
                                                      {10, 0, 0.4},
                                                      {12, 0, 0}});
  const MarkerShape& shape = shapes.at(entry % shapes.size());
  std::vector<PixelPoint> outline;
  for (int i = 0; i <= shape.vertex_count; ++i) {
    const double angle = 2 * std::numbers::pi * (shape.rotation + 1.0 * i / shape.vertex_count);
    const double radius =
        (shape.vertex_count > 12 ? 5.5 : 7) * (i % 2 == 1 ? shape.inner_radius : 1);
    outline.push_back({centre[0] + radius * std::sin(angle), centre[1] - radius * std::cos(angle)});
  }
  drawing.line(outline, marker_colours.at(entry % marker_colours.size()), 1.8);
}

/// Draws the figures of one map.
class FigureRenderer {
 public:
  FigureRenderer(const Results& results, std::size_t map)
      : map_(results.plan.maps()[map]), summaries_(results.summaries[map]) {
    for (const Summary& summary : summaries_) {
      names_.push_back(
          elide_text(results.plan.planner_entries()[summary.planner_entry].name, max_name_width));
      name_width_ = std::max(name_width_, measure_text_width(names_.back(), figure_font_size));
    }
  }

  [[nodiscard]] std::string render_success_rate() const {
    std::vector<std::optional<Interval>> intervals;
    for (const Summary& summary : summaries_) {
      const auto [low, high] = summary.success_interval();
      intervals.emplace_back(Interval{summary.success_percent(), low, high});
    }
    return render_rows(intervals, fit_axis(intervals), "Success (%), with 95% CI");
  }

  /// Empty if no planner has a finite mean.
  [[nodiscard]] std::string render_metric(const MainMetric& metric) const {
    std::vector<std::optional<Interval>> intervals = collect_intervals(metric.column);
    if (std::ranges::none_of(intervals, &std::optional<Interval>::has_value)) return {};
    // Planning times differ by orders of magnitude.
    const PlotAxis axis = std::string_view(metric.column) == "plan_ms"
                              ? fit_logarithmic_axis(intervals)
                              : fit_axis(intervals);
    return render_rows(intervals, axis, metric.format_title(map_) + ", mean with 95% CI");
  }

  /// Empty if no planner has a finite mean clearance.
  [[nodiscard]] std::string render_length_against_clearance() const {
    const std::vector<std::optional<Interval>> clearances = collect_intervals("min_clearance");
    const std::vector<std::optional<Interval>> lengths = collect_intervals("length");
    if (std::ranges::none_of(clearances, &std::optional<Interval>::has_value)) return {};
    const double left = figure_margin + 46;
    const double top = plot_top + 16;
    const PlotArea area{fit_axis(clearances),
                        fit_axis(lengths),
                        left,
                        left + plot_width,
                        top,
                        top + std::max(250.0, get_rows_height())};
    // Means over different subsets of the queries are not comparable, so the legend marks them.
    std::vector<std::string> labels = names_;
    double label_width = 0;
    for (auto [label, summary] : std::views::zip(labels, summaries_)) {
      if (summary.found < summary.queries)
        label += std::format(" ({}/{})", summary.found, summary.queries);
      label_width = std::max(label_width, measure_text_width(label, figure_font_size));
    }
    Drawing drawing = create_figure(area.right + 34 + label_width, area.bottom);
    const std::string unit = map_.map.grid().frame().unit_name();
    draw_axes(drawing, area, std::format("Clearance ({}), mean with 95% CI", unit),
              std::format("Length ({})", unit), figure_margin);
    for (const auto& [summary, x, y] : std::views::zip(summaries_, clearances, lengths)) {
      if (!x || !y) continue;
      const Colour colour = mix(marker_colours.at(summary.planner_entry % marker_colours.size()),
                                palette::background, 0.55);
      drawing.line({area.to_pixel(x->low, y->value), area.to_pixel(x->high, y->value)}, colour, 1);
      drawing.line({area.to_pixel(x->value, y->low), area.to_pixel(x->value, y->high)}, colour, 1);
    }
    double legend_y = top + 8;
    for (const auto& [summary, label, x, y] :
         std::views::zip(summaries_, labels, clearances, lengths)) {
      if (!x || !y) continue;
      draw_marker(drawing, area.to_pixel(x->value, y->value), summary.planner_entry);
      draw_marker(drawing, {area.right + 20, legend_y}, summary.planner_entry);
      drawing.text({area.right + 34, legend_y + 4.5}, label, figure_font_size, palette::foreground);
      legend_y += figure_row_height;
    }
    return to_svg(drawing);
  }

 private:
  [[nodiscard]] double get_rows_height() const {
    return figure_row_height * static_cast<double>(summaries_.size());
  }

  [[nodiscard]] std::vector<std::optional<Interval>> collect_intervals(const char* column) const {
    std::vector<std::optional<Interval>> intervals;
    intervals.reserve(summaries_.size());
    for (const Summary& summary : summaries_)
      intervals.push_back(to_interval(summary.estimates.at(column)));
    return intervals;
  }

  /// A drawing with the map's name as its title.
  [[nodiscard]] Drawing create_figure(double content_right, double plot_bottom) const {
    Drawing drawing;
    drawing.width = static_cast<int>(content_right + figure_margin);
    drawing.height = static_cast<int>(plot_bottom + x_axis_height);
    drawing.text({figure_margin, 21}, elide_text(map_.name, plot_width), 14, palette::foreground);
    return drawing;
  }

  /// One row per planner, in the order of the summary table. Each row ends with its count of solved
  /// queries, since most means cover only those.
  [[nodiscard]] std::string render_rows(const std::vector<std::optional<Interval>>& intervals,
                                        const PlotAxis& axis, const std::string& title) const {
    const double left = figure_margin + name_width_ + 10;
    const PlotArea area{
        axis, {0, 1}, left, left + plot_width, plot_top, plot_top + get_rows_height()};
    const double right =
        area.right + 12 +
        measure_text_width(
            std::format("{0:3}/{0:3}", std::max<std::size_t>(map_.queries.size(), 100)),
            figure_font_size);
    Drawing drawing = create_figure(right, area.bottom);
    draw_x_axis(drawing, area, title);
    drawing.text({right, plot_top - 5}, "solved", figure_font_size, palette::muted, 1);
    double y = plot_top + figure_row_height / 2;
    for (const auto& [summary, name, interval] : std::views::zip(summaries_, names_, intervals)) {
      drawing.text({left - 10, y + 4.5}, name, figure_font_size, palette::foreground, 1);
      drawing.text({right, y + 4.5}, std::format("{}/{}", summary.found, summary.queries),
                   figure_font_size, palette::muted, 1);
      if (interval) {
        const auto to_pixel = [&](double value) {
          return PixelPoint{area.to_pixel(value, 0)[0], y};
        };
        drawing.line({to_pixel(interval->low), to_pixel(interval->high)}, marker_colours[0], 1.8);
        drawing.line({to_pixel(interval->value)}, marker_colours[0], 8);
      }
      y += figure_row_height;
    }
    return to_svg(drawing);
  }

  const BenchMap& map_;
  const std::vector<Summary>& summaries_;
  std::vector<std::string> names_;
  double name_width_ = 0;
};

}  // namespace

std::vector<std::string> list_figure_names() {
  std::vector<std::string> names{"length_vs_clearance", "success"};
  for (const MainMetric& metric : main_metrics) names.emplace_back(metric.column);
  return names;
}

std::vector<std::string> render_figures(const Results& results, std::size_t map) {
  const FigureRenderer renderer(results, map);
  std::vector<std::string> figures{renderer.render_length_against_clearance(),
                                   renderer.render_success_rate()};
  for (const MainMetric& metric : main_metrics) figures.push_back(renderer.render_metric(metric));
  return figures;
}

}  // namespace clearway
