#pragma once

#include <map>

#include "clearway/perception/laser_scan.hpp"

namespace clearway::control {

/// Checks that every sensor that has given a scan still gives usable ones.
class ScanMonitor {
 public:
  /// Throws Error for an invalid scan, which then counts as a fault of its sensor.
  void add_scan(const LaserScan& scan);
  /// Returns why the robot must brake, or an empty string. `timeout` is in seconds.
  [[nodiscard]] std::string find_fault(double now, double timeout) const;

 private:
  struct Sensor {
    double time = 0;
    bool is_usable = false;
  };
  std::map<std::string, Sensor> sensors_;
};

}  // namespace clearway::control
