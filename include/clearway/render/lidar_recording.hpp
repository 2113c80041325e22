#pragma once

#include <optional>
#include <span>
#include <vector>

#include "clearway/perception/scan_outline.hpp"
#include "clearway/simulation/drive.hpp"

namespace clearway {

/// What a robot perceives and plans during a drive with a lidar, sampled for playback.
class LidarRecording {
 public:
  /// `length` cells along x from `first`, in cell_frame(), that became occupied or free.
  struct CellRun {
    Cell first;
    int length;
    bool is_occupied;
  };
  /// In world units. The polylines are simplified.
  struct Sample {
    double time;
    ScanOutline scan;
    std::vector<TrackedObstacle> tracks;
    Path route;
    ControlStatus status;
    /// Since the previous sample, in the order in which they apply.
    std::vector<CellRun> map_changes;
  };
  /// Beyond this count, the sampling period is doubled.
  static constexpr std::size_t max_samples = 600;

  /// Records a drive on `map`, which the robot starts without if `is_map_unknown`.
  LidarRecording(const Map& map, bool is_map_unknown);
  /// Call it from DriveOptions::observer.
  void add_update(const LidarUpdate& update);

  [[nodiscard]] bool is_map_unknown() const { return is_map_unknown_; }
  [[nodiscard]] std::span<const Sample> samples() const { return samples_; }
  /// The frame of the robot's first map. Later cells may have negative indices.
  [[nodiscard]] const Frame& cell_frame() const { return cell_frame_; }
  /// The bounding box of all map changes, if there are any.
  [[nodiscard]] const std::optional<Box>& changed_box() const { return changed_box_; }

 private:
  std::vector<CellRun> extract_changes(const Grid& grid);
  void drop_alternate_samples();

  bool is_map_unknown_;
  double scale_;
  /// In seconds.
  double period_ = 0.1;
  std::vector<Sample> samples_;
  /// The robot's map at the last sample.
  std::optional<Grid> last_grid_;
  Frame cell_frame_;
  std::optional<Box> changed_box_;
};

}  // namespace clearway
