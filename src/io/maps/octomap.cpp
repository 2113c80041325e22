// OctoMap's binary .bt and full .ot. Written here because liboctomap prints, and reads past the end
// of a truncated file; the tests check this reader against it.
#include "io/maps/octomap.hpp"

#include <cstring>

#include "io/lines.hpp"
#include "io/maps/formats.hpp"

namespace clearway {
namespace {

using namespace octomap_format;

const char* read_bytes(std::string_view& data, std::size_t bytes) {
  if (data.size() < bytes) throw Error("the OctoMap is truncated");
  const char* first = data.data();
  data.remove_prefix(bytes);
  return first;
}

int halve_side(int side) {
  if (side == 1) throw Error("the OctoMap is damaged: its tree is deeper than 16 levels");
  return side / 2;
}

/// Visits the known leaves of a node, which is two bytes: two bits for each of eight children.
template <typename Visit>
void traverse_binary(std::string_view& data, const Cell& corner, int side, Visit& visit) {
  std::uint16_t children = 0;
  std::memcpy(&children, read_bytes(data, sizeof children), sizeof children);
  const int half = halve_side(side);
  for (int child = 0; child < 8; ++child) {
    const unsigned kind = (children >> (2 * child)) & 3;
    const Cell low = get_child_corner(corner, half, child);
    if (kind == inner_node) {
      traverse_binary(data, low, half, visit);
    } else if (kind != unknown_leaf) {
      visit(make_cube(low, half), kind == free_leaf ? Occupancy::free : Occupancy::occupied);
    }
  }
}

/// Like traverse_binary(), for nodes of `size` bytes: log-odds, an optional colour, and a child bit
/// mask.
template <typename Visit>
void traverse_full(std::string_view& data, std::size_t size, const Cell& corner, int side,
                   Visit& visit) {
  const char* node = read_bytes(data, size);
  float log_odds = 0;
  std::memcpy(&log_odds, node, sizeof log_odds);
  const auto children = static_cast<unsigned char>(node[size - 1]);
  if (children == 0)
    visit(make_cube(corner, side), log_odds < 0 ? Occupancy::free : Occupancy::occupied);
  for (int child = 0; child < 8; ++child) {
    if ((children >> child & 1) == 0) continue;
    traverse_full(data, size, get_child_corner(corner, halve_side(side), child), side / 2, visit);
  }
}

std::size_t get_node_size(std::string_view id) {
  // "1" is OcTree's name in old files, and a stamped tree does not store its times.
  if (id == "OcTree" || id == "1" || id == "OcTreeStamped") return sizeof(float) + 1;
  if (id == "ColorOcTree") return sizeof(float) + 3 + 1;
  throw Error("the OctoMap's tree type is " + in_quotes(id) +
              ", but only OcTree, ColorOcTree and OcTreeStamped are read; save it as a .bt");
}

/// Returns the tree cells whose centres lie in `crop`.
Box to_cropped_box(const std::optional<Crop>& crop, double resolution) {
  Box box = make_cube({}, tree_side);
  for (int axis = 0; crop && axis < 3; ++axis) {
    const auto index = [&](double coordinate) {
      return std::clamp<double>(coordinate / resolution + (tree_side - 1) / 2.0, -1, tree_side);
    };
    box.low[axis] = static_cast<int>(std::ceil(index(crop->low[axis])));
    box.high[axis] = static_cast<int>(std::floor(index(crop->high[axis])));
  }
  return box;
}

}  // namespace

LoadedMap parse_octomap(std::string_view bytes, const std::optional<Crop>& crop) {
  Lines lines(bytes);
  double resolution = 0;
  std::string_view id;
  bool is_empty = false;
  while (true) {
    if (!lines.next()) throw Error("the OctoMap is truncated: its 'data' line is missing");
    const auto words = lines.words();
    if (words[0] == "data") break;
    if (words.size() != 2) continue;
    if (words[0] == "res") resolution = lines.number(words[1]);
    if (words[0] == "id") id = words[1];
    if (words[0] == "size") is_empty = words[1] == "0";
  }
  const Box crop_box = to_cropped_box(crop, Frame(resolution).resolution());
  const auto for_each_leaf = [&](auto visit) {
    const auto visit_cropped = [&](const Box& leaf, Occupancy value) {
      if (leaf.meets(crop_box)) visit(leaf.within(crop_box), value);
    };
    std::string_view data = lines.rest();
    if (is_empty && data.empty()) return;
    bytes.starts_with(binary_signature)
        ? traverse_binary(data, {}, tree_side, visit_cropped)
        : traverse_full(data, get_node_size(id), {}, tree_side, visit_cropped);
  };

  std::optional<Box> bounds;
  for_each_leaf([&](const Box& leaf, Occupancy) {
    bounds = bounds.value_or(leaf).including(leaf.low).including(leaf.high);
  });
  if (!bounds)
    throw Error(std::string("the OctoMap has no known cell") + (crop ? " in the crop" : ""));
  const Cell shift{-bounds->low[0], -bounds->low[1], -bounds->low[2]};
  const Point origin =
      moved({}, offset(Cell{tree_side / 2, tree_side / 2, tree_side / 2}, bounds->low), resolution);
  Grid grid(Shape(bounds->extent(0), bounds->extent(1), bounds->extent(2)),
            Frame(resolution, origin));
  grid.fill(grid.shape().box(), Occupancy::unknown);
  grid.set_unknown_beyond(true);
  for_each_leaf([&](const Box& leaf, Occupancy value) {
    grid.fill({moved(leaf.low, shift), moved(leaf.high, shift)}, value);
  });
  return {std::move(grid)};
}

}  // namespace clearway
