#pragma once

#include <optional>

#include "cost/motion_model.hpp"

namespace clearway {

/// Hybrid A* grows one tree from each end of a leg.
enum Side : std::uint8_t { from_start, from_goal };

inline Side opposite_side(Side side) { return side == from_start ? from_goal : from_start; }

/// A candidate heading at the end of a leg, with the cost of the remaining legs.
struct HeadingChoice {
  double yaw = 0;
  double cost = 0;
  /// The gear in which the next leg begins.
  std::optional<Gear> gear{};
};

/// The start or the goal of a leg.
struct LegEnd {
  Vec2 position{};
  /// If absent, the heading is free.
  std::optional<double> yaw{};
  /// The cost per radian between a free heading and the guide's direction.
  double heading_weight = 0;
  /// Whether a car should reach this end with nearly zero curvature.
  bool is_final_goal = false;
  /// At a via point: the gear of the leg on its other side.
  std::optional<Gear> gear{};
  /// If not empty, the candidates for a free heading, the most likely first.
  std::span<const HeadingChoice> choices{};

  [[nodiscard]] bool has_free_heading() const {
    return !yaw && heading_weight == 0 && choices.empty();
  }
};

/// Estimates the cost of the part of a leg that a tree has not covered yet. For the start's tree
/// that is from a pose to the goal, and for the goal's tree from the start to the pose.
class Heuristic {
 public:
  struct Estimate {
    double cost_to_go = 0;
    /// Opaque to the search, which passes it from parent to child.
    std::uint32_t hint = 0;
  };

  Heuristic() = default;
  Heuristic(const Heuristic&) = delete;
  Heuristic& operator=(const Heuristic&) = delete;
  virtual ~Heuristic() = default;

  [[nodiscard]] virtual Estimate estimate_root(Side side, const Pose2& pose) = 0;
  /// The estimate for a child node, whose edge from its parent costs `step`.
  [[nodiscard]] virtual Estimate estimate_child(Side side, const Pose2& pose,
                                                const Estimate& parent, double step) = 0;
};

}  // namespace clearway
