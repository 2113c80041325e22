#pragma once

#include <string>

#include "clearway/map/grid.hpp"

/// Definitions shared by the OctoMap reader and writer.
namespace clearway::octomap_format {

/// In cells. The world origin is at the centre of the tree.
constexpr int tree_side = 1 << 16;
constexpr std::string_view binary_signature = "# Octomap OcTree binary file";
constexpr std::string_view full_signature = "# Octomap OcTree file";

/// The two-bit node codes of a .bt file.
enum Kind : std::uint8_t { unknown_leaf, free_leaf, occupied_leaf, inner_node };

inline Box make_cube(const Cell& corner, int side) {
  return {corner, moved(corner, {side - 1, side - 1, side - 1})};
}

inline Cell get_child_corner(const Cell& corner, int half, int child) {
  return moved(corner, {child % 2 * half, child / 2 % 2 * half, child / 4 * half});
}

/// Encodes `grid` as .bt if `is_binary`, and otherwise as .ot. `corner` is the octree key of its
/// first cell.
std::string encode(const Grid& grid, const Cell& corner, bool is_binary);

}  // namespace clearway::octomap_format
