#include "render/speed_plot.hpp"

#include <format>
#include <ranges>

#include "clearway/base/text.hpp"
#include "render/plot.hpp"

namespace clearway {
namespace {

constexpr double min_time_mark_count = 20;

/// Calls visit(row, fraction) for each time mark, which lies at `fraction` from `row` to the next.
template <typename Visit>
void for_each_time_mark(const Trajectory& rows, Visit visit) {
  const double period = compute_time_mark_period(rows);
  int mark = 1;
  for (std::size_t i = 0; i + 1 < rows.size(); ++i) {
    const double start_time = rows[i].time - rows[0].time;
    const double end_time = rows[i + 1].time - rows[0].time;
    for (; mark * period < end_time; ++mark)
      visit(i, (mark * period - start_time) / (end_time - start_time));
  }
}

void draw_time_mark(Drawing& drawing, const PixelPoint& pixel) {
  drawing.line({pixel}, palette::foreground, 6.5);
  drawing.line({pixel}, palette::background, 4);
}

}  // namespace

double compute_time_mark_period(const Trajectory& trajectory) {
  return round_to_tick_step(std::max(duration(trajectory) / min_time_mark_count, 0.1));
}

void draw_time_marks(Drawing& drawing, const Panel& panel, const Trajectory& trajectory) {
  for_each_time_mark(trajectory, [&](std::size_t row, double fraction) {
    draw_time_mark(drawing, panel.to_pixel(between(trajectory[row].position,
                                                   trajectory[row + 1].position, fraction)));
  });
}

void draw_speed_plot(Drawing& drawing, const Trajectory& trajectory, const std::string& unit,
                     const PixelPoint& corner, const PixelPoint& size) {
  const std::vector<double> arc_lengths = lengths_along(positions_of_rows(trajectory));
  Range speeds;
  for (const TimedPose& row : trajectory)
    speeds = {std::min(speeds.low, row.speed), std::max(speeds.high, row.speed)};
  const double step = round_to_tick_step(std::max(speeds.high - speeds.low, 1e-3) / 2.5);
  const int min_tick = static_cast<int>(std::floor(speeds.low / step + 1e-6));
  const int max_tick =
      std::max(static_cast<int>(std::ceil(speeds.high / step - 1e-6)), min_tick + 1);
  const double total_length = std::max(arc_lengths.back(), 1e-3);
  const auto to_pixel = [&](double length, double speed) {
    return PixelPoint{corner[0] + size[0] * length / total_length,
                      corner[1] + size[1] * (max_tick - speed / step) / (max_tick - min_tick)};
  };
  drawing.text({corner[0], corner[1] - 10}, std::format("speed ({0}/s) along the path ({0})", unit),
               13, palette::muted);
  for (int tick = min_tick; tick <= max_tick; ++tick) {
    const PixelPoint left = to_pixel(0, tick * step);
    drawing.line({left, to_pixel(total_length, tick * step)},
                 tick == 0 ? palette::muted : palette::grid_line, 1);
    drawing.text({left[0] - 6, left[1] + 4}, short_text(tick * step), 11, palette::muted, 1);
  }
  const double stride = round_to_tick_step(total_length * 70 / size[0]);
  for (int tick = 0; tick * stride <= total_length; ++tick)
    drawing.text({to_pixel(tick * stride, 0)[0], corner[1] + size[1] + 15},
                 short_text(tick * stride), 11, palette::muted, 0.5);
  std::vector<PixelPoint> line;
  line.reserve(trajectory.size());
  for (const auto& [arc_length, row] : std::views::zip(arc_lengths, trajectory))
    line.push_back(to_pixel(arc_length, row.speed));
  drawing.line(line, palette::path, 2);
  for_each_time_mark(trajectory, [&](std::size_t row, double fraction) {
    draw_time_mark(drawing, {std::lerp(line[row][0], line[row + 1][0], fraction),
                             std::lerp(line[row][1], line[row + 1][1], fraction)});
  });
}

}  // namespace clearway
