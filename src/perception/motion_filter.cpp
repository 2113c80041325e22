#include "clearway/perception/motion_filter.hpp"

#include <array>

namespace clearway {
namespace {

/// The Kalman update for a measurement of position or velocity. `covariances` are the measured
/// state's covariances with the position and the velocity.
void apply_measurement(MotionFilter& filter, const Point& innovation,
                       const std::array<double, 2>& covariances, double variance) {
  filter.position = moved(filter.position, innovation, covariances[0] / variance);
  filter.velocity = moved(filter.velocity, innovation, covariances[1] / variance);
  filter.position_variance -= covariances[0] * covariances[0] / variance;
  filter.covariance -= covariances[0] * covariances[1] / variance;
  filter.velocity_variance -= covariances[1] * covariances[1] / variance;
}

}  // namespace

MotionFilter MotionFilter::predict(double new_time, double acceleration_noise) const {
  const double dt = new_time - time;
  MotionFilter next = *this;
  next.position = moved(position, velocity, dt);
  if (dt <= 0) return next;
  const double noise_density = acceleration_noise * acceleration_noise;
  next.position_variance +=
      dt * (2 * covariance + dt * (velocity_variance + dt * noise_density / 3));
  next.covariance += dt * (velocity_variance + dt * noise_density / 2);
  next.velocity_variance += dt * noise_density;
  next.time = new_time;
  return next;
}

void MotionFilter::correct_position(const Point& measured, double measurement_time,
                                    double deviation) {
  const double age = time - measurement_time;
  apply_measurement(*this, offset(position, moved(measured, velocity, age)),
                    {position_variance, covariance},
                    position_variance + deviation * deviation + age * age * velocity_variance);
}

void MotionFilter::correct_velocity(const Point& measured, double deviation) {
  apply_measurement(*this, offset(velocity, measured), {covariance, velocity_variance},
                    velocity_variance + deviation * deviation);
}

}  // namespace clearway
