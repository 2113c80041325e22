#include <format>

#include "clearway/base/text.hpp"
#include "clearway/io/records.hpp"
#include "clearway/metrics/body.hpp"
#include "cli/diagnostics.hpp"
#include "cli/grid_text.hpp"
#include "cli/inputs.hpp"
#include "cli/interrupts.hpp"
#include "cli/progress.hpp"
#include "cli/score_text.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {
namespace {

void print_table(const Map& map, const Front& front) {
  constexpr const char* row_format = "{:>15} {:>16} {:>8} {:>6} {:>6} {:>9}  {}";
  print_line(
      std::format(row_format, "clearance", "length", "detour", "O", "C", "OptiSafe", "path"));
  for (std::size_t i = 0; i < front.points.size(); ++i) {
    const FrontPoint& point = front.points[i];
    const auto format_index = [](double value) { return std::format("{:.3f}", value); };
    print_line(std::format(
        row_format, format_distance(map, point.clearance), format_distance(map, point.length),
        std::format("{:+.1f}%", point.detour_percent), format_index(point.optimality),
        format_index(point.safety), format_index(point.optisafe),
        std::format("{} waypoints{}", point.path.size(), i == front.best ? "  <- best" : "")));
  }
}

}  // namespace

int run_front(const Options& options) {
  OpenedMap opened_map = open_map(options);
  const Map& map = opened_map.map;
  const int dims = map.shape().dims();
  Request request;
  parse_endpoints(options, dims, request);
  request.timeout = options.configuration.get<double>("timeout").value_or(Cancellation::never);
  request.cancelled = is_interrupted;
  FrontOptions front_options{.any_angle = !options.grid_only};
  if (options.points) front_options.max_points = *options.points;
  catch_interrupts();
  const Front front =
      run_with_progress("preparing " + format_grid_size(map.grid()) + " and searching",
                        [&] { return pareto_front(map, request, front_options); });
  if (front.status != Status::found) {
    const std::string message = front.notice.text(format_advice_with_flags);
    const Record failure{{"status", to_string(front.status)}, {"message", message}};
    print_line(options.json ? to_json(failure) : format_status(front.status, front.notice));
    return 1;
  }
  for (std::size_t i = 0; options.json && i < front.points.size(); ++i) {
    print_line(to_json(front_record(front.points[i], i == front.best, dims)));
  }
  if (!options.json) print_table(map, front);
  for (const FrontPoint& point : front.points) {
    print_warnings(body_warnings(map, point.path),
                   "at a clearance of " + format_distance(map, point.clearance) + ", ");
  }
  if (options.image) {
    const FrontPoint& best = front.points[front.best];
    Picture& image = opened_map.image;
    image.title = "Length against clearance on " + image.title;
    image.caption =
        std::format("best: length {}, clearance {}, OptiSafe {:.3f} (O {:.3f}, C {:.3f})",
                    format_distance(map, best.length), format_distance(map, best.clearance),
                    best.optisafe, best.optimality, best.safety);
    image.ends = {{best.path.front(), best.path.back()}};
    image.front = front;
    save_picture(*options.image, map, image);
  }
  return 0;
}

}  // namespace clearway::cli
