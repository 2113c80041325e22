#include "map/merge_tree.hpp"

#include "clearway/base/parallel.hpp"

namespace clearway {
namespace {

constexpr std::uint32_t no_saddle = std::numeric_limits<std::uint32_t>::max();

}  // namespace

MergeTree::MergeTree(const ClearanceField& field, TouchRule rule, const BuildContext& context)
    : rule_(rule), slabs_(Slabs(field.shape()).count()), seams_(slabs_.size()) {
  reduce_slabs(field, SlabMask(slabs_.size(), true), context);
  join_slabs(context.cancellation);
}

MergeTree::MergeTree(const MergeTree& previous, const ClearanceField& field, const SlabMask& dirty,
                     const BuildContext& context)
    : rule_(previous.rule_), slabs_(previous.slabs_), seams_(previous.seams_) {
  reduce_slabs(field, dirty, context);
  join_slabs(context.cancellation);
}

void MergeTree::reduce_slabs(const ClearanceField& field, const SlabMask& dirty,
                             const BuildContext& context) {
  parallel_for(context.threads, slabs_.size(), [&](std::size_t slab, int) {
    if (!dirty[slab]) return;
    context.cancellation.check();
    slabs_[slab] = std::make_shared<SlabBasins>(find_basins(field, slab, rule_, context));
  });
  parallel_for(context.threads, slabs_.size() - 1, [&](std::size_t slab, int) {
    if (!dirty[slab] && !dirty[slab + 1]) return;
    context.cancellation.check();
    seams_[slab + 1] = std::make_shared<std::vector<Saddle>>(
        find_seam(field, slab + 1, *slabs_[slab], *slabs_[slab + 1], rule_, context));
  });
}

/// Kruskal's algorithm with union by size and no path compression, so the forest keeps the order of
/// its merges.
void MergeTree::join_slabs(const Cancellation& cancellation) {
  first_node_.push_back(0);
  std::size_t saddle_count = 0;
  for (std::size_t slab = 0; slab < slabs_.size(); ++slab) {
    first_node_.push_back(first_node_.back() +
                          static_cast<std::uint32_t>(slabs_[slab]->basin_peaks.size()));
    saddle_count += slabs_[slab]->saddles.size() + (slab > 0 ? seams_[slab]->size() : 0);
  }
  saddles_.reserve(saddle_count);
  nodes_.reserve(first_node_.back());
  const auto append_saddles = [&](const std::vector<Saddle>& saddles, std::size_t slab_a,
                                  std::size_t slab_b) {
    for (Saddle saddle : saddles) {
      saddle.a += first_node_[slab_a];
      saddle.b += first_node_[slab_b];
      saddles_.push_back(saddle);
    }
  };
  for (std::size_t slab = 0; slab < slabs_.size(); ++slab) {
    cancellation.check();
    append_saddles(slabs_[slab]->saddles, slab, slab);
    if (slab > 0) append_saddles(*seams_[slab], slab - 1, slab);
    for (std::uint32_t node = first_node_[slab]; node < first_node_[slab + 1]; ++node) {
      nodes_.push_back({node, no_saddle});
    }
  }
  sort_highest_first(saddles_, cancellation);

  std::vector<std::uint32_t> sizes(nodes_.size(), 1);
  const auto find_root = [&](std::uint32_t node) {
    while (nodes_[node].parent != node) node = nodes_[node].parent;
    return node;
  };
  std::uint32_t merge_count = 0;
  for (std::size_t i = 0; i < saddles_.size(); ++i) {
    cancellation.check_sometimes(i);
    std::uint32_t large = find_root(saddles_[i].a);
    std::uint32_t small = find_root(saddles_[i].b);
    if (large == small) continue;
    if (sizes[large] < sizes[small]) std::swap(large, small);
    sizes[large] += sizes[small];
    nodes_[small] = {large, merge_count};
    saddles_[merge_count++] = saddles_[i];
  }
  saddles_.resize(merge_count);
}

Saddle MergeTree::find_lowest_saddle(const Shape& shape, const Cell& from, const Cell& to) const {
  const Slabs slabs(shape);
  const auto get_node = [&](const Cell& cell) {
    const std::size_t slab = slabs.of(cell);
    return first_node_[slab] +
           slabs_[slab]->get_basin_at(shape.row(cell) - slabs.first_row(slab), cell[0]);
  };
  std::uint32_t a = get_node(from);
  std::uint32_t b = get_node(to);
  if (a == b) return {.level = infinite_level};
  while (true) {
    if (nodes_[a].saddle > nodes_[b].saddle) std::swap(a, b);
    if (nodes_[a].saddle == no_saddle) return {};
    if (nodes_[a].parent == b) return saddles_[nodes_[a].saddle];
    a = nodes_[a].parent;
  }
}

Level MergeTree::find_widest_level(const ClearanceField& field, const Cell& from,
                                   const Cell& to) const {
  return std::min(
      {field.at(from), field.at(to), find_lowest_saddle(field.shape(), from, to).level});
}

Bottleneck MergeTree::find_bottleneck(const ClearanceField& field, const Cell& from,
                                      const Cell& to) const {
  const Saddle saddle = find_lowest_saddle(field.shape(), from, to);
  const Cell& narrower_endpoint = field.at(from) <= field.at(to) ? from : to;
  if (field.at(narrower_endpoint) <= saddle.level)
    return {field.at(narrower_endpoint), narrower_endpoint};
  if (saddle.level == 0) return {};
  Cell a = field.shape().cell(saddle.cell_a);
  Cell b = field.shape().cell(saddle.cell_b);
  while (std::min(field.at(a), field.at(b)) != saddle.level) {
    ++a[0];
    ++b[0];
  }
  return {saddle.level, field.at(a) == saddle.level ? a : b};
}

}  // namespace clearway
