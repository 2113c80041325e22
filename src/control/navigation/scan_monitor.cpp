#include "control/navigation/scan_monitor.hpp"

#include <format>

#include "clearway/base/text.hpp"

namespace clearway::control {

void ScanMonitor::add_scan(const LaserScan& scan) {
  Sensor& sensor = sensors_[scan.sensor];
  sensor.is_usable = false;
  scan.validate();
  sensor = {scan.time, scan.is_usable()};
}

std::string ScanMonitor::find_fault(double now, double timeout) const {
  if (sensors_.empty()) return "no scan has been added";
  for (const auto& [name, sensor] : sensors_) {
    const double age = now - sensor.time;
    if (sensor.is_usable && std::abs(age) <= timeout) continue;
    const std::string subject = "the last scan" + (name.empty() ? "" : " of " + in_quotes(name));
    if (!sensor.is_usable) return subject + " is invalid, or has too few valid ranges";
    if (age < 0)
      return std::format("{} is stamped {} s in the future; check that the clocks are synchronised",
                         subject, short_text(-age));
    return std::format("{} is {} s old, but scan_timeout is {} s", subject, short_text(age),
                       short_text(timeout));
  }
  return {};
}

}  // namespace clearway::control
