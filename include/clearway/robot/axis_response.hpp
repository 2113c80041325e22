#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace clearway {

/// How one axis of a base responds to its commands: a delay, a static nonlinearity and a
/// first-order lag. The axis is a speed, a turn rate, or a car's steering curvature. The default is
/// an ideal axis.
struct AxisResponse {
  /// In seconds.
  double delay = 0;
  /// The steady-state output per command.
  double gain = 1;
  /// In seconds: the time constant.
  double lag = 0;
  /// A command of a smaller magnitude gives no output.
  double deadband = 0;
  /// Subtracted from a command's magnitude, as by dry friction.
  double friction = 0;
  /// A command of a greater magnitude acts as this one.
  double saturation = std::numeric_limits<double>::infinity();

  /// Returns the steady-state output for `command`.
  [[nodiscard]] double get_steady_output(double command) const {
    const double magnitude = std::abs(command);
    if (magnitude < deadband) return 0;
    return std::copysign(gain * std::max(std::min(magnitude, saturation) - friction, 0.0), command);
  }
  /// Returns the fraction of the remaining error that the lag removes in `seconds`.
  [[nodiscard]] double get_convergence(double seconds) const {
    return lag > 0 ? -std::expm1(-seconds / lag) : 1;
  }

  bool operator==(const AxisResponse&) const = default;
};

/// The axes of a base. For a car, `turn` is the steering curvature.
struct BaseResponse {
  AxisResponse forward{};
  AxisResponse left{};
  AxisResponse turn{};

  bool operator==(const BaseResponse&) const = default;
};

}  // namespace clearway
