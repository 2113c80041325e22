#include "clearway/perception/scan_tracker.hpp"

#include <utility>

#include "base/infinity.hpp"
#include "perception/object_track.hpp"
#include "perception/tuning.hpp"

namespace clearway {

using perception::ObjectTrack;
using perception::ObjectView;
using perception::ReturnCluster;
using perception::ScanHistory;

class ScanTracker::Impl {
 public:
  explicit Impl(double scale) : detection_tracker(scale), scale_(scale) {}

  ScanMotion add_scan(const LaserScan& scan) {
    // The clock has jumped back, as when a simulation restarts.
    if (scan.time < std::exchange(last_time_, scan.time) - tuning::scan_tracker.max_lateness) {
      histories_.clear();
      tracks.clear();
    }
    ScanHistory& history = select_history(scan);
    const Pose2 frame_change = history.add_scan(scan, get_min_error_factor());
    // All sensors share the localisation error, so it must be applied only once.
    if (&history == &histories_.front()) {
      for (ObjectTrack& track : tracks) track.transform(frame_change);
    }
    std::erase_if(tracks, [&](const ObjectTrack& track) { return track.has_expired(scan.time); });

    const std::vector<ReturnCluster> clusters = find_clusters(history, scale_);
    std::vector<ObjectView> views = associate(clusters, scan.time);
    merge_duplicates(views, scan.time);
    ScanMotion motion{std::vector<bool>(scan.ranges.size())};
    for (std::size_t i = 0; i < views.size(); ++i) {
      if (i == tracks.size())
        tracks.emplace_back(next_number_++, views[i], history, scale_);
      else if (views[i].clusters.empty())
        tracks[i].record_miss(history);
      else
        tracks[i].update(views[i], history);
      if (!tracks[i].is_moving()) continue;
      if (!views[i].clusters.empty()) last_motion_time = scan.time;
      tracks[i].extract_mapped_returns(motion.earlier_returns);
      for (const ReturnCluster* cluster : views[i].clusters)
        std::fill_n(motion.is_moving.begin() + static_cast<std::ptrdiff_t>(cluster->first_beam),
                    cluster->points.size(), true);
    }
    history.exclude_beams(motion.is_moving);
    return motion;
  }

  Tracker detection_tracker;
  double last_motion_time = -infinity;
  /// Oldest first.
  std::vector<ObjectTrack> tracks;

 private:
  /// A crowd hides the walls that would show the localisation error. A missed person is then far
  /// more likely than a false track, so the measured error is assumed instead of the default.
  [[nodiscard]] double get_min_error_factor() const {
    constexpr auto& config = tuning::scan_tracker;
    const auto moving_count = std::ranges::count_if(
        tracks, [](const ObjectTrack& track) { return track.is_moving() && track.is_isolated(); });
    return std::clamp(config.crowd_size / std::max(static_cast<double>(moving_count), 1.0),
                      config.min_error_factor, 1.0);
  }

  ScanHistory& select_history(const LaserScan& scan) {
    std::erase_if(histories_, [&](const ScanHistory& history) {
      return scan.time - history.last_time() > tuning::scan_history.max_age;
    });
    for (ScanHistory& history : histories_) {
      if (history.is_continued_by(scan)) return history;
    }
    if (histories_.size() == tuning::scan_tracker.max_sensors) histories_.pop_back();
    return histories_.emplace_back(scale_);
  }

  /// Returns a view for each track, which may be empty, followed by the views of new objects.
  [[nodiscard]] std::vector<ObjectView> associate(std::span<const ReturnCluster> clusters,
                                                  double time) const {
    constexpr auto& config = tuning::scan_tracker;
    struct Match {
      /// Background is matched last. A moving track takes it only if it has no other cluster.
      bool is_fallback;
      double cost;
      std::size_t track;
      std::size_t cluster;
    };
    std::vector<Match> matches;
    for (std::size_t i = 0; i < tracks.size(); ++i) {
      const ObjectTrack& track = tracks[i];
      const MotionFilter prediction = track.predict(time);
      const double radius = std::max(track.extent(), config.min_gate * scale_);
      const double gate = radius + std::min(config.gate * std::sqrt(prediction.position_variance),
                                            config.max_gate_growth * scale_);
      const double variance = prediction.position_variance + radius * radius / 4;
      // Twice the negative log likelihood.
      const double base_cost =
          2 * std::log(variance) + (track.is_confirmed() ? 0 : config.tentative_cost);
      for (std::size_t k = 0; k < clusters.size(); ++k) {
        const ReturnCluster& cluster = clusters[k];
        const double squared_distance =
            (cluster.circle.centre - Vec2::from_point(prediction.position)).squared_norm();
        if (squared_distance > gate * gate) continue;
        if (cluster.is_background &&
            (squared_distance > radius * radius ||
             cluster.circle.radius > config.max_growth * radius ||
             !(cluster.is_isolated || (track.is_confirmed() && track.may_be_at_rest()))))
          continue;
        const bool is_fallback =
            cluster.is_background && !(track.is_confirmed() && track.may_be_at_rest());
        matches.push_back({is_fallback, squared_distance / variance + base_cost, i, k});
      }
    }
    std::ranges::stable_sort(
        matches, {}, [](const Match& match) { return std::pair(match.is_fallback, match.cost); });

    std::vector<ObjectView> views(tracks.size());
    std::vector<bool> is_assigned(clusters.size());
    for (const auto& [is_fallback, cost, track, cluster] : matches) {
      if (!is_assigned[cluster] &&
          (!is_fallback || tracks[track].may_be_at_rest() || views[track].clusters.empty()))
        is_assigned[cluster] =
            views[track].try_add(clusters[cluster], tracks[track].extent(), scale_);
    }
    for (std::size_t k = 0; k < clusters.size() && views.size() < config.max_tracks; ++k) {
      if (is_assigned[k] || (clusters[k].is_background && !clusters[k].is_isolated)) continue;
      const auto accepts = [&](ObjectView& view) { return view.try_add(clusters[k], 0, scale_); };
      if (std::ranges::none_of(std::span(views).subspan(tracks.size()), accepts))
        accepts(views.emplace_back());
    }
    return views;
  }

  /// Merges the tracks that have one leg each, or parts of one object.
  void merge_duplicates(std::vector<ObjectView>& views, double time) {
    constexpr auto& config = tuning::scan_tracker;
    const auto is_duplicate = [&](std::size_t first, std::size_t second) {
      const perception::Circle& a = views[first].circle;
      const perception::Circle& b = views[second].circle;
      if (views[second].clusters.empty() ||
          (a.centre - b.centre).norm() + a.radius + b.radius >
              2 * std::max(config.max_merged_radius * scale_, tracks[first].extent()))
        return false;
      return !tracks[second].is_confirmed() ||
             distance(tracks[first].predict(time).velocity, tracks[second].predict(time).velocity) <
                 config.max_merged_speed * scale_;
    };
    for (std::size_t first = 0; first < tracks.size(); ++first) {
      if (!tracks[first].is_confirmed() || views[first].clusters.empty()) continue;
      for (std::size_t second = tracks.size(); second-- > 0;) {
        if (second == first || (second < first && tracks[second].is_confirmed()) ||
            !is_duplicate(first, second))
          continue;
        for (const ReturnCluster* cluster : views[second].clusters)
          views[first].try_add(*cluster, infinity, scale_);
        tracks[first].adopt_mapped_returns(tracks[second]);
        tracks.erase(tracks.begin() + static_cast<std::ptrdiff_t>(second));
        views.erase(views.begin() + static_cast<std::ptrdiff_t>(second));
        if (second < first) --first;
      }
    }
  }

  double scale_;
  double last_time_ = -infinity;
  std::uint64_t next_number_ = first_track_number;
  /// One for each sensor.
  std::vector<ScanHistory> histories_;
};

ScanTracker::ScanTracker(double scale) : impl_(std::make_unique<Impl>(scale)) {}
ScanTracker::ScanTracker(ScanTracker&&) noexcept = default;
ScanTracker& ScanTracker::operator=(ScanTracker&&) noexcept = default;
ScanTracker::~ScanTracker() = default;

ScanMotion ScanTracker::add_scan(const LaserScan& scan) {
  scan.validate();
  return impl_->add_scan(scan);
}

void ScanTracker::add_detections(const DetectionFrame& frame) {
  impl_->detection_tracker.update(frame);
}

std::vector<TrackedObstacle> ScanTracker::tracks_at(double time) const {
  std::vector<TrackedObstacle> discs;
  for (const ObjectTrack& track : impl_->tracks) {
    if (track.is_confirmed() && !track.has_expired(time)) track.append_discs(time, discs);
  }
  return fuse_tracks(std::move(discs), impl_->detection_tracker.tracks_at(time));
}

Path ScanTracker::find_bystanders(double time) const {
  Path positions;
  constexpr auto& config = tuning::scan_tracker;
  const bool has_movers = std::abs(time - impl_->last_motion_time) <= config.crowd_memory;
  for (const ObjectTrack& track : impl_->tracks) {
    if (track.may_be_bystander() && !track.has_expired(time) &&
        (has_movers || time - track.first_time() < config.confirmation_time))
      positions.push_back(track.predict(time).position);
  }
  return positions;
}

}  // namespace clearway
