#include "clearway_nav2/progress_monitor.hpp"

#include <algorithm>
#include <utility>

#include "clearway/base/value_range.hpp"

namespace clearway_nav2 {

void ProgressConfig::validate() const {
  constexpr auto range = clearway::ValueRange::non_negative();
  range.check("required_movement_radius", required_movement_radius);
  range.check("movement_time_allowance", movement_time_allowance);
  range.check("max_wait", max_wait);
}

bool ProgressMonitor::check(double time, const clearway::Point& position, bool is_waiting) {
  (is_waiting ? wait_time_ : drive_time_) += std::max(time - std::exchange(last_time_, time), 0.0);
  if (!baseline_ || clearway::distance(*baseline_, position) > config_.required_movement_radius) {
    baseline_ = position;
    wait_time_ = drive_time_ = 0;
  }
  return drive_time_ <= config_.movement_time_allowance && wait_time_ <= config_.max_wait;
}

}  // namespace clearway_nav2
