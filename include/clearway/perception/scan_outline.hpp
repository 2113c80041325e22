#pragma once

#include "clearway/perception/laser_scan.hpp"

namespace clearway {

/// The geometry of a scan in the world frame, for display.
struct ScanOutline {
  /// The returns in the order of their beams, split into continuous surfaces.
  std::vector<Path> surfaces{};
  /// The polygon that the valid beams sweep.
  Path boundary{};
};

/// `scale` is half a metre in world units. Throws Error for an invalid scan.
ScanOutline make_scan_outline(const LaserScan& scan, double scale = 0.5);

}  // namespace clearway
