#pragma once

#include "collision/traffic_index.hpp"
#include "cost/cost_model.hpp"

namespace clearway {

/// The cost of proximity to moving obstacles. It is integrated over time, not length, so waiting
/// near an obstacle has a cost too. In world units. The index must outlive it.
class TrafficCost {
 public:
  /// `frame` converts model.band to world units.
  TrafficCost(const TrafficIndex& index, const CostModel& model, const Frame& frame);

  [[nodiscard]] const TrafficIndex& index() const { return index_; }

  struct Proximity {
    /// The minimum gap to any disc. It may be infinite beyond the index's range.
    double gap;
    /// The additional cost per second, in seconds.
    double weight;
  };
  /// The proximity of a disc of `radius` at `position` and `time`.
  [[nodiscard]] Proximity evaluate(const Point& position, double radius, double time) const;

  /// The integral of the weight on a straight motion, which may be a wait, from samples that are at
  /// most `period` apart.
  [[nodiscard]] double integrate(const Point& from, const Point& to, double radius,
                                 const Range& times, double period) const;

 private:
  const TrafficIndex& index_;
  /// The gap from which there is no exposure.
  double comfort_gap_;
  double exposure_weight_;
};

}  // namespace clearway
