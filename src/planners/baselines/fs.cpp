// The FS Planner (Cobano, Merino and Caballero 2025): a best-first search whose edges cost their
// length plus cw / (mean clearance * length + epsilon), and which expands only the neighbours best
// aligned with the goal and the safest direction.
//
// As published it is Lazy Theta*, in which a long edge incurs the clearance cost only once. The
// program that produced the tables of Arora et al. links a cell to its grandparent only if that is
// nearer than its parent. It thus incurs the cost at every step, and keeps far more clearance.
#include "clearway/geometry/path.hpp"
#include "clearway/map/line_of_sight.hpp"
#include "planners/builtin.hpp"
#include "search/grid/best_first.hpp"

namespace clearway {
namespace {

class Fs final : public Algorithm {
 public:
  explicit Fs(const ParameterValues& values)
      : weight_(values.real("cw")),
        epsilon_(values.real("epsilon")),
        neighbour_count_(values.integer("neighbours")) {}

  Route search(const Map& map, const Query& query) override {
    if (LineOfSight(map).keeps(query.start, query.goal, map.min_level()))
      return {{query.start, query.goal}};
    CellPath path = map.shape().dims() == 2 ? run<2>(map, query) : run<3>(map, query);
    return {std::move(path),
            "the neighbours that it expands do not lead to the goal (raise neighbours)"};
  }

 private:
  struct Link {
    double cost;
    std::uint32_t parent;
  };

  [[nodiscard]] double compute_edge_cost(const LineOfSight& line_of_sight, const Cell& a,
                                         const Cell& b) const {
    const double length = distance(a, b);
    return length +
           weight_ /
               ((line_of_sight.clearance(a) + line_of_sight.clearance(b)) / 2 * length + epsilon_);
  }

  /// Returns the neighbour in `legal_mask` with the highest clearance gain per unit length.
  template <int Dim>
  [[nodiscard]] static Cell find_steepest_ascent(std::uint32_t legal_mask,
                                                 const LineOfSight& line_of_sight,
                                                 const Cell& cell) {
    Cell best = cell;
    double max_slope = -std::numeric_limits<double>::infinity();
    for (; legal_mask != 0; legal_mask &= legal_mask - 1) {
      const Move& move = moves<Dim>[std::countr_zero(legal_mask)];
      const Cell next = moved(cell, move.step);
      const double slope =
          (line_of_sight.clearance(next) - line_of_sight.clearance(cell)) / exact_steps[move.axes];
      if (slope > max_slope) best = next;
      max_slope = std::max(max_slope, slope);
    }
    return best;
  }

  /// Returns the moves in `legal_mask` that are best aligned with the sum of the unit vectors
  /// towards `goal` and towards the safest neighbour.
  template <int Dim>
  [[nodiscard]] std::uint32_t select_preferred_moves(std::uint32_t legal_mask,
                                                     const LineOfSight& line_of_sight,
                                                     const Cell& cell, const Cell& goal) const {
    const Cell safest = find_steepest_ascent<Dim>(legal_mask, line_of_sight, cell);
    const Point direction = moved(unit(offset(cell, goal)), unit(offset(cell, safest)), 1);
    std::array<std::pair<double, int>, move_count<Dim>> ranked{};
    int count = 0;
    for (; legal_mask != 0; legal_mask &= legal_mask - 1) {
      const Move& move = moves<Dim>[std::countr_zero(legal_mask)];
      ranked[count++] = {-dot(direction, centre(move.step)) / exact_steps[move.axes],
                         std::countr_zero(legal_mask)};
    }
    const int selected_count = std::min(count, neighbour_count_);
    std::partial_sort(ranked.begin(), ranked.begin() + selected_count, ranked.begin() + count);
    std::uint32_t selected_moves = 0;
    for (int i = 0; i < selected_count; ++i) selected_moves |= 1U << ranked[i].second;
    return selected_moves;
  }

  template <int Dim>
  CellPath run(const Map& map, const Query& query) {
    const Shape& shape = map.shape();
    const LineOfSight line_of_sight(map);
    const LegalMoves<Dim> legal_moves(map, map.min_level());
    nodes_.reset(shape, query.cancellation());
    open_.reset(SearchPolicy::buckets_per_unit);
    links_.reserve(shape.cells());
    Link* links = links_.data();
    const auto get_index = [&](const Cell& cell) {
      return static_cast<std::uint32_t>(shape.index(cell));
    };
    const auto relax = [&](const Cell& cell, const Link& link) {
      const std::uint32_t index = get_index(cell);
      const NodeStore::Key key =
          link.cost > 0 ? NodeStore::encode_key(link.cost) : NodeStore::start_key();
      if (key <= nodes_.keys()[index]) return;
      nodes_.set(index, key);
      links[index] = link;
      open_.push({link.cost + distance(cell, query.goal), -link.cost, index});
    };
    const auto link_via = [&](std::uint32_t parent, const Cell& cell) {
      return Link{
          links[parent].cost + compute_edge_cost(line_of_sight, nodes_.cell<Dim>(parent), cell),
          parent};
    };
    const auto filter_open_moves = [&](std::uint32_t legal_mask, const Cell& cell) {
      for (std::uint32_t remaining_moves = legal_mask; remaining_moves != 0;
           remaining_moves &= remaining_moves - 1) {
        const int move = std::countr_zero(remaining_moves);
        if (nodes_.is_closed(get_index(moved(cell, moves<Dim>[move].step))))
          legal_mask &= ~(1U << move);
      }
      return legal_mask;
    };

    relax(query.start, {0, get_index(query.start)});
    const auto is_closed = [&](const OpenList::Entry& entry) { return nodes_.is_closed(entry.id); };
    OpenList::Entry entry{};
    for (std::size_t count = 0; open_.pop(entry, is_closed); ++count) {
      query.cancellation().check_sometimes(count);
      const Cell cell = nodes_.cell<Dim>(entry.id);
      const Link& link = links[entry.id];
      nodes_.close(entry.id);
      if (cell == query.goal) {
        CellPath path{cell};
        while (path.back() != query.start) {
          path.push_back(nodes_.cell<Dim>(links[get_index(path.back())].parent));
        }
        std::reverse(path.begin(), path.end());
        return corners(path);
      }
      const std::uint32_t candidates =
          filter_open_moves(legal_moves.from(cell, line_of_sight.level(cell)), cell);
      const Cell parent = nodes_.cell<Dim>(link.parent);
      for (std::uint32_t remaining_moves =
               select_preferred_moves<Dim>(candidates, line_of_sight, cell, query.goal);
           remaining_moves != 0; remaining_moves &= remaining_moves - 1) {
        const Cell next = moved(cell, moves<Dim>[std::countr_zero(remaining_moves)].step);
        const bool skips_cell = distance(parent, next) < distance(cell, next) &&
                                line_of_sight.keeps(parent, next, map.min_level());
        relax(next, link_via(skips_cell ? link.parent : entry.id, next));
      }
    }
    return {};
  }

  double weight_;
  double epsilon_;
  int neighbour_count_;
  NodeStore nodes_;
  LazyArray<Link> links_;
  OpenList open_;
};

}  // namespace

PlannerInfo get_fs_info() {
  return {.name = "fs",
          .summary = "Baseline: A* with a clearance cost and few neighbours (Cobano 2025)",
          .parameters = {Parameter::real("cw", 1, 0, 1e6, "Weight of the clearance cost"),
                         Parameter::real("epsilon", 0.01, 1e-12, 1000, "Keeps the division finite"),
                         Parameter::integer("neighbours", 5, 1, 26, "Neighbours expanded per cell",
                                            "maxNeigh")},
          .create = create_algorithm<Fs>,
          .complete = false,
          .alias = "FSPlanner"};
}

}  // namespace clearway
