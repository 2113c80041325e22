// SDF-A* (Wang et al. 2023): A* that penalises steps along the gradient of the clearance field D,
// with priority g + g (k1 + s) + (k2 + s) * Manhattan distance.
#include "clearway/map/line_of_sight.hpp"
#include "planners/baselines/clearance_gradient.hpp"
#include "planners/builtin.hpp"
#include "search/grid/best_first.hpp"

namespace clearway {
namespace {

struct SdfPolicy : SearchPolicy {
  static constexpr double buckets_per_unit = 4;
  LineOfSight line_of_sight;
  Cell goal;
  double k1;
  double k2;

  [[nodiscard]] double priority(const Cell& cell, double cost, const Move* move) const {
    const double s = move == nullptr ? 0 : compute_steepness(cell, *move);
    return cost + cost * (k1 + s) + (k2 + s) * manhattan(cell, goal);
  }

  [[nodiscard]] double compute_steepness(const Cell& cell, const Move& move) const {
    const Point gradient = compute_clearance_gradient(line_of_sight, cell);
    const double max_component =
        std::max({std::abs(gradient[0]), std::abs(gradient[1]), std::abs(gradient[2])});
    if (max_component == 0) return 0;
    return std::abs(dot(gradient, centre(move.step))) / (exact_steps[move.axes] * max_component);
  }
};

class SdfAStar final : public Algorithm {
 public:
  explicit SdfAStar(const ParameterValues& values)
      : k1_(values.real("k1")), k2_(values.real("k2")) {}

  Route search(const Map& map, const Query& query) override {
    SdfPolicy policy{{}, LineOfSight(map), query.goal, k1_, k2_};
    return {search_best_first({map, query.start, query.goal, map.min_level(), query.cancellation()},
                              policy, space_)};
  }

 private:
  double k1_;
  double k2_;
  SearchSpace space_;
};

}  // namespace

PlannerInfo get_sdf_astar_info() {
  return {.name = "sdf-astar",
          .summary = "Baseline: A* that follows contours of the clearance field (Wang 2023)",
          .parameters = {Parameter::real("k1", 5, 0, 1000, "Weight of the cost so far"),
                         Parameter::real("k2", 5, 0, 1000, "Weight of the distance to the goal")},
          .create = create_algorithm<SdfAStar>,
          .alias = "SDFAStar"};
}

}  // namespace clearway
