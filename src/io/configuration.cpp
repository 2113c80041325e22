#include "clearway/io/configuration.hpp"

#include <algorithm>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/robot_file.hpp"

namespace clearway {
namespace {

/// Flattens nested lists, so that a crop may be a pair of corners.
void append_numbers(const Value& value, std::string_view name, std::vector<double>& numbers) {
  if (!value.is_list()) return numbers.push_back(value.number(name));
  for (const Value& element : value.list(name)) append_numbers(element, name, numbers);
}

Path parse_polygon(const Value& value, std::string_view name) {
  if (!value.is_list()) return parse_footprint(value.text(name));
  const List& elements = value.list(name);
  if (elements.size() == 2 && std::ranges::none_of(elements, &Value::is_list))
    return parse_footprint(to_json(elements[0]) + "x" + to_json(elements[1]));
  return parse_footprint(to_json(value));
}

OptionValue to_option_value(const Option& option, const Value& value) {
  if (option.type == Option::Type::polygon) return parse_polygon(value, option.name);
  if (const auto* flag = std::get_if<bool>(&value.data)) return *flag;
  if (const auto* integer = std::get_if<std::int64_t>(&value.data)) return *integer;
  if (const auto* number = std::get_if<double>(&value.data)) return *number;
  if (!value.is_list()) return value.text(option.name);
  if (option.type == Option::Type::path_list) {
    std::vector<std::string> files;
    for (const Value& file : value.list(option.name)) files.push_back(file.text(option.name));
    return files;
  }
  std::vector<double> numbers;
  append_numbers(value, option.name, numbers);
  return numbers;
}

}  // namespace

void set_option(Configuration& configuration, std::string_view name, const Value& value) {
  if (value.is_null()) return configuration.erase(name);
  configuration.set(name, to_option_value(get_option(name), value));
}

LoadOptions make_load_options(const Configuration& configuration, Wording formatter) {
  const auto get_files = [&](std::string_view name) {
    const std::vector<std::string> files = configuration.get_paths(name);
    return std::vector<std::filesystem::path>(files.begin(), files.end());
  };
  const SpeedScale speed_scale{
      parse_speed_unit(configuration.get<std::string>("speed_unit").value_or("percent")),
      configuration.get<double>("speed_base"), configuration.get<double>("speed_multiplier")};
  return {.resolution = configuration.get<double>("resolution"),
          .cells = configuration.is_enabled("cells"),
          .wording = formatter,
          .values = configuration.get<std::string>("values")
                        .transform(parse_array_values)
                        .value_or(ArrayValues{}),
          .ignore_yaw = configuration.is_enabled("ignore_yaw"),
          .masks = {get_files("keepout"), get_files("costs"), get_files("speeds"), speed_scale,
                    get_files("zones")},
          .slice = configuration.get<std::vector<double>>("slice").transform(slice_of),
          .crop = configuration.get<std::vector<double>>("crop").transform(crop_of),
          .min_points =
              static_cast<std::size_t>(configuration.get<std::int64_t>("min_points").value_or(1)),
          .ground = configuration.is_enabled("ground"),
          .max_step = configuration.get<double>("max_step")};
}

CloudOptions make_cloud_options(const LoadOptions& options) {
  return {options.resolution, options.min_points, options.crop,    options.slice,
          options.wording,    options.ground,     options.max_step};
}

TrafficOptions make_traffic_options(const Configuration& configuration, const Grid& grid) {
  TrafficOptions options = TrafficOptions::on(grid, configuration.get<double>("moving_radius"));
  options.frame_rate = configuration.get<double>("frame_rate");
  options.map_frame = configuration.get<std::string>("map_frame").value_or("");
  return options;
}

Request apply_query(Request request, const StartGoal& query) {
  request.start = query.start;
  request.goal = query.goal;
  request.start_yaw = query.start_yaw;
  request.goal_yaw = query.goal_yaw;
  request.start_time = query.start_time.value_or(request.start_time);
  return request;
}

}  // namespace clearway
