#pragma once

#include <optional>

#include "perception/range_image.hpp"

namespace clearway::perception {

/// The standard deviations of the relative pose of two scans.
struct PoseError {
  double position = 0;
  double yaw = 0;
};

/// A scan with the normals of its flat, static surfaces.
struct SurfaceScan {
  /// `scale` is half a metre.
  SurfaceScan(RangeImage range_image, double scale);

  RangeImage image;
  /// In the sensor's frame. The zero vector for any other beam.
  std::vector<Vec2> normals;
};

struct Registration {
  /// The pose of the scan's sensor in the reference sensor's frame.
  Pose2 pose;
  PoseError error;
};

/// Point-to-line ICP with projective association. `prior` is from localisation. It is the result if
/// the scans share too few flat surfaces. The result is empty if those do not match.
std::optional<Registration> register_scan(const SurfaceScan& scan, const SurfaceScan& reference,
                                          const Registration& prior, double scale);

}  // namespace clearway::perception
