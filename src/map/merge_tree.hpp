#pragma once

#include "map/watershed.hpp"

namespace clearway {

/// Records how the basins of the clearance field merge as the clearance threshold falls. It answers
/// reachability and widest clearance queries for any two cells, exactly, in logarithmic time.
class MergeTree {
 public:
  MergeTree(const ClearanceField& field, TouchRule rule, const BuildContext& context);
  /// Builds the tree for `field`, which differs from the field of `previous` in the `dirty` slabs.
  MergeTree(const MergeTree& previous, const ClearanceField& field, const SlabMask& dirty,
            const BuildContext& context);

  [[nodiscard]] Level find_widest_level(const ClearanceField& field, const Cell& from,
                                        const Cell& to) const;
  [[nodiscard]] Bottleneck find_bottleneck(const ClearanceField& field, const Cell& from,
                                           const Cell& to) const;

 private:
  struct Node {
    std::uint32_t parent;
    /// The index in `saddles_` of the saddle to the parent. Saddles are sorted by descending
    /// clearance.
    std::uint32_t saddle;
  };

  void reduce_slabs(const ClearanceField& field, const SlabMask& dirty,
                    const BuildContext& context);
  void join_slabs(const Cancellation& cancellation);
  [[nodiscard]] Saddle find_lowest_saddle(const Shape& shape, const Cell& from,
                                          const Cell& to) const;

  TouchRule rule_;
  std::vector<std::shared_ptr<const SlabBasins>> slabs_;
  std::vector<std::shared_ptr<const std::vector<Saddle>>> seams_;
  std::vector<std::uint32_t> first_node_;
  std::vector<Node> nodes_;
  std::vector<Saddle> saddles_;
};

}  // namespace clearway
