#pragma once

#include "control/reference_path.hpp"

namespace clearway::control {

/// Converts the RELEASE and LINE_GUIDED zones that a path does not enter to keep-out zones, since
/// the fleet control has granted no access to them.
class ReleaseZones {
 public:
  /// `path_frame` is the pose of the path's frame in the map's.
  Map block_avoided_zones(const Map& map, const InputPath& path, const Pose2& path_frame);

 private:
  /// The last arguments and their result, reused until they change.
  struct Cache {
    Map map;
    InputPath path;
    Pose2 path_frame;
    std::vector<const Zone*> entered_zones;
    Map result;
  };
  std::optional<Cache> cache_;
};

}  // namespace clearway::control
