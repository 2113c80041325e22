// RRT (LaValle 2006), and CBF-RRT (Manjunath and Nguyen 2021), which accepts a step only under a
// second-order control barrier condition.
#include <nanoflann.hpp>

#include "clearway/grid/random.hpp"
#include "clearway/map/line_of_sight.hpp"
#include "planners/builtin.hpp"

namespace clearway {
namespace {

/// The tree's nodes, with a k-d tree over them.
class Tree {
 public:
  Tree(const Cell& root, int dims, int capacity)
      : index_(dims, *this, nanoflann::KDTreeSingleIndexAdaptorParams(10), capacity + 2) {
    add(root, 0);
  }

  void add(const Cell& cell, std::uint32_t parent) {
    const auto node = static_cast<std::uint32_t>(cells_.size());
    cells_.push_back(cell);
    parents_.push_back(parent);
    index_.addPoints(node, node);
  }
  [[nodiscard]] const Cell& cell(std::uint32_t node) const { return cells_[node]; }
  [[nodiscard]] std::uint32_t find_nearest(const Point& point) const {
    std::uint32_t node = 0;
    double squared_distance = 0;
    nanoflann::KNNResultSet<double, std::uint32_t> result(1);
    result.init(&node, &squared_distance);
    index_.findNeighbors(result, point.data(), {});
    return node;
  }
  [[nodiscard]] CellPath trace_path_to_last_node() const {
    CellPath path{cells_.back()};
    for (std::size_t node = cells_.size() - 1; node != 0; node = parents_[node]) {
      path.push_back(cells_[parents_[node]]);
    }
    return {path.rbegin(), path.rend()};
  }

  // The data set interface of nanoflann.
  [[nodiscard]] std::size_t kdtree_get_point_count() const { return cells_.size(); }
  [[nodiscard]] double kdtree_get_pt(std::size_t node, std::size_t axis) const {
    return cells_[node][axis];
  }
  template <typename Bounds>
  bool kdtree_get_bbox(Bounds& /*bounds*/) const {
    return false;
  }

 private:
  CellPath cells_;
  std::vector<std::uint32_t> parents_;
  nanoflann::KDTreeSingleIndexDynamicAdaptor<nanoflann::L2_Simple_Adaptor<double, Tree>, Tree>
      index_;
};

class Rrt : public Algorithm {
 public:
  explicit Rrt(const ParameterValues& values)
      : step_(values.real("step")),
        goal_bias_(values.real("goal_bias")),
        iterations_(values.integer("iterations")) {}

  Route search(const Map& map, const Query& query) final {
    const Shape& shape = map.shape();
    const LineOfSight line_of_sight(map);
    Random random(query.seed);
    Tree tree(query.start, shape.dims(), iterations_);
    for (int iteration = 0; iteration < iterations_; ++iteration) {
      query.cancellation().check_sometimes(iteration);
      Point sample = centre(query.goal);
      if (random.uniform() >= goal_bias_) {
        for (int axis = 0; axis < shape.dims(); ++axis) {
          sample[axis] = random.uniform() * shape.size(axis) - 0.5;
        }
      }
      const std::uint32_t parent = tree.find_nearest(sample);
      const Cell from = tree.cell(parent);
      const double fraction = std::min(step_ / std::max(distance(centre(from), sample), 1.0), 1.0);
      const Cell to = shape.nearest_cell(between(centre(from), sample, fraction));
      if (to == from || !line_of_sight.keeps(from, to, map.min_level()) || !accepts(map, from, to))
        continue;
      tree.add(to, parent);
      if (distance(to, query.goal) <= step_ &&
          line_of_sight.keeps(to, query.goal, map.min_level())) {
        CellPath path = tree.trace_path_to_last_node();
        if (to != query.goal) path.push_back(query.goal);
        return {path};
      }
    }
    return {{}, "its tree did not reach the goal (raise iterations)", {{Remedy::change_seed}}};
  }

 private:
  [[nodiscard]] virtual bool accepts(const Map& /*map*/, const Cell& /*from*/,
                                     const Cell& /*to*/) const {
    return true;
  }

  double step_;
  double goal_bias_;
  int iterations_;
};

/// The barrier is b = D^2 - r^2, with D the clearance and r the robot radius: one function that
/// holds for all obstacles, and also beside long walls.
class CbfRrt final : public Rrt {
 public:
  explicit CbfRrt(const ParameterValues& values)
      : Rrt(values), gain1_(values.real("gamma1")), gain2_(values.real("gamma2")) {}

 private:
  /// b'' + (g1 + g2) b' + g1 g2 b >= 0 at the step's end, for one step per unit of time. The
  /// derivatives come from the parabola through b at its start, middle and end.
  [[nodiscard]] bool accepts(const Map& map, const Cell& from, const Cell& to) const override {
    const ClearanceField& field = map.clearance();
    if (field.at(from) == infinite_level) return true;
    const double radius = map.robot().radius();
    const auto evaluate_barrier = [&](const Cell& cell) {
      return std::pow(clearance_of(field.at(cell)), 2) - radius * radius;
    };
    const double start = evaluate_barrier(from);
    const double middle =
        evaluate_barrier(map.shape().nearest_cell(between(centre(from), centre(to), 0.5)));
    const double end = evaluate_barrier(to);
    const double rate = start - 4 * middle + 3 * end;
    const double acceleration = 4 * (start - 2 * middle + end);
    return acceleration + (gain1_ + gain2_) * rate + gain1_ * gain2_ * end >= 0;
  }

  double gain1_;
  double gain2_;
};

}  // namespace

PlannerInfo get_rrt_info() {
  return {.name = "rrt",
          .summary = "Baseline: a rapidly-exploring random tree (LaValle 2006)",
          .parameters = {Parameter::real("step", 7, 1, 1e6, "Maximum step length, in cells",
                                         "stepSize"),
                         Parameter::real("goal_bias", 0.05, 0, 1,
                                         "Fraction of samples taken at the goal", "goalSampleRate"),
                         Parameter::integer("iterations", 10000, 1, 10000000,
                                            "Samples before it gives up", "maxIter")},
          .create = create_algorithm<Rrt>,
          .complete = false};
}

PlannerInfo get_cbf_rrt_info() {
  PlannerInfo info = get_rrt_info();
  info.name = "cbf-rrt";
  info.alias = "CBFRRT";
  info.summary = "Baseline: RRT under a control barrier function (Manjunath and Nguyen 2021)";
  info.parameters.push_back(Parameter::real("gamma1", 2, 0, 1000, "First gain of the barrier"));
  info.parameters.push_back(Parameter::real("gamma2", 2, 0, 1000, "Second gain of the barrier"));
  info.create = create_algorithm<CbfRrt>;
  return info;
}

}  // namespace clearway
