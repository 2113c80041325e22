#include "clearway/io/traffic_file.hpp"

#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/config/options.hpp"
#include "clearway/io/file.hpp"
#include "clearway/io/records.hpp"
#include "io/lines.hpp"
#include "io/tables/formats.hpp"
#include "io/tables/track_checks.hpp"

namespace clearway {
namespace {

/// Adds the robot of a saved trajectory or of a plan's JSON, unless that plan failed.
void add_saved_robot(const Value& saved, const std::string& name, int dims,
                     std::vector<MovingObstacle>& robots) {
  if (saved.find("trajectory") == nullptr || saved.find("robot") == nullptr)
    throw Error(
        "JSON must have the robot and the trajectory that a plan with a maximum speed saves");
  MovingObstacle robot{.id = name,
                       .rows = {},
                       .radius = saved.at("robot").at("radius").number("the radius"),
                       .stands_at_ends = true};
  if (const Value* footprint = saved.at("robot").find("footprint")) {
    for (const Value& corner : footprint->list("the footprint"))
      robot.footprint.push_back(point_from(corner, 2, "a corner of the footprint"));
  }
  for (const Value& row : saved.at("trajectory").list("the trajectory")) {
    const List& numbers = row.list("a row of the trajectory");
    if (std::ssize(numbers) != dims + 3)
      throw Error("a row of the trajectory has " + std::to_string(numbers.size()) +
                  " numbers, where a " + std::to_string(dims) + "D map needs " +
                  std::to_string(dims + 3));
    robot.rows.push_back(
        {numbers[0].number("a time"),
         point_from(List(numbers.begin() + 1, numbers.begin() + 1 + dims), dims, "a position"),
         numbers[dims + 1].number("a yaw")});
  }
  if (!robot.rows.empty()) robots.push_back(std::move(robot));
}

/// Parses a JSON object, or JSON Lines.
std::vector<MovingObstacle> parse_saved_robots(std::string_view text, const std::string& name,
                                               int dims) {
  std::vector<MovingObstacle> robots;
  if (trimmed(text).find("}\n{") == std::string_view::npos) {
    add_saved_robot(parse_json(text), name, dims, robots);
    return robots;
  }
  Lines lines(text);
  for (std::size_t query = 0; lines.next(); ++query) {
    try {
      add_saved_robot(parse_json(lines.line()), name + " " + std::to_string(query), dims, robots);
    } catch (const Error& error) {
      lines.fail(error.what());
    }
  }
  return robots;
}

}  // namespace

LoadedTraffic parse_traffic(std::string_view text, const std::string& name,
                            const TrafficOptions& options) {
  get_option("frame_rate").range.check("frame_rate", options.frame_rate);
  std::vector<std::string> warnings;
  Traffic traffic(is_json(text) ? parse_saved_robots(text, name, options.dims)
                                : parse_traffic_table(text, name, options, warnings));
  if (traffic.empty()) warnings.emplace_back("the file contains no moving obstacle");
  if (const std::size_t spurious_count = check_single_rows(traffic); spurious_count > 0) {
    warnings.push_back(std::to_string(spurious_count) +
                       " of its tracks have one row; they are read as spurious detections, which "
                       "exist for an instant only");
  }
  return {std::move(traffic), std::move(warnings)};
}

LoadedTraffic load_traffic(const std::filesystem::path& file, const TrafficOptions& options) {
  const std::string bytes = read_file(file, limits::max_table_bytes);
  LoadedTraffic loaded = naming(
      file, [&] { return parse_traffic(decode_text(bytes), file.stem().string(), options); });
  add_warnings(loaded.warnings, file, std::exchange(loaded.warnings, {}));
  return loaded;
}

LoadedTraffic load_traffic_files(std::span<const std::filesystem::path> files,
                                 const TrafficOptions& options) {
  LoadedTraffic all;
  for (const std::filesystem::path& file : files) {
    const LoadedTraffic loaded = load_traffic(file, options);
    all.traffic = all.traffic.with(loaded.traffic);
    all.warnings.insert(all.warnings.end(), loaded.warnings.begin(), loaded.warnings.end());
  }
  return all;
}

}  // namespace clearway
