#include "search/space_time/sipp.hpp"

#include <numbers>

#include "base/float_tolerances.hpp"
#include "search/tuning.hpp"

namespace clearway {
namespace {

class SippSearch {
 public:
  SippSearch(TileGraph& graph, CostToGo& cost_to_go, const TrafficCost& traffic,
             const LocalSpeedLimit& speed_limit, const SippQuery& query)
      : graph_(graph),
        grid_(graph.cost_field().checker().map().grid()),
        cost_to_go_(cost_to_go),
        traffic_(traffic),
        speed_limit_(speed_limit),
        query_(query),
        sample_period_(tuning::sipp.sample_spacing * graph.block() / query.max_speed) {}

  SippResult run(const Cancellation& cancellation, SearchLog* log) {
    const Vertex start = vertex(TileGraph::start);
    if (start.first == start.end || states_[start.first].safe.low > query_.start_time) return {};
    states_[start.first].arrival = {0, query_.start_time, query_.start_time, start.first};
    open_.emplace(0, start.first);
    SippResult result;
    for (std::size_t count = 0; !open_.empty() && count < tuning::sipp.max_expansions;) {
      const std::size_t id = open_.top().second;
      open_.pop();
      if (std::exchange(states_[id].is_closed, true)) continue;
      cancellation.check_sometimes(count++);
      if (log != nullptr) log->add(graph_.vertex(states_[id].vertex));
      try_shortcut(id);
      if (states_[id].safe.high >= traffic_.index().horizon()) result.has_reached_horizon = true;
      if (states_[id].vertex == TileGraph::goal) {
        result.schedule = trace_back(id);
        break;
      }
      expand(id);
    }
    return result;
  }

 private:
  using Id = TileGraph::Id;

  struct Arrival {
    /// In cells.
    double cost = infinity;
    double time = 0;
    /// The time of departure from the parent.
    double departure = 0;
    std::size_t parent = 0;
  };
  struct State {
    Id vertex;
    Range safe;
    Arrival arrival{};
    bool is_closed = false;
  };
  struct Vertex {
    Point world{};
    /// The half-open range of its states, in order of time.
    std::size_t first = 0;
    std::size_t end = 0;
    bool is_built = false;
  };
  /// A straight move from a closed state.
  struct Edge {
    std::size_t from;
    Sweep sweep;
    Point end;
    /// The earliest departure.
    double earliest_departure;
  };

  Vertex vertex(Id id) {
    if (id >= vertices_.size()) vertices_.resize(graph_.size());
    Vertex& entry = vertices_[id];
    if (entry.is_built) return entry;
    entry = {grid_.to_world(graph_.vertex(id)), states_.size(), 0, true};
    // A lower bound on the arrival time.
    double interval_start =
        query_.start_time + distance(graph_.vertex(TileGraph::start), graph_.vertex(id)) /
                                query_.max_speed * (1 - frame_error);
    if (id == TileGraph::goal) interval_start = std::max(interval_start, query_.earliest_arrival);
    unsafe_.clear();
    traffic_.index().add_unsafe_times(entry.world, query_.collision_radius, interval_start,
                                      unsafe_);
    unsafe_.push_back({traffic_.index().horizon(), infinity});
    merge_intervals(unsafe_);
    for (const Range& unsafe : unsafe_) {
      if (unsafe.low > interval_start) states_.push_back({id, {interval_start, unsafe.low}});
      interval_start = std::max(interval_start, unsafe.high);
    }
    entry.end = states_.size();
    return entry;
  }

  [[nodiscard]] double travel_time(const Point& from, const Point& to) const {
    double inverse_speed = 0;
    for (const double fraction : {0.25, 0.75}) {
      const Pose sample_pose{between(from, to, fraction)};
      inverse_speed += 0.5 / speed_limit_.get_step_limit(sample_pose, sample_pose);
    }
    return distance(from, to) * inverse_speed / query_.speed_fraction;
  }

  [[nodiscard]] double compute_turn_delay(std::size_t id, const Point& step) const {
    if (query_.start_delay == 0 && query_.reversal_delay == 0) return 0;
    const State& state = states_[id];
    const bool is_start = state.arrival.parent == id;
    const Point heading = is_start
                              ? query_.heading
                              : unit(offset(graph_.vertex(states_[state.arrival.parent].vertex),
                                            graph_.vertex(state.vertex)));
    const double turn =
        heading == Point{} ? 0 : std::acos(std::clamp(dot(heading, unit(step)), -1.0, 1.0));
    constexpr double free_turn = tuning::sipp.free_turn;
    return (is_start ? query_.start_delay : 0) +
           query_.reversal_delay * std::max(turn - free_turn, 0.0) / (std::numbers::pi - free_turn);
  }

  /// The vertices must differ, and both be built.
  [[nodiscard]] Edge make_edge(std::size_t id, Id to) const {
    const Id from = states_[id].vertex;
    const double duration = travel_time(graph_.vertex(from), graph_.vertex(to));
    const Point velocity =
        moved({}, offset(vertices_[from].world, vertices_[to].world), 1 / duration);
    return {id,
            {vertices_[from].world, velocity, duration, query_.collision_radius},
            vertices_[to].world,
            states_[id].arrival.time +
                compute_turn_delay(id, offset(graph_.vertex(from), graph_.vertex(to)))};
  }

  /// Makes `edge` the arrival of state `id` if that lowers its cost by more than `gain`, and
  /// returns whether it did. `static_cost` caches the edge's static cost.
  bool relax(const Edge& edge, std::size_t id, std::optional<double>& static_cost, double gain) {
    const State& from = states_[edge.from];
    State& to = states_[id];
    const double duration = edge.sweep.duration;
    Range departures{std::max(edge.earliest_departure, to.safe.low - duration),
                     std::min(from.safe.high, to.safe.high - duration)};
    // A later departure cannot lower the cost, even without exposure to traffic.
    const auto limit_departures = [&](double edge_cost) {
      const double cost_slack = to.arrival.cost - gain - from.arrival.cost - edge_cost;
      departures.high =
          std::min(departures.high, from.arrival.time + cost_slack / query_.max_speed);
      return departures.low <= departures.high;
    };
    if (!limit_departures(
            graph_.cost_field().lower_bound(graph_.vertex(from.vertex), graph_.vertex(to.vertex))))
      return false;
    if (!static_cost) static_cost = graph_.cost(from.vertex, to.vertex);
    if (*static_cost == infinity || !limit_departures(*static_cost)) return false;
    const std::optional<double> departure =
        traffic_.index().find_first_safe_departure(edge.sweep, departures);
    if (!departure) return false;

    const Point& position = edge.sweep.from;
    const double seconds = *departure - from.arrival.time +
                           traffic_.integrate(position, position, query_.exposure_radius,
                                              {from.arrival.time, *departure}, sample_period_) +
                           traffic_.integrate(position, edge.end, query_.exposure_radius,
                                              {*departure, *departure + duration}, sample_period_);
    const double cost = from.arrival.cost + *static_cost + seconds * query_.max_speed;
    if (cost >= to.arrival.cost - gain) return false;
    to.arrival = {cost, *departure + duration, *departure, edge.from};
    return true;
  }

  void try_shortcut(std::size_t id) {
    const std::size_t parent = states_[id].arrival.parent;
    const std::size_t grandparent = states_[parent].arrival.parent;
    const double span =
        distance(graph_.vertex(states_[grandparent].vertex), graph_.vertex(states_[id].vertex));
    const bool is_long = span > tuning::sipp.max_edge_length * graph_.block();
    if (grandparent == parent || span == 0 || is_long) return;
    std::optional<double> static_cost;
    // The negative gain prefers the straight edge at equal cost.
    relax(make_edge(grandparent, states_[id].vertex), id, static_cost, -frame_error);
  }

  void expand(std::size_t id) {
    graph_.neighbours(states_[id].vertex, neighbours_);
    for (const Id other : neighbours_) {
      if (graph_.vertex(other) == graph_.vertex(states_[id].vertex)) continue;
      const Vertex next = vertex(other);
      std::optional<Edge> edge;
      std::optional<double> static_cost;
      for (std::size_t state = next.first; state < next.end; ++state) {
        if (states_[state].is_closed || states_[state].safe.high < states_[id].arrival.time)
          continue;
        if (!edge) edge = make_edge(id, other);
        if (states_[state].safe.low > states_[id].safe.high + edge->sweep.duration) break;
        if (!relax(*edge, state, static_cost, frame_error)) continue;
        const Arrival& arrival = states_[state].arrival;
        const double remaining = query_.heuristic_weight * cost_to_go_.evaluate(other);
        if (remaining < infinity) open_.emplace(arrival.cost + remaining, state);
      }
    }
  }

  [[nodiscard]] Schedule trace_back(std::size_t id) const {
    Schedule schedule;
    for (double departure = states_[id].arrival.time;; id = states_[id].arrival.parent) {
      const Arrival& arrival = states_[id].arrival;
      const Point& position = graph_.vertex(states_[id].vertex);
      const double turning =
          schedule.empty() ? 0 : compute_turn_delay(id, offset(position, schedule.back().position));
      schedule.push_back({position, arrival.time, departure, departure - arrival.time - turning});
      departure = arrival.departure;
      if (arrival.parent == id) return {schedule.rbegin(), schedule.rend()};
    }
  }

  using Entry = std::pair<double, std::size_t>;

  TileGraph& graph_;
  const Grid& grid_;
  CostToGo& cost_to_go_;
  const TrafficCost& traffic_;
  const LocalSpeedLimit& speed_limit_;
  const SippQuery& query_;
  double sample_period_;
  std::vector<Vertex> vertices_;
  std::vector<State> states_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open_;
  std::vector<Id> neighbours_;
  std::vector<Range> unsafe_;
};

}  // namespace

SippResult find_schedule(TileGraph& graph, CostToGo& cost_to_go, const TrafficCost& traffic,
                         const LocalSpeedLimit& speed_limit, const SippQuery& query,
                         const Cancellation& cancellation, SearchLog* log) {
  return SippSearch(graph, cost_to_go, traffic, speed_limit, query).run(cancellation, log);
}

}  // namespace clearway
