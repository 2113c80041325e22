#include "clearway/perception/walker_marks.hpp"

#include "perception/tracked_cells.hpp"
#include "perception/tuning.hpp"

namespace clearway {

void WalkerMarks::update(const DetectionFrame& frame) {
  constexpr auto& config = tuning::pedestrian_cells;
  // The clock has jumped back, as when a simulation restarts.
  const bool is_new_clock =
      !snapshots_.empty() && frame.time < snapshots_.back().time - config.max_history;
  if (is_new_clock) *this = WalkerMarks(scale_);
  tracker_.update(frame);
  if (!snapshots_.empty() && frame.time < snapshots_.back().time + config.snapshot_period) return;
  snapshots_.push_back({frame.time, tracker_.tracks_at(frame.time)});
  while (snapshots_.front().time < frame.time - config.max_history) snapshots_.pop_front();
}

Map WalkerMarks::without_marks(const Map& map, double now,
                               const std::function<bool(const Point&)>& is_sensed,
                               const Cancellation& cancellation) const {
  constexpr auto& config = tuning::pedestrian_cells;
  std::vector<TrackedObstacle> all_tracks = tracker_.tracks_at(now);
  std::vector<TrackedObstacle> stationary_tracks;
  std::ranges::copy_if(all_tracks, std::back_inserter(stationary_tracks),
                       [&](const TrackedObstacle& track) {
                         return norm(track.velocity) < config.standing_speed * scale_;
                       });
  for (const auto& [time, tracks] : snapshots_) {
    if (std::abs(now - time) <= config.max_history)
      all_tracks.insert(all_tracks.end(), tracks.begin(), tracks.end());
  }
  std::vector<Cell> cells;
  std::ranges::set_difference(perception::find_swept_cells(map, all_tracks, scale_),
                              perception::find_swept_cells(map, stationary_tracks, scale_),
                              std::back_inserter(cells));
  if (is_sensed)
    std::erase_if(cells,
                  [&](const Cell& cell) { return !is_sensed(map.grid().to_world(centre(cell))); });
  return perception::clear_cells(map, perception::find_isolated_cells(cells, map.grid()),
                                 cancellation);
}

}  // namespace clearway
