// The libFuzzer targets, one per parser; CLEARWAY_FUZZ names the one to run.
#include <cstdlib>
#include <functional>
#include <map>

#include "clearway/io/file.hpp"
#include "clearway/io/robot_file.hpp"
#include "clearway/io/zone_file.hpp"
#include "clearway/planners/planner.hpp"
#include "io/images/image.hpp"
#include "io/maps/formats.hpp"
#include "io/maps/ros_map.hpp"
#include "io/tables/formats.hpp"
#include "io/voxelisation/voxelise.hpp"

namespace clearway::testing {
namespace {

void read_movingai(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  text.starts_with('v') ? parse_movingai_voxels(text) : parse_movingai_map(text);
}

void parse_path_tables(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  const int dims = 2 + static_cast<int>(bytes.size() % 2);
  if (text.find("query") != std::string::npos) {
    std::vector<std::string> warnings;
    parse_paths(text, {.dims = dims, .wants_headings = true}, warnings);
  } else {
    parse_path(text, {.dims = dims, .wants_headings = bytes.size() % 4 < 2});
  }
}

void voxelise_coarsely(const Cloud& cloud, std::string_view bytes) {
  CloudOptions options{.resolution = 1, .min_points = 1 + bytes.size() % 2};
  if (bytes.size() % 3 == 0 || !is_binary_cloud(bytes)) options.slice = {0, 2};
  options.ground = bytes.size() % 5 < 2;
  // A changed coordinate would otherwise make a map of the greatest size, which is only slow.
  if (options.ground || is_las(bytes) || !cloud.faces.empty())
    options.crop = {{-64, -64, -64}, {64, 64, 64}};
  voxelise(cloud, options);
}

/// A parser must succeed or throw Error.
void feed_parser(std::string_view name, std::string_view bytes) {
  using View = std::string_view;
  static const std::map<View, std::function<void(View)>> parsers{
      // PNG, JPEG and TIFF belong to their libraries.
      {"image",
       [](View in) {
         if (in.empty() || View("\x89\xFFIM").find(in[0]) == View::npos ||
             in.starts_with("\xFF\xFE"))
           parse_map_image(in, {});
       }},
      {"las", [](View in) { voxelise_coarsely(parse_las(in), in); }},
      {"map_yaml", [](View in) { parse_map_yaml(decode_text(in)); }},
      {"movingai", read_movingai},
      {"npy", [](View in) { parse_npy(in); }},
      {"octomap", [](View in) { parse_octomap(in); }},
      {"pcd", [](View in) { voxelise_coarsely(parse_pcd(in), in); }},
      {"ply", [](View in) { voxelise_coarsely(parse_ply(in), in); }},
      {"paths", parse_path_tables},
      {"queries",
       [](View in) {
         std::vector<std::string> warnings;
         parse_queries(decode_text(in), Grid(in.size() % 2 == 0 ? Shape(8, 8) : Shape(8, 8, 8)),
                       warnings);
       }},
      {"robot", [](View in) { parse_robot(decode_text(in)); }},
      {"zones",
       [](View in) {
         Grid grid(Shape(40, 30));
         add_zones(grid, read_zones(parse_json(decode_text(in))));
         Planner(Map(grid), robot_planner).plan({{1, 1, 0}, {38, 28, 0}});
       }},
      {"traffic",
       [](View in) {
         Request request{{1, 1, 0}, {38, 28, 0}};
         request.limits.max_speed = 10;
         request.moving = parse_traffic(decode_text(in), "file", {}).traffic;
         Planner(Map(Grid(Shape(40, 30))), robot_planner).plan(request);
       }},
      {"scene", [](View in) { parse_scene(parse_json(decode_text(in))); }}};
  try {
    parsers.at(name)(bytes);
  } catch (const Error&) {
    return;
  }
}

}  // namespace
}  // namespace clearway::testing

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const char* const name = std::getenv("CLEARWAY_FUZZ");
  clearway::testing::feed_parser(name != nullptr ? name : "set CLEARWAY_FUZZ", {data, size});
  return 0;
}
