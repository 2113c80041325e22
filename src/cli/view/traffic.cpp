#include "cli/view/traffic.hpp"

#include "clearway/io/records.hpp"
#include "clearway/io/traffic_file.hpp"
#include "cli/view/form.hpp"

namespace clearway::cli::view {
namespace {

/// In seconds after start_time. These limits keep the page responsive.
constexpr double display_duration = 900;
constexpr std::size_t max_row_count = 200'000;

/// The rows from the last one before `times` to the first one after it.
std::span<const TimedPose> slice_rows(std::span<const TimedPose> rows, const Range& times) {
  const std::size_t first = std::max<std::size_t>(row_after(rows, times.low), 1) - 1;
  return rows.subspan(first, std::min(row_after(rows, times.high) + 1, rows.size()) - first);
}

}  // namespace

ViewTraffic::ViewTraffic(const Options& options, const Map& map)
    : dims_(map.shape().dims()),
      file_traffic_(load_moving_obstacles(options, map)),
      start_time_(options.configuration.get<double>("start_time").value_or(0)) {}

Record ViewTraffic::describe() const {
  const Range times{start_time_, start_time_ + display_duration};
  std::size_t count = 0;
  for (std::size_t i = 0; i < file_traffic_.size(); ++i)
    count += slice_rows(file_traffic_[i].rows, times).size();
  const std::size_t stride = 1 + count / max_row_count;
  List obstacles;
  for (std::size_t i = 0; i < file_traffic_.size(); ++i) {
    const MovingObstacle& obstacle = file_traffic_[i];
    if (obstacle.lifetime().high < times.low || obstacle.lifetime().low > times.high) continue;
    const std::span<const TimedPose> visible_rows = slice_rows(obstacle.rows, times);
    List rows;
    for (std::size_t row = 0; row < visible_rows.size() + stride - 1; row += stride) {
      const auto& [time, position, yaw, speed] =
          visible_rows[std::min(row, visible_rows.size() - 1)];
      rows.emplace_back(List{position[0], position[1], position[2], yaw, time - start_time_});
    }
    obstacles.emplace_back(Record{{"name", obstacle.name()},
                                  {"radius", obstacle.radius},
                                  {"footprint", to_value(obstacle.footprint, 2)},
                                  {"stands_at_ends", obstacle.stands_at_ends},
                                  {"rows", std::move(rows)}});
  }
  return {{"obstacles", std::move(obstacles)},
          {"has_files", !file_traffic_.empty()},
          {"start_time", start_time_}};
}

Traffic ViewTraffic::get_traffic(const Value& body) const {
  const Value* pedestrians = body.find("pedestrians");
  if (pedestrians == nullptr) return file_traffic_;
  return file_traffic_.with(
      parse_traffic(pedestrians->text("pedestrians"), "pedestrian", {dims_}).traffic);
}

Options without_moving(Options options) {
  for (const Option& option : option_schema()) {
    if (option.scope == Option::Scope::traffic) options.configuration.erase(option.name);
  }
  return options;
}

Options with_pedestrians(Options options, const Value& body) {
  if (body.find("pedestrians") != nullptr) append_file(options, "moving", "pedestrians.csv");
  return options;
}

}  // namespace clearway::cli::view
