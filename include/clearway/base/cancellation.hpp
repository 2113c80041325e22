#pragma once

#include <chrono>
#include <functional>
#include <limits>
#include <stdexcept>
#include <utility>

namespace clearway {

/// Thrown by Cancellation::check. Planner::plan turns it into a status.
class Interrupted : public std::runtime_error {
 public:
  explicit Interrupted(bool timed_out)
      : std::runtime_error(timed_out ? "timed out" : "cancelled"), timed_out_(timed_out) {}
  [[nodiscard]] bool timed_out() const { return timed_out_; }

 private:
  bool timed_out_;
};

class Stopwatch {
 public:
  [[nodiscard]] double milliseconds() const {
    return std::chrono::duration<double, std::milli>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Interrupts a long computation after a timeout, counted from construction, or when a callback
/// returns true.
class Cancellation {
 public:
  /// An infinite timeout.
  static constexpr double never = std::numeric_limits<double>::infinity();

  Cancellation() = default;
  /// `cancelled` may be called from several threads at once.
  explicit Cancellation(double timeout_seconds, std::function<bool()> cancelled = {})
      : timeout_ms_(timeout_seconds * 1000), cancelled_(std::move(cancelled)) {}

  /// Throws Interrupted if the timeout has expired or the callback returns true.
  void check() const {
    if (cancelled_ && cancelled_()) throw Interrupted(false);
    if (timeout_ms_ != never && stopwatch_.milliseconds() >= timeout_ms_) throw Interrupted(true);
  }
  /// For tight loops: checks on every 256th value of `count`.
  void check_sometimes(std::size_t count) const {
    if (count % 256 == 255) check();
  }

 private:
  Stopwatch stopwatch_;
  double timeout_ms_ = never;
  std::function<bool()> cancelled_;
};

}  // namespace clearway
