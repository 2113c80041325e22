#pragma once

#include "clearway/planners/algorithm.hpp"

namespace clearway::testing {

/// An unoptimised, literal implementation of the paper's Algorithms 1 to 3, with a binary heap. The
/// tests compare the real planner with it.
class ReferenceUpp {
 public:
  struct Parameters {
    double alpha = 0.5;
    double beta = 10;
    double radius = 1;
    double epsilon = 0.01;
    bool adapt_alpha = true;
    bool adapt_beta = true;
    double turn_threshold = 180;
    int turn_window = 10;
    int stall_limit = 20;
  };

  /// Algorithm 1. It takes the map's statistics, which have their own test: summed in another
  /// order they would differ in the last bit, and break ties differently.
  ReferenceUpp(const Map& map, const Parameters& parameters);
  /// Algorithm 3. Empty on failure.
  CellPath plan(const Cell& start, const Cell& goal, std::vector<TraceStep>* trace = nullptr) const;

 private:
  struct State;
  void update(State& state, const Cell& cell, const Cell* parent, const Cell& goal) const;
  [[nodiscard]] bool can_step(const Cell& from, const Cell& to) const;

  Shape shape_;
  bool cuts_corners_;
  Parameters parameters_;
  std::vector<std::uint8_t> occupied_;
  std::vector<float> safety_;
  double beta_ = 0;
};

}  // namespace clearway::testing
