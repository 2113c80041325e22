// The Moving AI benchmark maps (Sturtevant 2012; Brewer and Sturtevant 2018).

#include <format>

#include "io/lines.hpp"
#include "io/maps/formats.hpp"

namespace clearway {

LoadedMap parse_movingai_map(std::string_view text) {
  Lines lines(text);
  std::optional<std::int64_t> width;
  std::optional<std::int64_t> height;
  while (true) {
    if (!lines.next()) throw Error("the map is truncated: its 'map' line is missing");
    const auto words = lines.words();
    const std::string key = lower_case(words[0]);
    if (key == "map") break;
    if (key == "type") continue;
    if ((key != "width" && key != "height") || words.size() != 2) {
      lines.fail("expected 'type', 'height N', 'width N' or 'map', not " + in_quotes(lines.line()));
    }
    (key == "width" ? width : height) = lines.integer(words[1]);
  }
  if (!width || !height) throw Error("the header needs both a height and a width");
  const Shape shape(*width, *height);
  if (text.size() < shape.cells()) {
    throw Error(
        std::format("the map is truncated: it is too short for {} x {} cells", *width, *height));
  }

  LoadedMap map{Grid(shape), {}, true};
  std::vector<Occupancy> cells(shape.size(0));
  for (int y = 0; y < shape.size(1); ++y) {
    if (!lines.next())
      throw Error(std::format("the map is truncated: it has {} of {} rows", y, *height));
    const std::string_view row = lines.line();
    if (row.size() != cells.size())
      lines.fail(std::format("the row has {} cells, but the width is {}", row.size(), *width));
    for (std::size_t x = 0; x < cells.size(); ++x) {
      constexpr std::string_view terrain = ".GSgs@TOWtow";
      const std::size_t kind = terrain.find(row[x]);
      if (kind == std::string_view::npos) {
        lines.fail(std::format("column {} holds no Moving AI terrain (. G S @ O T W)", x + 1));
      }
      cells[x] = kind < terrain.find('@') ? Occupancy::free : Occupancy::occupied;
    }
    map.grid.set_row(y, cells);
  }
  if (lines.next()) lines.fail(std::format("there are more rows than the height of {}", *height));
  return map;
}

LoadedMap parse_movingai_voxels(std::string_view text) {
  Lines lines(text);
  if (!lines.next() || lines.words().size() != 4) lines.fail("expected 'voxel X Y Z'");
  const auto header = lines.words();
  const Shape shape(lines.integer(header[1]), lines.integer(header[2]), lines.integer(header[3]));
  LoadedMap map{Grid(shape)};
  while (lines.next()) {
    const auto words = lines.words();
    if (words.size() != 3) lines.fail("expected a voxel's 'X Y Z', not " + in_quotes(lines.line()));
    Cell cell{};
    for (int axis = 0; axis < 3; ++axis) {
      const std::int64_t index = lines.integer(words[axis]);
      if (index < 0 || index >= shape.size(axis))
        lines.fail("the voxel " + in_quotes(lines.line()) + " is outside the map");
      cell[axis] = static_cast<int>(index);
    }
    map.grid.set(cell, Occupancy::occupied);
  }
  return map;
}

}  // namespace clearway
