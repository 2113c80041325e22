// pilot in 3D, against pareto and OMPL.
#include "clearway/grid/random.hpp"
#include "clearway/io/map_file.hpp"
#include "cost/cost_field.hpp"
#include "samplers.hpp"
#include "site.hpp"
#include "support/shared_directory.hpp"
#include "workloads.hpp"

namespace clearway::benchmarks {
namespace {

struct FlightWorkload {
  Map map;
  std::vector<Request> requests{};
};

/// Samples `count` distant start and goal cells that a route wide enough for the body connects.
FlightWorkload make_random_requests(Map map, std::size_t count) {
  const Shape& shape = map.shape();
  const Level min_squared_clearance =
      level_above(map.options().robot_radius / map.resolution() + 1.4);
  Random random(2);
  std::vector<Request> requests;
  while (requests.size() < count) {
    const Cell start = shape.cell(random.below(shape.cells()));
    const Cell goal = shape.cell(random.below(shape.cells()));
    if (distance(start, goal) > 0.4 * shape.size(0) &&
        map.widest(start, goal) >= min_squared_clearance)
      requests.push_back({map.grid().to_world(centre(start)), map.grid().to_world(centre(goal))});
  }
  return {std::move(map), requests};
}

FlightWorkload load_rooms() {
  return make_random_requests(Map(make_site(Shape(900, 400, 256)), {.robot_radius = 4.4}), 10);
}

FlightWorkload load_geb079() {
  const auto file = testing::get_shared_directory() / "maps/octomap/geb079.bt";
  return make_random_requests(Map(load_map(file).grid, {.robot_radius = 0.25}), 30);
}

FlightWorkload load_a1() {
  const auto file = testing::get_shared_directory() / "maps/movingai/A1.3dmap";
  FlightWorkload flights{Map(load_map(file, {.cells = true}).grid)};
  const std::vector<StartGoal> all = load_queries(file.string() + ".3dscen", flights.map.grid());
  for (std::size_t i = 0; i < all.size(); i += 100)
    flights.requests.push_back({all[i].start, all[i].goal});
  return flights;
}

/// Uses a new planner, so that no query benefits from a warm cache.
Result plan(const Map& map, const char* name, Request request) {
  request.clearance = default_comfort(map);
  return Planner(map, name).plan(request);
}

/// Returns the cost of the path `cells`, in cells.
double compute_cost(const Map& map, const Path& cells) {
  const DiscChecker checker(map);
  return CostField(checker, {ComfortBand::of(map)}, {}).cost(cells);
}

void compare_with_pareto(benchmark::State& state, FlightWorkload (*load)()) {
  const auto [map, requests] = load();
  const auto count = static_cast<double>(requests.size());
  while (state.KeepRunning()) {
    for (const Request& request : requests) {
      for (const std::string name : {"pilot", "pareto"}) {
        const Result result = plan(map, name.c_str(), request);
        if (!result.found()) return state.SkipWithError(result.message.c_str());
        state.counters[name + "_ms"] += result.plan_ms / count;
        state.counters[name + "_cost"] +=
            compute_cost(map, map.grid().to_cells(result.path)) / count;
      }
    }
  }
}

void compare_with_ompl(benchmark::State& state, FlightWorkload (*load)(), Sampler sampler) {
  constexpr double time_ratio = 10;
  const auto [map, requests] = load();
  std::vector<double> ratios;
  while (state.KeepRunning()) {
    for (const Request& request : requests) {
      const Result result = plan(map, "pilot", request);
      if (!result.found()) return state.SkipWithError(result.message.c_str());
      const Path pilot_path = map.grid().to_cells(result.path);
      const Path ompl_path = plan_with_sampler(sampler, map, pilot_path.front(), pilot_path.back(),
                                               time_ratio * result.plan_ms / 1000);
      if (!ompl_path.empty())
        ratios.push_back(compute_cost(map, ompl_path) / compute_cost(map, pilot_path));
    }
  }
  state.counters["queries"] = static_cast<double>(requests.size());
  state.counters["they_solved"] = static_cast<double>(ratios.size());
  if (ratios.empty()) return;
  std::sort(ratios.begin(), ratios.end());
  state.counters["least_cost_ratio"] = ratios.front();
  state.counters["median_cost_ratio"] = ratios[ratios.size() / 2];
}

}  // namespace

void add_flight_benchmarks() {
  const auto register_once = [](const std::string& name, auto... arguments) {
    benchmark::RegisterBenchmark(name.c_str(), arguments...)
        ->Unit(benchmark::kSecond)
        ->Iterations(1);
  };
  for (const auto& [name, load] :
       {std::pair{"rooms", &load_rooms}, {"geb079", &load_geb079}, {"A1", &load_a1}}) {
    if (load != load_rooms && !std::filesystem::exists(testing::get_shared_directory() / "maps"))
      continue;
    register_once(std::string("flight/pareto/") + name, compare_with_pareto, load);
    if (load == load_a1) continue;
    register_once(std::string("flight/rrt-connect/") + name, compare_with_ompl, load,
                  Sampler::rrt_connect);
    register_once(std::string("flight/bit-star/") + name, compare_with_ompl, load,
                  Sampler::bit_star);
  }
}

}  // namespace clearway::benchmarks
