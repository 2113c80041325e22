#include "control/release_zones.hpp"

#include "clearway/metrics/driving.hpp"
#include "clearway/metrics/zone_check.hpp"
#include "planners/access_zones.hpp"

namespace clearway::control {
namespace {

/// Returns the zones that need access and that the body enters along the path.
std::vector<const Zone*> find_entered_zones(const Map& map, const InputPath& path,
                                            const Pose2& path_frame) {
  std::vector<Pose> poses = path.poses;
  for (Pose& pose : poses) {
    pose.position = path_frame.transform(Vec2::from_point(pose.position)).to_point();
    pose.yaw += path_frame.yaw;
  }
  if (!path.has_headings && !poses.empty()) poses = tangent_poses(map, positions(poses));
  const ZoneCheck check = check_zones(map, poses);
  std::vector<const Zone*> entered;
  for (const Zone& zone : map.grid().zones().all()) {
    if (zone.needs_access() && std::ranges::contains(check.entered, zone.id, &ZoneVisit::id))
      entered.push_back(&zone);
  }
  return entered;
}

}  // namespace

Map ReleaseZones::block_avoided_zones(const Map& map, const InputPath& path,
                                      const Pose2& path_frame) {
  if (!has_access_zones(map)) return map;
  const bool is_same_map = cache_ && cache_->map.is(map);
  if (is_same_map && cache_->path == path && cache_->path_frame.position == path_frame.position &&
      cache_->path_frame.yaw == path_frame.yaw)
    return cache_->result;
  std::vector<const Zone*> entered = find_entered_zones(map, path, path_frame);
  Map result = is_same_map && cache_->entered_zones == entered ? cache_->result
                                                               : close_access_zones(map, entered);
  cache_ = {map, path, path_frame, std::move(entered), result};
  return result;
}

}  // namespace clearway::control
