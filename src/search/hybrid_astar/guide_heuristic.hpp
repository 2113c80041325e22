#pragma once

#include "cost/footprint_cost.hpp"
#include "search/hybrid_astar/heuristic.hpp"

namespace clearway {

/// The guide, which is a round robot's curve, as a chain of poses called guide nodes. It estimates
/// the cost to go as the cost along the guide. Hybrid A* also connects straight to these nodes, so
/// it searches over headings only where such a guide edge collides.
class GuideHeuristic final : public Heuristic {
 public:
  /// `guide` may have no length.
  GuideHeuristic(const Path& guide, const FootprintCost& footprint_cost);

  [[nodiscard]] std::size_t size() const { return poses_.size(); }
  /// The guide node at `index`, counted from the end of `side`. It is tangent to the guide, and may
  /// be in collision.
  [[nodiscard]] const Pose2& at(Side side, std::size_t index) const {
    return poses_[index_from_start(side, index)];
  }
  [[nodiscard]] std::size_t index_from_start(Side side, std::size_t index) const {
    return side == from_start ? index : size() - 1 - index;
  }
  /// The footprint's cost along the whole guide, ignoring collisions.
  [[nodiscard]] double cost() const { return costs_.back(); }

  /// An estimate's hint is the index of the last guide node that the pose has passed.
  [[nodiscard]] Estimate estimate_root(Side side, const Pose2& pose) override {
    return estimate_child(side, pose, {}, 0);
  }
  [[nodiscard]] Estimate estimate_child(Side side, const Pose2& pose, const Estimate& parent,
                                        double step) override;
  [[nodiscard]] Estimate estimate_node(Side side, std::size_t index) const {
    const double cost_from_start = costs_[index_from_start(side, index)];
    return {side == from_start ? cost() - cost_from_start : cost_from_start,
            static_cast<std::uint32_t>(index)};
  }

 private:
  std::vector<Pose2> poses_;
  /// The cost from the start to each node.
  std::vector<double> costs_;
  double rejoin_distance_;
};

}  // namespace clearway
