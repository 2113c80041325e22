#include "search/hybrid_astar/obstacle_heuristic.hpp"

#include <utility>

#include "base/infinity.hpp"
#include "search/tuning.hpp"

namespace clearway {
namespace {

/// Anticlockwise from +x.
constexpr std::array<std::array<int, 2>, 8> neighbour_offsets{
    {{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}};

/// Removes one interval of adjacent headings from the set, and returns it.
HeadingMask take_interval(HeadingMask& headings) {
  if (headings == all_headings || headings == 0) return std::exchange(headings, 0);
  const int first = std::countr_zero(headings & ~std::rotl(headings, 1));
  const HeadingMask node =
      std::rotl((HeadingMask{1} << std::countr_one(std::rotr(headings, first))) - 1, first);
  headings ^= node;
  return node;
}

}  // namespace

ObstacleHeuristic::ObstacleHeuristic(const FeasibleHeadings& table, const CostField& cost_field,
                                     const MotionModel& motion_model,
                                     const std::array<LegEnd, 2>& ends, int block,
                                     const Cancellation& cancellation, std::vector<Vec2> avoided)
    : table_(table),
      cost_field_(cost_field),
      motion_model_(motion_model),
      ends_(ends),
      block_(block),
      stride_((block + tuning::obstacle_heuristic.max_samples - 1) /
              tuning::obstacle_heuristic.max_samples),
      columns_((cost_field.checker().shape().size(0) + block - 1) / block),
      rows_((cost_field.checker().shape().size(1) + block - 1) / block),
      cancellation_(cancellation),
      avoided_(std::move(avoided)),
      end_blocks_{get_block(ends[0].position), get_block(ends[1].position)} {
  index_.reserve(static_cast<std::size_t>(columns_) * rows_);
  // The half turn of bins around each direction. A heading at right angles makes no progress.
  for (int i = 0; i < 8; ++i) facing_[i] = std::rotl(all_headings >> 32, 8 * i - 16);
  for (const Side side : {from_start, from_goal})
    for_each_node(end_blocks_[side], headings_at(side), [&](Id id) { relax(side, id, 0); });
}

Cell ObstacleHeuristic::get_block(const Vec2& position) const {
  const Cell cell = cost_field_.checker().shape().nearest_cell(position.to_point());
  return {cell[0] / block_, cell[1] / block_, 0};
}

HeadingMask ObstacleHeuristic::headings_at(Side side) const {
  const std::optional<double>& yaw = ends_[side].yaw;
  return yaw ? get_heading_bit(*yaw) : all_headings;
}

ObstacleHeuristic::Id ObstacleHeuristic::first_node(int x, int y) {
  Id& entry = index_.data()[static_cast<std::size_t>(y) * columns_ + x];
  if (entry != 0) return entry - 1;
  const Map& map = cost_field_.checker().map();
  HeadingMask headings = 0;
  double weight = infinity;
  const auto sample = [&](const Cell& cell) {
    if (headings != all_headings) headings |= table_.at(map, cell);
    weight = std::min(weight, cost_field_.isotropic_weight(cell));
  };
  const Shape& shape = map.shape();
  for (int row = y * block_; row < std::min((y + 1) * block_, shape.size(1)); row += stride_) {
    for (int column = x * block_; column < std::min((x + 1) * block_, shape.size(0));
         column += stride_) {
      sample({column, row, 0});
    }
  }
  for (const Side side : {from_start, from_goal}) {
    if (end_blocks_[side] == Cell{x, y, 0})
      sample(shape.nearest_cell(ends_[side].position.to_point()));
  }
  for (const Vec2& position : avoided_) {
    if ((Vec2{x + 0.5, y + 0.5} * block_ - position).norm() < motion_model_.robot_scale)
      headings = 0;
  }
  entry = static_cast<Id>(nodes_.size() + 1);
  do {
    nodes_.push_back({take_interval(headings), x, y, static_cast<float>(weight)});
  } while (headings != 0);
  nodes_.back().is_last = true;
  return entry - 1;
}

template <typename Visit>
void ObstacleHeuristic::for_each_node(const Cell& block, HeadingMask heading_mask, Visit visit) {
  Id id = first_node(block[0], block[1]);
  do {
    if ((nodes_[id].headings & heading_mask) != 0) visit(id);
  } while (!nodes_[id++].is_last);
}

float ObstacleHeuristic::octile_distance(Side side, const Node& node) const {
  const int dx = std::abs(node.x - end_blocks_[opposite_side(side)][0]);
  const int dy = std::abs(node.y - end_blocks_[opposite_side(side)][1]);
  return static_cast<float>(cost_field_.min_weight() * block_ *
                            (std::max(dx, dy) + (std::numbers::sqrt2 - 1) * std::min(dx, dy)));
}

void ObstacleHeuristic::relax(Side side, Id id, float cost) {
  Node& node = nodes_[id];
  if (node.closed[side] || cost >= node.cost[side]) return;
  node.cost[side] = cost;
  queues_[side].emplace(cost + octile_distance(side, node), id);
}

bool ObstacleHeuristic::expand_next(Side side) {
  auto& queue = queues_[side];
  while (!queue.empty() && nodes_[queue.top().second].closed[side]) queue.pop();
  if (queue.empty() || nodes_.size() >= max_nodes) return false;
  cancellation_.check_sometimes(++expansions_);
  nodes_[queue.top().second].closed[side] = true;
  const Node node = nodes_[queue.top().second];
  queue.pop();
  is_connected_ = is_connected_ || (Cell{node.x, node.y, 0} == end_blocks_[opposite_side(side)] &&
                                    (node.headings & headings_at(opposite_side(side))) != 0);

  // Straight moves come first: a diagonal move needs a heading that is open in a block beside it.
  std::array<HeadingMask, 8> open{};
  for (const int i : {0, 2, 4, 6, 1, 3, 5, 7}) {
    const Cell next{node.x + neighbour_offsets[i][0], node.y + neighbour_offsets[i][1], 0};
    const HeadingMask heading_mask = i % 2 == 0 ? node.headings : open[i - 1] | open[(i + 1) % 8];
    if (heading_mask == 0 || next[0] < 0 || next[1] < 0 || next[0] >= columns_ || next[1] >= rows_)
      continue;
    const double span = block_ * (i % 2 == 0 ? 1 : std::numbers::sqrt2);
    for_each_node(next, heading_mask, [&](Id id) {
      const HeadingMask shared = nodes_[id].headings & heading_mask;
      open[i] |= shared;
      const bool is_forward = (shared & facing_[side == from_start ? i : (i + 4) % 8]) != 0;
      if (!is_forward && !motion_model_.reverses) return;
      const double backward =
          motion_model_.holonomic ? motion_model_.sideways_weight : motion_model_.reverse_weight;
      const double weight = (node.weight + nodes_[id].weight) / 2 + (is_forward ? 0 : backward);
      // The search from the goal runs against the direction of travel.
      const Point from_centre = get_block_centre(node), to_centre = get_block_centre(nodes_[id]);
      const double directed = side == from_start
                                  ? cost_field_.directed_grid_cost(from_centre, to_centre)
                                  : cost_field_.directed_grid_cost(to_centre, from_centre);
      relax(side, id, static_cast<float>(node.cost[side] + span * weight + directed));
    });
  }
  return true;
}

std::optional<Side> ObstacleHeuristic::find_cut(std::size_t node_limit) {
  while (!is_connected_ && nodes_.size() < std::min(node_limit, max_nodes)) {
    for (const Side side : {from_start, from_goal}) {
      if (!expand_next(side) && queues_[side].empty() && !is_connected_) return side;
    }
  }
  return std::nullopt;
}

bool ObstacleHeuristic::has_expanded(Side side, const Vec2& position) {
  bool is_reached = false;
  for_each_node(get_block(position), all_headings,
                [&](Id id) { is_reached = is_reached || nodes_[id].closed[side]; });
  return is_reached;
}

std::optional<double> ObstacleHeuristic::cost_to_go(Side side, const Pose2& pose,
                                                    double cost_bound) {
  const Side source = opposite_side(side);
  std::optional<double> found;
  for_each_node(get_block(pose.position), get_heading_bit(pose.yaw), [&](Id id) {
    const auto bound = [&] -> double {
      if (queues_[source].empty()) return infinity;
      return queues_[source].top().first - octile_distance(source, nodes_[id]);
    };
    while (!nodes_[id].closed[source] && bound() < cost_bound && expand_next(source)) {
    }
    found = nodes_[id].closed[source]
                ? nodes_[id].cost[source]
                : std::max(bound(), (pose.position - ends_[source].position).norm());
  });
  return found;
}

Heuristic::Estimate ObstacleHeuristic::estimate_root(Side side, const Pose2& pose) {
  // A free heading may be disconnected from the source, and proving that would search the whole
  // map.
  const Side source = opposite_side(side);
  while (!has_expanded(source, pose.position) && expand_next(source)) {
  }
  const double min_priority = queues_[source].empty() ? 0 : queues_[source].top().first;
  return {cost_to_go(side, pose, ends_[side].yaw ? infinity : min_priority).value_or(min_priority)};
}

Heuristic::Estimate ObstacleHeuristic::estimate_child(Side side, const Pose2& pose,
                                                      const Estimate& parent, double step) {
  return {cost_to_go(side, pose, parent.cost_to_go + tuning::obstacle_heuristic.lookahead * step)
              .value_or(parent.cost_to_go + step)};
}

}  // namespace clearway
