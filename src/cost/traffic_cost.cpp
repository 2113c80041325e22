#include "cost/traffic_cost.hpp"

#include "base/infinity.hpp"
#include "cost/tuning.hpp"

namespace clearway {

TrafficCost::TrafficCost(const TrafficIndex& index, const CostModel& model, const Frame& frame)
    : index_(index),
      comfort_gap_(frame.length_to_world(model.band.gap())),
      exposure_weight_(comfort_gap_ > 0 ? tuning::traffic_cost.exposure_factor * model.exposure
                                        : 0) {}

TrafficCost::Proximity TrafficCost::evaluate(const Point& position, double radius,
                                             double time) const {
  constexpr auto& params = tuning::traffic_cost;
  double gap = infinity;
  double lead_gap = infinity;
  index_.visit_near(position, {time, time}, [&](const MovingDisc& disc) {
    const Point relative = offset(disc.at(time), position);
    const double contact_distance = radius + disc.radius;
    gap = std::min(gap, norm(relative) - contact_distance);
    if (const double projection = dot(relative, disc.velocity); projection > 0) {
      const double lead =
          std::min(projection / dot(disc.velocity, disc.velocity), params.lead_time);
      lead_gap = std::min(lead_gap, norm(moved(relative, disc.velocity, -lead)) - contact_distance);
    }
    return true;
  });
  const ComfortBand band{0, comfort_gap_};
  const double exposure = band.exposure(gap) +
                          params.close_factor * band.exposure(gap / params.close_fraction) +
                          params.lead_fraction * band.exposure(lead_gap);
  return {gap, exposure_weight_ * exposure};
}

double TrafficCost::integrate(const Point& from, const Point& to, double radius, const Range& times,
                              double period) const {
  const double duration = times.high - times.low;
  if (duration <= 0 || exposure_weight_ == 0) return 0;
  const int samples =
      static_cast<int>(std::min(duration / period, tuning::traffic_cost.max_samples)) + 1;
  double sum = 0;
  for (int i = 0; i < samples; ++i) {
    const double fraction = (i + 0.5) / samples;
    sum += evaluate(between(from, to, fraction), radius, times.low + fraction * duration).weight;
  }
  return sum * duration / samples;
}

}  // namespace clearway
