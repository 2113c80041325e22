#pragma once

#include "cost/cost_field.hpp"
#include "search/lazy_array.hpp"

namespace clearway {

/// An adaptive cell decomposition of free space. Its cells are called tiles, to tell them from the
/// map's cells. They are squares or cubes that grow with the distance from obstacles and from
/// changes of the soft cost. Each tile has one graph vertex, where the body fits. Tiles are built
/// on first use.
class AdaptiveCells {
 public:
  using Id = std::uint32_t;
  enum class Detail : std::uint8_t {
    /// Single-cell tiles, or in 3D small patches, only on the medial axis of narrow passages. The
    /// search is incomplete.
    coarse,
    /// Single-cell tiles wherever the body might not fit. In 3D that would cover every wall, so
    /// there they only surround the medial axis of narrow passages.
    complete
  };
  struct Tile {
    Point vertex;
    /// The bounding box of the map's cells that it covers.
    Box cells;
    int side;
    /// The isotropic weight at the vertex.
    float weight;
    /// Its range in `neighbours_`, which is filled on first use.
    std::uint32_t first_neighbour = 0;
    std::uint32_t end_neighbour = 0;
  };

  /// Removes all tiles. New tiles are single cells, or have a side of `block` times a power of 2.
  /// No tile larger than `block` covers a box for which `has_traffic` is true.
  void reset(const CostField& cost_field, int block, Detail detail,
             std::function<bool(const Box&)> has_traffic = {});

  [[nodiscard]] int block() const { return block_; }
  /// One more than the highest id.
  [[nodiscard]] std::size_t size() const { return tiles_.size(); }
  [[nodiscard]] const Tile& operator[](Id id) const { return tiles_[id]; }

  /// Appends to `ids` the tiles that intersect `box`, in an order that depends only on their
  /// positions. `cost_field` must equal the one passed to reset().
  void find(const Box& box, const CostField& cost_field, std::vector<Id>& ids);
  /// The tile `id` and its adjacent tiles. The span is valid until the next call.
  std::span<const Id> neighbours(Id id, const CostField& cost_field);

  /// Ids below this are reserved for the start and the goal of a search.
  static constexpr Id first_id = 2;

 private:
  static constexpr Id not_built = 0;
  static constexpr Id no_tile = 1;
  /// This bit marks a block with several tiles. The other bits are an index into `splits_`.
  static constexpr Id split = Id{1} << 31;

  [[nodiscard]] bool splits_along_walls() const {
    return detail_ == Detail::complete && shape_.dims() == 2;
  }
  [[nodiscard]] Box get_tile_box(const Cell& low, int side) const;
  [[nodiscard]] Cell get_block(const Cell& cell) const {
    return {cell[0] / block_, cell[1] / block_, cell[2] == 0 ? 0 : cell[2] / block_};
  }
  Id& entry(const Cell& block) {
    return entries_
        .data()[(static_cast<std::size_t>(block[2]) * blocks_[1] + block[1]) * blocks_[0] +
                block[0]];
  }
  Id add_tile(const Point& vertex, const Box& cells, int side, const CostField& cost_field);
  void build_block(const Cell& block, const CostField& cost_field);
  Id build_near_obstacle(const Box& box, const CostField& cost_field);
  /// Adds a vertex on each side of a hard lane's edge in `box`, except the side of
  /// `existing_vertex`.
  void add_lane_vertices(const Box& box, const std::optional<Cell>& existing_vertex,
                         const CostField& cost_field);
  void add_single_cells(const Box& box, const CostField& cost_field);
  void add_medial_patches(const Box& box, const CostField& cost_field);
  /// Returns whether the body fits in the cell.
  bool add_cell(const Cell& cell, int max_vertices, const CostField& cost_field);

  Shape shape_;
  Box allowed_;
  int block_ = 1;
  Detail detail_ = Detail::coarse;
  std::function<bool(const Box&)> has_traffic_;
  Cell blocks_{};
  /// The squared clearance required at the centre of an open tile of 1, 2, 4, 8 or 16 blocks.
  /// Larger tiles would save little time.
  std::array<Level, 5> open_levels_{};
  /// The squared clearance that a block's vertex requires, and that at which its rank saturates.
  Level vertex_level_ = 0;
  Level saturation_level_ = 0;
  /// For each block: `not_built`, `no_tile`, a tile's id, or a `split`.
  LazyArray<Id> entries_;
  /// For each block with several tiles, the half-open range of their ids.
  std::vector<std::pair<Id, Id>> splits_;
  std::vector<Tile> tiles_;
  std::vector<Id> neighbours_;
};

}  // namespace clearway
