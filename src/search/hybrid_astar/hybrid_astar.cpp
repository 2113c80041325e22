#include "search/hybrid_astar/hybrid_astar.hpp"

#include "base/infinity.hpp"
#include "search/tuning.hpp"

namespace clearway {

HybridAStar::HybridAStar(const FootprintCost& footprint_cost, const MotionPrimitives& primitives,
                         const std::array<LegEnd, 2>& ends, GuideHeuristic& guide_heuristic,
                         Heuristic* obstacle_heuristic)
    : footprint_cost_(footprint_cost),
      motion_model_(footprint_cost.motion_model()),
      primitives_(primitives),
      guide_heuristic_(guide_heuristic),
      heuristic_(obstacle_heuristic != nullptr ? *obstacle_heuristic : guide_heuristic),
      follows_guide_(obstacle_heuristic == nullptr),
      heuristic_weight_(follows_guide_ ? tuning::hybrid_astar.guide_heuristic_weight
                                       : tuning::hybrid_astar.obstacle_heuristic_weight) {
  for (const Side side : {from_start, from_goal}) add_roots(side, ends[side]);
}

void HybridAStar::add_roots(Side side, const LegEnd& end) {
  Tree& tree = trees_[side];
  tree.end = end.position;
  tree.levels.resize(primitives_.levels());
  tree.guide_nodes.assign(follows_guide_ ? 2 * guide_heuristic_.size() : 0, none);
  const double guide_yaw = guide_heuristic_.at(side, 0).yaw;
  std::vector<HeadingChoice> choices(end.choices.begin(), end.choices.end());
  if (choices.empty()) choices.push_back({end.yaw.value_or(guide_yaw), 0, end.gear});
  for (int i = 0; i < FootprintChecker::heading_sample_count && !end.yaw && end.choices.empty();
       ++i) {
    const double yaw = i * full_turn / FootprintChecker::heading_sample_count;
    // The small extra weight breaks ties, so the heading nearest to the guide's wins its bin.
    choices.push_back(
        {yaw, (end.heading_weight + 1e-3) * std::abs(normalise_angle(yaw - guide_yaw)), end.gear});
  }
  for (const HeadingChoice& choice : choices) {
    const Pose2 pose = Pose2::create(end.position, choice.yaw);
    if (!end.yaw && !footprint_cost_.body().fits(pose)) continue;
    const Id id = add_node(side, {.pose = pose,
                                  .cost = choice.cost,
                                  .estimate = heuristic_.estimate_root(side, pose),
                                  .root_gear = choice.gear});
    const Node& root = tree.nodes[id];
    enqueue(side, 0, root.cost + root.sample.weight * footprint_cost_.mean_lever(),
            root.estimate.cost_to_go, {0, id});
  }
}

HybridAStar::Id HybridAStar::add_node(Side side, Node node) {
  node.sample = footprint_cost_.sample(node.pose);
  trees_[side].nodes.push_back(node);
  return static_cast<Id>(trees_[side].nodes.size() - 1);
}

void HybridAStar::enqueue(Side side, int level, double cost, double cost_to_go, Entry entry) {
  if (!(cost + cost_to_go < best_cost_)) return;
  entry.key = static_cast<float>(cost + heuristic_weight_ * cost_to_go);
  trees_[side].levels[level].enqueue.push(entry);
}

int HybridAStar::select_level(Side side) const {
  int next = -1;
  double min_due = infinity;
  for (int level = 0; level < primitives_.levels(); ++level) {
    const Level& level_state = trees_[side].levels[level];
    const double due = static_cast<double>(level_state.expansions) *
                           (level == 0 ? 1 : tuning::hybrid_astar.coarse_per_fine) +
                       tuning::hybrid_astar.level_delay * level * level;
    if (level_state.enqueue.empty() || due >= min_due ||
        (level > 0 && trees_[side].fine_expansions >= tuning::hybrid_astar.max_fine_expansions))
      continue;
    next = level;
    min_due = due;
  }
  return next;
}

bool HybridAStar::is_exhausted(Side side) const { return select_level(side) < 0; }

int HybridAStar::find_open_level(Side side, const Pose2& pose, double gap, int level) const {
  for (; level < primitives_.levels(); ++level) {
    // A finer level is useful only where a coarser primitive could collide.
    if (level > 0 && gap > primitives_.resolution(level - 1, 0).travel + 1) break;
    if (trees_[side].closed.at(primitives_.resolution(level, gap).bin(pose)) == none) return level;
  }
  return -1;
}

std::optional<Gear> HybridAStar::get_gear(const Node& node) const {
  return node.parent == none ? node.root_gear : motion_model_.gear(node.motion);
}

double HybridAStar::gear_change_cost(const Node& node, const Motion& next) const {
  return motion_model_.gear_change_cost(get_gear(node), motion_model_.gear(next)) *
         (1 + node.sample.weight);
}

ConnectionEnds HybridAStar::make_connection_ends(Side side, const Node& node,
                                                 const Pose2& other_pose,
                                                 std::optional<Gear> other_gear) const {
  if (side == from_start) return {node.pose, other_pose, get_gear(node), other_gear};
  return {other_pose, node.pose, other_gear, get_gear(node)};
}

Pose2 HybridAStar::guide_pose(Id guide_node) const {
  const Pose2& guide_yaw = guide_heuristic_.at(from_start, guide_node / 2);
  return guide_node % 2 == 0 ? guide_yaw
                             : Pose2{guide_yaw.position, normalise_angle(guide_yaw.yaw + half_turn),
                                     guide_yaw.heading * -1};
}

std::optional<ArcPath> HybridAStar::run(std::size_t max_expansions,
                                        const Cancellation& cancellation, double cost_limit,
                                        SearchLog* log) {
  // The body fits at no heading at one end, so there is no root to connect to.
  if (trees_[from_start].nodes.empty() || trees_[from_goal].nodes.empty()) return std::nullopt;
  log_ = log;
  best_cost_ = std::min(best_cost_, cost_limit);
  for (std::size_t iteration = 0; expansions_ < max_expansions; ++iteration) {
    cancellation.check_sometimes(iteration);
    const bool had_path = best_.has_value();
    const bool start_is_done = is_exhausted(from_start);
    const bool goal_is_done = is_exhausted(from_goal);
    if (start_is_done && goal_is_done) break;
    if (start_is_done || goal_is_done)
      max_expansions = std::min(
          max_expansions, expansions_ + (had_path ? 0 : tuning::hybrid_astar.final_expansions));
    if (expansions_ == max_expansions) break;
    expand_next(start_is_done || (iteration % 2 == 1 && !goal_is_done) ? from_goal : from_start);
    if (best_cost_ <= (1 + tuning::hybrid_astar.early_exit_tolerance) * guide_heuristic_.cost() &&
        best_)
      break;
    if (best_ && !had_path) {
      const double extra_expansions =
          (follows_guide_ ? tuning::hybrid_astar.extra_expansions_on_guide
                          : tuning::hybrid_astar.extra_expansions_off_guide) +
          tuning::hybrid_astar.extra_fraction * static_cast<double>(expansions_);
      max_expansions =
          std::min(max_expansions, expansions_ + static_cast<std::size_t>(extra_expansions));
    }
  }
  return best_ ? std::optional(reconstruct_path(*best_)) : std::nullopt;
}

void HybridAStar::expand_next(Side side) {
  const int level = select_level(side);
  auto& open_queue = trees_[side].levels[level].enqueue;
  for (const std::size_t before = expansions_; expansions_ == before && !open_queue.empty();) {
    const Entry entry = open_queue.top();
    open_queue.pop();
    if (entry.kind == Entry::primitive) {
      verify_primitive(side, level, entry);
    } else if (entry.kind == Entry::guide_edge) {
      verify_guide_edge(side, entry);
    } else {
      const Node& node = trees_[side].nodes[entry.node];
      if (node.cost + node.estimate.cost_to_go >= best_cost_) continue;
      const bool is_on_guide = level == 0 && node.guide_node != none;
      const int open = is_on_guide ? 0 : find_open_level(side, node.pose, node.sample.gap, level);
      if (open == level) expand(side, level, entry.node);
      if (open > level) trees_[side].levels[open].enqueue.push(entry);
    }
  }
}

void HybridAStar::verify_primitive(Side side, int level, const Entry& entry) {
  const Node& parent = trees_[side].nodes[entry.node];
  const MotionPrimitives::Primitive& step =
      primitives_.resolution(entry.resolution).primitives[entry.target];
  const Pose2 pose = parent.pose.compose(step.end[side]);
  const int open = find_open_level(side, pose, footprint_cost_.sample(pose).gap, level);
  if (open > level) trees_[side].levels[open].enqueue.push(entry);
  const FootprintChecker& body = footprint_cost_.body();
  if (open != level || !(side == from_start ? body.is_motion_free(parent.pose, step.motion)
                                            : body.is_motion_into_free(parent.pose, step.motion)))
    return;

  const double step_cost =
      step.cost + (side == from_start
                       ? footprint_cost_.map_cost(parent.pose, {&step.motion, 1})
                       : footprint_cost_.map_cost_ending_at(parent.pose, step.motion));
  const double cost = parent.cost + step_cost + gear_change_cost(parent, step.motion);
  const Heuristic::Estimate estimate =
      heuristic_.estimate_child(side, pose, parent.estimate, step_cost);
  if (cost + estimate.cost_to_go < best_cost_)
    expand(side, level, add_node(side, {pose, step.motion, cost, estimate, entry.node}));
}

void HybridAStar::verify_guide_edge(Side side, const Entry& entry) {
  Tree& tree = trees_[side];
  const Node parent = tree.nodes[entry.node];
  const Heuristic::Estimate estimate = guide_heuristic_.estimate_node(
      side, guide_heuristic_.index_from_start(side, entry.target / 2));
  const Id existing_id = tree.guide_nodes[entry.target];
  const double cost_limit =
      std::min(best_cost_ - estimate.cost_to_go,
               existing_id == none ? infinity : tree.nodes[existing_id].cost - 1e-6);
  const Pose2 pose = guide_pose(entry.target);
  const std::optional<Connection> connection = find_cheapest_connection(
      footprint_cost_, make_connection_ends(side, parent, pose, std::nullopt), CuspPolicy::one_gear,
      cost_limit - parent.cost);
  if (!connection || connection->count == 0) return;
  Id last = entry.node;
  for (std::size_t i = 0; i < connection->count; ++i) {
    const Motion& motion = connection->segments[side == from_start ? i : connection->count - 1 - i];
    // One node for each segment. Only the last is expanded, so only its pose and cost matter.
    tree.nodes.push_back({pose, motion, parent.cost + connection->cost, estimate, last});
    last = static_cast<Id>(tree.nodes.size() - 1);
  }
  tree.nodes[last].guide_node = entry.target;
  tree.nodes[last].sample = footprint_cost_.sample(pose);
  tree.guide_nodes[entry.target] = last;
  enqueue(side, 0, tree.nodes[last].cost, estimate.cost_to_go, {0, last});
}

void HybridAStar::expand(Side side, int level, Id id) {
  Tree& tree = trees_[side];
  const Node node = tree.nodes[id];
  if (node.guide_node != none && level == 0 && tree.guide_nodes[node.guide_node] != id) return;
  const MotionPrimitives::Resolution& resolution = primitives_.resolution(level, node.sample.gap);
  tree.closed.set(resolution.bin(node.pose), id);
  ++tree.levels[level].expansions;
  tree.fine_expansions += level > 0 ? 1 : 0;
  ++expansions_;
  if (log_ != nullptr) log_->add(node.pose.position.to_point());
  if (node.estimate.cost_to_go < tree.nodes[tree.farthest].estimate.cost_to_go) tree.farthest = id;
  connect_to_other_tree(side, id, level == 0);
  if (follows_guide_ && level == 0) queue_guide_edges(side, id);
  if (const int finer = find_open_level(side, node.pose, node.sample.gap, level + 1); finer >= 0)
    enqueue(side, finer, node.cost, node.estimate.cost_to_go, {0, id});

  for (Id target = 0; target < resolution.primitives.size(); ++target) {
    const MotionPrimitives::Primitive& step = resolution.primitives[target];
    const Pose2 pose = node.pose.compose(step.end[side]);
    if (!footprint_cost_.body().may_fit(pose)) continue;
    const FootprintCost::Sample sample = footprint_cost_.sample(pose);
    const int open = find_open_level(side, pose, sample.gap, 0);
    if (open < 0) continue;
    const double step_cost = step.cost + footprint_cost_.swept_length(step.motion) *
                                             (node.sample.weight + sample.weight) / 2;
    enqueue(side, open, node.cost + step_cost + gear_change_cost(node, step.motion),
            heuristic_.estimate_child(side, pose, node.estimate, step_cost).cost_to_go,
            {0, id, target, Entry::primitive, static_cast<std::uint8_t>(resolution.index)});
  }
}

void HybridAStar::queue_guide_edges(Side side, Id id) {
  const Tree& tree = trees_[side];
  const Node& node = tree.nodes[id];
  const std::size_t last = guide_heuristic_.size() - 1;
  for (std::size_t lookahead = 1; lookahead <= 4 && node.estimate.hint + lookahead <= last;
       lookahead *= 2) {
    const std::size_t guide_index = node.estimate.hint + lookahead;
    for (Id facing = 0; facing < (motion_model_.reverses ? 2U : 1U); ++facing) {
      const auto guide_node =
          static_cast<Id>(2 * guide_heuristic_.index_from_start(side, guide_index) + facing);
      const Pose2 pose = guide_pose(guide_node);
      const double turn = std::abs(normalise_angle(pose.yaw - node.pose.yaw));
      if ((facing == 1 && turn > half_turn / 2) || !footprint_cost_.body().may_fit(pose)) continue;
      // An estimate, which verify_guide_edge() replaces. It puts nearer guide nodes first.
      const double span = (pose.position - node.pose.position).norm();
      const double cost_to_go = guide_heuristic_.estimate_node(side, guide_index).cost_to_go;
      const double cost =
          node.cost + std::max(span, node.estimate.cost_to_go - cost_to_go) +
          (facing == 1 ? motion_model_.reverse_weight * span : 0) +
          tuning::hybrid_astar.guide_edge_turning * turn * turn * motion_model_.min_radius;
      if (tree.guide_nodes[guide_node] != none &&
          tree.nodes[tree.guide_nodes[guide_node]].cost <= cost)
        continue;
      enqueue(side, 0, cost, cost_to_go, {0, id, guide_node, Entry::guide_edge});
    }
  }
}

void HybridAStar::connect_to_other_tree(Side side, Id id, bool is_coarse) {
  Tree& tree = trees_[side];
  const Tree& opposite_tree = trees_[opposite_side(side)];
  const Node& node = tree.nodes[id];
  const MotionPrimitives::Resolution& resolution = primitives_.meeting_resolution();
  if (const Id existing_id = tree.meeting.at(resolution.bin(node.pose));
      existing_id == none || node.cost < tree.nodes[existing_id].cost) {
    tree.meeting.set(resolution.bin(node.pose), id);
  }
  if (node.guide_node != none && opposite_tree.guide_nodes[node.guide_node] != none)
    try_connection(side, id, opposite_tree.guide_nodes[node.guide_node], CuspPolicy::one_gear);
  if (is_coarse && (opposite_tree.nodes[0].pose.position - node.pose.position).norm() <
                       tuning::hybrid_astar.analytic_range * motion_model_.manoeuvre_scale()) {
    try_connection(side, id, 0, CuspPolicy::with_cusps);
  }

  // Searches a few bins ahead, and behind if the robot reverses, for the other tree's cheapest node
  // with a similar heading.
  Id best_match = none;
  double min_cost = best_cost_ - node.cost;
  const double stride =
      std::max(resolution.side, motion_model_.min_radius / 2) * (side == from_start ? 1 : -1);
  for (const double strides : {1.0, 2.5, -1.0, -2.5}) {
    if (strides < 0 && !motion_model_.reverses) break;
    for (int turn = -1; turn <= 1; ++turn) {
      const Id found =
          opposite_tree.meeting.at(resolution.bin(node.pose.transform({strides * stride, 0}),
                                                  resolution.get_heading_bin(node.pose) + turn));
      if (found == none) continue;
      const Vec2 relative = node.pose.inverse_transform(opposite_tree.nodes[found].pose.position);
      const double cost =
          opposite_tree.nodes[found].cost + relative.norm() + 2 * std::abs(relative.y);
      if (cost >= min_cost) continue;
      best_match = found;
      min_cost = cost;
    }
  }
  if (best_match != none) try_connection(side, id, best_match, CuspPolicy::one_gear);
}

void HybridAStar::try_connection(Side side, Id node_id, Id other_id, CuspPolicy cusps) {
  const Node& node = trees_[side].nodes[node_id];
  const Node& other_node = trees_[opposite_side(side)].nodes[other_id];
  const std::optional<Connection> connection = find_cheapest_connection(
      footprint_cost_, make_connection_ends(side, node, other_node.pose, get_gear(other_node)),
      cusps, best_cost_ - node.cost - other_node.cost - 1e-6);
  if (!connection) return;
  best_cost_ = node.cost + other_node.cost + connection->cost;
  best_ = {side == from_start ? std::array{node_id, other_id} : std::array{other_id, node_id},
           *connection};
}

ArcPath HybridAStar::reconstruct_path(const Meeting& meeting) const {
  ArcPath path;
  const auto append_branch = [&](Side side) {
    const Node* node = &trees_[side].nodes[meeting.nodes[side]];
    for (; node->parent != none; node = &trees_[side].nodes[node->parent])
      path.motions.push_back(node->motion);
    return node->pose;
  };
  path.start = append_branch(from_start);
  std::reverse(path.motions.begin(), path.motions.end());
  path.motions.insert(path.motions.end(), meeting.connection.motions().begin(),
                      meeting.connection.motions().end());
  append_branch(from_goal);
  return path;
}

}  // namespace clearway
