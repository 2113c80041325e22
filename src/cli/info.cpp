#include <format>

#include "clearway/io/records.hpp"
#include "clearway/map/grid_messages.hpp"
#include "cli/grid_text.hpp"
#include "cli/inputs.hpp"
#include "cli/progress.hpp"
#include "cli/robot_text.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {
namespace {

/// `traffic` must not be empty.
std::string format_traffic(const Traffic& traffic) {
  double start_time = traffic[0].rows.front().time;
  double end_time = start_time;
  for (std::size_t i = 0; i < traffic.size(); ++i) {
    start_time = std::min(start_time, traffic[i].rows.front().time);
    end_time = std::max(end_time, traffic[i].rows.back().time);
  }
  return std::format("{} obstacle{}, from {:.2f} s to {:.2f} s", traffic.size(),
                     traffic.size() == 1 ? "" : "s", start_time, end_time);
}

Value make_traffic_value(const Traffic& traffic, int dims) {
  List obstacles;
  for (std::size_t i = 0; i < traffic.size(); ++i) {
    const MovingObstacle& obstacle = traffic[i];
    obstacles.emplace_back(Record{{"id", obstacle.id},
                                  {"radius", obstacle.radius},
                                  {"stands_at_ends", obstacle.stands_at_ends},
                                  {"trajectory", trajectory_value(obstacle.rows, dims)}});
  }
  return obstacles;
}

}  // namespace

int run_info(const Options& options) {
  OpenedMap opened_map = open_map(options);
  const Grid& grid = opened_map.map.grid();
  Record record = grid_record(grid);
  record.push_back(robot_field(opened_map.map.options()));
  std::string text = format_grid(grid);
  if (const std::string robot = format_robot(options, opened_map); !robot.empty())
    text += "\nrobot       " + robot;
  const Traffic traffic = load_moving_obstacles(options, opened_map.map);
  if (!traffic.empty()) {
    if (options.json)
      record.push_back({"moving", make_traffic_value(traffic, grid.shape().dims())});
    text += "\nmoving      " + format_traffic(traffic);
  }
  print_line(options.json ? to_json(record) : text);
  if (!options.image) return 0;
  opened_map.image.caption = format_grid_size(grid) + "; " + format_bounds(grid);
  const Progress progress("drawing " + *options.image);
  save_picture(*options.image, opened_map.map, opened_map.image);
  return 0;
}

}  // namespace clearway::cli
