#include <cstring>
#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "io/maps/octomap.hpp"

namespace clearway::octomap_format {
namespace {

/// liboctomap's lower and upper clamping thresholds for log-odds.
constexpr float free_log_odds = -2;
constexpr float occupied_log_odds = 3.5;

class Writer {
 public:
  Writer(const Grid& grid, const Cell& corner, bool is_binary)
      : grid_(grid), box_{corner, moved(corner, grid.shape().box().high)}, is_binary_(is_binary) {}

  struct Node {
    Kind kind = unknown_leaf;
    bool has_obstacle = false;
  };

  /// Appends the subtree of a node. Eight equal leaves are pruned to one.
  Node write(const Cell& corner, int side) {
    if (!box_.meets(make_cube(corner, side))) return {};
    if (side == 1) {
      const Occupancy value = grid_.at(moved(corner, {-box_.low[0], -box_.low[1], -box_.low[2]}));
      return write_leaf(value == Occupancy::unknown ? unknown_leaf
                        : value == Occupancy::free  ? free_leaf
                                                    : occupied_leaf);
    }
    const std::size_t byte_offset = bytes.size();
    const std::size_t initial_node_count = node_count++;
    bytes.append(is_binary_ ? 2 : sizeof(float) + 1, '\0');
    Node node{inner_node};
    std::uint16_t kinds = 0;
    unsigned child_mask = 0;
    for (int child = 0; child < 8; ++child) {
      const Node child_node = write(get_child_corner(corner, side / 2, child), side / 2);
      kinds |= child_node.kind << (2 * child);
      child_mask |= (child_node.kind != unknown_leaf ? 1U : 0U) << child;
      node.has_obstacle = node.has_obstacle || child_node.has_obstacle;
    }
    constexpr unsigned all_children = 0x5555;
    if (const auto first = static_cast<Kind>(kinds & 3);
        first != inner_node && kinds == first * all_children) {
      bytes.resize(byte_offset);
      node_count = initial_node_count;
      return write_leaf(first);
    }
    is_binary_ ? void(std::memcpy(&bytes[byte_offset], &kinds, 2))
               : write_full_node(byte_offset, node, child_mask);
    return node;
  }

  std::string bytes;
  std::size_t node_count = 0;

 private:
  Node write_leaf(Kind kind) {
    const Node node{kind, kind == occupied_leaf};
    if (kind == unknown_leaf) return node;
    ++node_count;
    if (is_binary_) return node;
    const std::size_t byte_offset = bytes.size();
    bytes.append(sizeof(float) + 1, '\0');
    write_full_node(byte_offset, node, 0);
    return node;
  }

  void write_full_node(std::size_t byte_offset, const Node& node, unsigned children) {
    std::memcpy(&bytes[byte_offset], node.has_obstacle ? &occupied_log_odds : &free_log_odds,
                sizeof(float));
    bytes[byte_offset + sizeof(float)] = static_cast<char>(children);
  }

  const Grid& grid_;
  Box box_;
  bool is_binary_;
};

}  // namespace

std::string encode(const Grid& grid, const Cell& corner, bool is_binary) {
  Writer writer(grid, corner, is_binary);
  if (writer.write({}, tree_side).kind == unknown_leaf)
    throw Error("the map has no known cell, so its OctoMap would be empty");
  return std::format("{}\nid OcTree\nsize {}\nres {}\ndata\n",
                     is_binary ? binary_signature : full_signature, writer.node_count,
                     exact_text(grid.frame().resolution())) +
         writer.bytes;
}

}  // namespace clearway::octomap_format
