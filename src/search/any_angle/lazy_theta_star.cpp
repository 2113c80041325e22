#include "search/any_angle/lazy_theta_star.hpp"

#include "search/tuning.hpp"

namespace clearway {
namespace {

constexpr float unreached = std::numeric_limits<float>::infinity();

}  // namespace

class LazyThetaStar::Search {
 public:
  Search(LazyThetaStar& search, AdaptiveCells& cells, const CostField& cost_field,
         const Point& start, const Point& goal, double scale)
      : nodes_(search.nodes_),
        open_(search.open_),
        generation_(++search.generation_count_),
        cells_(cells),
        cost_field_(cost_field),
        ends_{start, goal},
        bend_weight_(std::min(tuning::lazy_theta_star.bend_weight * scale,
                              tuning::lazy_theta_star.max_bend_fraction * distance(start, goal))),
        stride_(cells.block() / 2.0),
        heuristic_weight_(cost_field.checker().shape().dims() == 3
                              ? tuning::lazy_theta_star.heuristic_weight_3d
                              : 1) {
    // The generation counter has wrapped, so stale nodes could match it.
    if (generation_ == 0) {
      nodes_.clear();
      generation_ = search.generation_count_ = 1;
    }
  }

  Path find_route(double cost_limit, const Cancellation& cancellation, SearchLog* log) {
    open_.reset(4);
    for (const Id id : find_tiles_near(goal_id)) node(id).is_near_goal = true;
    node(goal_id);
    node(start_id).is_near_goal =
        distance(vertex(start_id), vertex(goal_id)) <= 2 * cells_.block() ||
        cost_field_.checker().lanes() != nullptr;
    node(start_id).verified = {0, 0, start_id};
    node(start_id).closed = true;
    for (const Id id : find_tiles_near(start_id)) relax_verified(start_id, id);
    if (node(start_id).is_near_goal) relax_verified(start_id, goal_id);

    const auto is_stale = [&](const OpenList::Entry& entry) {
      const Node& queued_node = nodes_[entry.id];
      return queued_node.closed || queued_node.key != entry.priority;
    };
    OpenList::Entry next{};
    for (std::size_t count = 0; open_.pop(next, is_stale) && next.priority < cost_limit; ++count) {
      cancellation.check_sometimes(count);
      if (!verify_and_close(next.id)) continue;
      if (log != nullptr) log->add(vertex(next.id));
      if (next.id == goal_id) return trace_back();
      expand(next.id);
    }
    return {};
  }

 private:
  static constexpr Id start_id = 0;
  static constexpr Id goal_id = 1;

  [[nodiscard]] const Point& vertex(Id id) const {
    return id < AdaptiveCells::first_id ? ends_[id] : cells_[id].vertex;
  }
  Node& node(Id id) {
    if (id >= nodes_.size()) nodes_.resize(cells_.size());
    Node& entry = nodes_[id];
    if (entry.generation != generation_)
      entry = {
          .verified = {}, .from_grandparent = {}, .from_neighbour = {}, .generation = generation_};
    return entry;
  }
  std::vector<Id> find_tiles_near(Id end) {
    const Shape& shape = cost_field_.checker().shape();
    const Cell cell = shape.nearest_cell(ends_[end]);
    std::vector<Id> ids;
    // The band along an obstacle has no tiles, so an end within it needs a larger radius.
    const double band_depth =
        cost_field_.flat_clearance() - clearance_of(cost_field_.checker().field().at(cell));
    const int radius = static_cast<int>(std::clamp<double>(band_depth, 0, 3 * cells_.block()));
    cells_.find(shape.grown({cell, cell}, radius + cells_.block() + 1), cost_field_, ids);
    if (cost_field_.checker().lanes() != nullptr)
      find_along_lanes(ends_[end], end == start_id ? 1 : -1, true, ids);
    return ids;
  }

  /// Appends to `ids` tiles several blocks ahead of `position` (behind it if `sign` is -1) in the
  /// directions that the local lanes allow. Edges between neighbours have only eight directions,
  /// all of which a lane may forbid. An end has no parent for an any-angle edge, so with `is_end`
  /// this applies in every hard lane.
  void find_along_lanes(Point position, double sign, bool is_end, std::vector<Id>& ids) {
    constexpr auto& params = tuning::lazy_theta_star;
    const Lanes& lanes = *cost_field_.checker().lanes();
    const Shape& shape = cost_field_.checker().shape();
    const Vec2 from = Vec2::from_point(position);
    const double block = cells_.block();
    const auto find_at = [&](const Vec2& direction) {
      for (const double blocks : params.lane_edge_lengths) {
        const Cell cell =
            shape.nearest_cell((from + direction * (sign * blocks * block)).to_point());
        cells_.find(shape.grown({cell, cell}, cells_.block() / (is_end ? 1 : 4)), cost_field_, ids);
      }
    };
    lanes.for_each_near(Bounds2{from, from}.expand(block), [&](const Lane& lane) {
      if (!lane.is_hard() || !(is_end || lane.is_narrow() || lanes.is_at_junction(lane, from)) ||
          lane.polygon.distance(from) > block)
        return;
      const double angle = lane.is_narrow() ? params.lane_edge_angle * lane.limit : lane.limit;
      for (const double turn : {0.0, angle, -angle}) {
        const Vec2 direction = lane.direction.rotate(Vec2::from_angle(turn));
        find_at(direction);
        if (lane.is_two_way) find_at(direction * -1);
      }
    });
  }

  void relax_along_lanes(Id id) {
    far_tiles_.clear();
    find_along_lanes(vertex(id), 1, false, far_tiles_);
    for (const Id other : far_tiles_) {
      const double cost_bound =
          nodes_[id].verified.cost + cost_field_.lower_bound(vertex(id), vertex(other));
      if (!node(other).closed && cost_bound < nodes_[other].min_cost()) relax_verified(id, other);
    }
  }

  void enqueue(Id id) {
    Node& queued_node = nodes_[id];
    const Point& position = vertex(id);
    const auto key =
        static_cast<float>(queued_node.min_cost() +
                           heuristic_weight_ * cost_field_.lower_bound(position, ends_[goal_id]));
    if (key == queued_node.key) return;
    queued_node.key = key;
    // Ids depend on earlier queries, so ties are broken by position.
    if (key != unreached)
      open_.push({key, (position[2] * 0x1p21 + position[1]) * 0x1p21 + position[0], id});
  }

  /// The direction in which a closed node was reached. At the start it has no length.
  [[nodiscard]] Point heading_at(Id id) const {
    return unit(offset(vertex(nodes_[id].verified.parent), vertex(id)));
  }
  [[nodiscard]] double bend_cost(const Point& heading, const Point& step, double span) const {
    return heading == Point{} || span == 0 ? 0
                                           : bend_weight_ * norm(moved(heading, step, -1 / span));
  }
  static Arrival make_arrival(double before, double edge_cost, Id from) {
    return {static_cast<float>(before + edge_cost), static_cast<float>(edge_cost), from};
  }

  /// Relaxes the edge from a closed node, and verifies it at once.
  void relax_verified(Id from, Id to) {
    const Point step = offset(vertex(from), vertex(to));
    const Arrival candidate =
        make_arrival(nodes_[from].verified.cost + bend_cost(heading_at(from), step, norm(step)),
                     cost_field_.estimate_edge_cost(vertex(from), vertex(to), stride_), from);
    if (candidate.cost >= node(to).verified.cost) return;
    nodes_[to].verified = candidate;
    enqueue(to);
  }

  /// Replaces a lazy edge's estimate with its true cost. Returns whether the edge is free.
  bool verify(Id id, Arrival& lazy) {
    const Arrival checked = make_arrival(
        lazy.cost - lazy.edge_cost,
        cost_field_.estimate_edge_cost(vertex(lazy.parent), vertex(id), stride_), lazy.parent);
    lazy = {};
    if (checked.cost < nodes_[id].verified.cost) nodes_[id].verified = checked;
    return checked.cost != unreached;
  }

  /// Verifies the node's lazy edges. Closes the node and returns true, unless its true cost exceeds
  /// the estimate by more than one stride; then the node is requeued.
  bool verify_and_close(Id id) {
    const float estimated = nodes_[id].min_cost();
    if (nodes_[id].from_grandparent.cost <
        std::min(nodes_[id].verified.cost, nodes_[id].from_neighbour.cost))
      verify(id, nodes_[id].from_grandparent);
    if (nodes_[id].from_neighbour.cost < nodes_[id].verified.cost &&
        !verify(id, nodes_[id].from_neighbour)) {
      // The blocked edge may have displaced a free one from another neighbour.
      for (const Id other : cells_.neighbours(id, cost_field_)) {
        if (node(other).closed) relax_verified(other, id);
      }
    }
    Node& current = nodes_[id];
    if (current.from_grandparent.cost < current.verified.cost) verify(id, current.from_grandparent);
    current.from_grandparent = current.from_neighbour = {};
    current.closed = current.verified.cost <= estimated + stride_;
    if (!current.closed) {
      current.key = unreached;
      enqueue(id);
    }
    return current.closed;
  }

  void expand(Id id) {
    const std::span<const Id> neighbours = cells_.neighbours(id, cost_field_);
    const AdaptiveCells::Tile& tile = cells_[id];
    const Arrival current_arrival = nodes_[id].verified;
    const Point& parent = vertex(current_arrival.parent);
    const double parent_distance = distance(parent, tile.vertex);
    const Point heading = heading_at(id);
    const Point earlier_heading = heading_at(current_arrival.parent);
    const double parent_cost = nodes_[current_arrival.parent].verified.cost;
    const double isotropic_incoming =
        current_arrival.edge_cost - cost_field_.directed_route_cost(parent, tile.vertex);
    // The edge from the parent is estimated at the mean weight of the two edges that it replaces.
    const auto relax_from_parent = [&](Node& next, const Point& target, double step_length,
                                       double isotropic_outgoing, int side) {
      const Point direct = offset(parent, target);
      const double span = norm(direct);
      if (span == 0 ||
          span > tuning::lazy_theta_star.max_edge_length * std::max(side, cells_.block()))
        return;
      const double isotropic =
          (isotropic_incoming + isotropic_outgoing) * span / (parent_distance + step_length);
      if (parent_cost + isotropic >= next.from_grandparent.cost) return;
      const double direct_cost = isotropic + cost_field_.directed_route_cost(parent, target);
      if (parent_cost + direct_cost >= next.from_grandparent.cost) return;
      const Arrival candidate = make_arrival(parent_cost + bend_cost(earlier_heading, direct, span),
                                             direct_cost, current_arrival.parent);
      if (candidate.cost < next.from_grandparent.cost) next.from_grandparent = candidate;
    };
    for (const Id other : neighbours) {
      Node& next = node(other);
      if (next.closed) continue;
      const AdaptiveCells::Tile& neighbour_tile = cells_[other];
      const Point step = offset(tile.vertex, neighbour_tile.vertex);
      const double step_length = norm(step);
      const double isotropic = step_length *
                               (tile.weight * static_cast<float>(tile.side) +
                                neighbour_tile.weight * static_cast<float>(neighbour_tile.side)) /
                               (tile.side + neighbour_tile.side);
      const float before = next.min_cost();
      if (current_arrival.cost + isotropic < next.from_neighbour.cost) {
        const double edge_cost =
            isotropic + cost_field_.directed_route_cost(tile.vertex, neighbour_tile.vertex);
        const Arrival candidate = make_arrival(
            current_arrival.cost + bend_cost(heading, step, step_length), edge_cost, id);
        if (candidate.cost < next.from_neighbour.cost) next.from_neighbour = candidate;
      }
      relax_from_parent(next, neighbour_tile.vertex, step_length, isotropic, neighbour_tile.side);
      if (std::min(next.from_grandparent.cost, next.from_neighbour.cost) < before) enqueue(other);
    }
    if (cost_field_.checker().lanes() != nullptr) relax_along_lanes(id);
    if (nodes_[id].is_near_goal) {
      relax_verified(id, goal_id);
      relax_verified(current_arrival.parent, goal_id);
    }
  }

  [[nodiscard]] Path trace_back() const {
    Path path{vertex(goal_id)};
    for (Id id = goal_id; id != start_id;) {
      id = nodes_[id].verified.parent;
      if (vertex(id) != path.back()) path.push_back(vertex(id));
    }
    return {path.rbegin(), path.rend()};
  }

  std::vector<Node>& nodes_;
  OpenList& open_;
  std::uint32_t generation_;
  AdaptiveCells& cells_;
  const CostField& cost_field_;
  std::array<Point, 2> ends_;
  double bend_weight_;
  double stride_;
  double heuristic_weight_;
  std::vector<Id> far_tiles_;
};

Path LazyThetaStar::find(const Point& start, const Point& goal, const CostField& cost_field,
                         double scale, const Cancellation& cancellation,
                         AdaptiveCells::Detail detail, SearchLog* log, double cost_limit) {
  const Map& map = cost_field.checker().map();
  const int block =
      std::clamp(static_cast<int>(std::lround(tuning::lazy_theta_star.block_side * scale)),
                 tuning::lazy_theta_star.min_block_side, tuning::lazy_theta_star.max_block_side);
  if (detail == AdaptiveCells::Detail::complete) {
    AdaptiveCells complete;
    complete.reset(cost_field, block, detail);
    return Search(*this, complete, cost_field, start, goal, scale)
        .find_route(cost_limit, cancellation, log);
  }
  CostModel model = cost_field.model();
  // These differ with each query, and no tile depends on them.
  model.keep_ends = {};
  if (!map_ || !map_->is(map) || cost_model_ != model) {
    map_.reset();
    coarse_.reset(cost_field, block, detail);
    map_ = map;
    cost_model_ = model;
  }
  return Search(*this, coarse_, cost_field, start, goal, scale)
      .find_route(cost_limit, cancellation, log);
}

}  // namespace clearway
