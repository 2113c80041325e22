#include <gtest/gtest.h>

#include "support/brute_force.hpp"
#include "support/grids.hpp"
#include "support/reference_upp.hpp"

namespace clearway::testing {
namespace {

void expect_same_search(const Settings& settings, const ReferenceUpp::Parameters& parameters) {
  for_random_queries(120, [&](const Map& map, const Cell& start, const Cell& goal) {
    std::vector<TraceStep> trace;
    const CellPath expected = ReferenceUpp(map, parameters).plan(start, goal, &trace);
    const Result result = Planner(map, "upp", settings)
                              .plan({.start = centre(start), .goal = centre(goal), .trace = true});
    // The trace shows the search also where a disc's path is repaired afterwards.
    ASSERT_TRUE(!is_point_robot(map) || result.path == centres(expected));
    ASSERT_EQ(result.has_path(), !expected.empty());
    if (expected.empty()) return;
    ASSERT_EQ(result.trace.size(), trace.size());
    for (std::size_t i = 0; i < trace.size(); ++i) {
      ASSERT_EQ(result.trace[i].cell, trace[i].cell);
      ASSERT_EQ(result.trace[i].alpha, trace[i].alpha);
      ASSERT_EQ(result.trace[i].beta, trace[i].beta);
    }
  });
}

TEST(Upp, MatchesReferenceImplementation) { expect_same_search({}, {}); }

TEST(Upp, MatchesReferenceWithEitherAdaptationOff) {
  expect_same_search({{"adapt_alpha", "false"}}, {.adapt_alpha = false});
  expect_same_search({{"adapt_beta", "false"}}, {.adapt_beta = false});
}

TEST(Upp, MatchesReferenceWithOtherParameters) {
  expect_same_search({{"alpha", "0.25"},
                      {"beta", "2.5"},
                      {"R", "0.5"},
                      {"epsilon", "0.1"},
                      {"turn_threshold", "20"},
                      {"turn_window", "3"},
                      {"beta_patience", "2"}},
                     {.alpha = 0.25,
                      .beta = 2.5,
                      .radius = 0.5,
                      .epsilon = 0.1,
                      .turn_threshold = 20,
                      .turn_window = 3,
                      .stall_limit = 2});
}

TEST(Upp, KeepsItsHeuristicWithinLemma1) {
  for_random_queries(90, [](const Map& map, const Cell& start, const Cell& goal) {
    const BruteForce brute_force(map);
    const int dims = map.shape().dims();
    const Result result = Planner(map, "upp", {{"R_min", "3"}, {"R_max", "3"}})
                              .plan({.start = centre(start), .goal = centre(goal), .trace = true});
    double max_potential = 0;
    for (int d = 1; d <= 3; ++d)
      max_potential += (std::pow(2 * d + 1, dims) - std::pow(2 * d - 1, dims)) / (d + 0.01);
    for (std::size_t i = 0; i < result.trace.size(); i += 1 + result.trace.size() / 5) {
      const auto& [cell, alpha, beta] = result.trace[i];
      const Point goal_offset = offset(cell, goal);
      const double heuristic =
          alpha * manhattan(cell, goal) +
          (1 - alpha) * std::max({std::abs(goal_offset[0]), std::abs(goal_offset[1]),
                                  std::abs(goal_offset[2])}) +
          beta * map.potential(3, 0.01)->at(cell);
      // The lemma's sqrt(2) is for 2D; the same proof gives sqrt(3) in 3D.
      ASSERT_LE(heuristic,
                std::sqrt(dims) * brute_force.find_shortest_length(cell, goal).value_or(0) +
                    2 * max_potential);
      ASSERT_TRUE(alpha >= 0.05 && alpha <= 0.95 && beta >= 0.1 && beta <= 2);
    }
  });
}

TEST(Upp, RejectsInvalidParameters) {
  const Map map{Grid()};
  for (const Settings& settings : std::vector<Settings>{{{"alpha", "1.5"}},
                                                        {{"R_max", "1e9"}},
                                                        {{"turn_window", "2.5"}},
                                                        {{"beta_min", "3"}},
                                                        {{"gamma", "1"}},
                                                        {{"adapt_beta", "maybe"}},
                                                        {{"beta", "1"}, {"betaBase", "2"}}}) {
    EXPECT_THROW(Planner(map, "upp", settings), Error) << settings.begin()->first;
  }
}

}  // namespace
}  // namespace clearway::testing
