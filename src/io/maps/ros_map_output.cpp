#include <format>

#include "clearway/base/text.hpp"
#include "clearway/io/value.hpp"
#include "io/maps/ros_map.hpp"

namespace clearway {
namespace {

/// The grey values that map_saver writes for free, occupied and unknown cells.
constexpr std::array<unsigned char, 3> shades{254, 0, 205};

/// Rounds to 15 digits, which removes floating-point noise, and always includes a decimal point,
/// which some YAML parsers require.
std::string format_decimal(double value) {
  const std::string text = exact_text(parse_number(std::format("{:.15g}", value)).value_or(value));
  return text.find_first_of(".e") == std::string::npos ? text + ".0" : text;
}

/// In the raw mode, a pixel is an OccupancyGrid's value.
unsigned char to_raw_value(const Grid& grid, const Cell& cell) {
  const Occupancy value = grid.at(cell);
  const bool is_soft = grid.soft() && grid.soft()->at(cell);
  if (value != Occupancy::free && !is_soft) return value == Occupancy::occupied ? 100 : 255;
  return static_cast<unsigned char>(std::min(std::round(100 * grid.costs().at(cell)), 99.0));
}

}  // namespace

std::string encode_pgm(const Grid& grid) {
  const Shape& shape = grid.shape();
  std::string bytes = std::format("P5\n{} {}\n255\n", shape.size(0), shape.size(1));
  for (int y = shape.size(1) - 1; y >= 0; --y) {
    for (int x = 0; x < shape.size(0); ++x) {
      bytes +=
          static_cast<char>(grid.costs().empty() ? shades.at(static_cast<int>(grid.at({x, y, 0})))
                                                 : to_raw_value(grid, {x, y, 0}));
    }
  }
  return bytes;
}

/// map_saver's own free_thresh of 0.25 would load its unknown grey as free.
std::string encode_yaml(const Grid& grid, const std::filesystem::path& image) {
  const Frame& frame = grid.frame();
  return std::format(
      "image: {}\nmode: {}\nresolution: {}\norigin: [{}, {}, {}]\nnegate: 0\n"
      "occupied_thresh: 0.65\nfree_thresh: 0.196\n",
      to_json(image.filename().string()), grid.costs().empty() ? "trinary" : "raw",
      format_decimal(frame.resolution()), format_decimal(frame.origin()[0]),
      format_decimal(frame.origin()[1]), format_decimal(frame.yaw()));
}

}  // namespace clearway
