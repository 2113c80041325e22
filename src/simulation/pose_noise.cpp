#include "clearway/simulation/pose_noise.hpp"

#include "clearway/base/value_range.hpp"

namespace clearway {

PoseNoise::PoseNoise(double deviation, std::uint64_t seed, double correlation_time)
    : deviation_(deviation), correlation_time_(correlation_time), random_(seed) {
  ValueRange::non_negative().check("deviation", deviation);
  ValueRange::positive().check("correlation_time", correlation_time);
}

void PoseNoise::advance(double seconds) {
  const double correlation = std::exp(-seconds / correlation_time_);
  const double step_deviation = deviation_ * std::sqrt(1 - correlation * correlation);
  for (double* error : {&position_error_.x, &position_error_.y, &yaw_error_})
    *error = correlation * *error + step_deviation * random_.normal();
}

}  // namespace clearway
