#include "clearway/perception/scan_outline.hpp"

#include <algorithm>
#include <cmath>

#include "clearway/base/limits.hpp"
#include "perception/range_image.hpp"

namespace clearway {

ScanOutline make_scan_outline(const LaserScan& scan, double scale) {
  scan.validate();
  const perception::RangeImage image(scan, limits::max_coordinate, scale);
  const Pose2 pose = Pose2::create(scan.sensor_pose);
  ScanOutline outline;
  for (const perception::RangeImage::Segment& segment : image.segments()) {
    Path& surface = outline.surfaces.emplace_back();
    for (std::size_t beam = segment.first; beam < segment.end; ++beam)
      surface.push_back(pose.transform(image.get_return(beam)).to_point());
  }
  if (!image.is_full_turn()) outline.boundary.push_back(pose.position.to_point());
  for (std::size_t beam = 0; beam < image.size(); ++beam) {
    const double range = image.get_range(static_cast<std::ptrdiff_t>(beam));
    if (std::isnan(range)) continue;
    outline.boundary.push_back(
        pose.transform(image.direction(beam) * std::min(range, image.max_range())).to_point());
  }
  return outline;
}

}  // namespace clearway
