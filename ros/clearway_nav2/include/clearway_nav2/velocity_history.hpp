#pragma once

#include <deque>
#include <optional>

#include "clearway/geometry/twist.hpp"

namespace clearway_nav2 {

/// The latest velocities of the odometry, which is not synchronised with the transforms.
class VelocityHistory {
 public:
  struct Sample {
    /// In seconds.
    double time = 0;
    clearway::Twist velocity{};
  };

  /// A sample that is not later than the last one replaces all samples from its time on.
  void add(const Sample& sample);
  /// Returns the velocity interpolated at `time`, or the last sample if that is older. If all
  /// samples are later, the odometry's clock is ahead, and the last velocity is returned at `time`.
  [[nodiscard]] std::optional<Sample> find_sample(double time) const;

 private:
  std::deque<Sample> samples_;
};

}  // namespace clearway_nav2
