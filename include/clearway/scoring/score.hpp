#pragma once

#include "clearway/metrics/score_types.hpp"
#include "clearway/planners/result_validation.hpp"

namespace clearway {

/// Scores any polyline on a map. It owns scratch memory: give each thread its own.
class Scorer {
 public:
  explicit Scorer(Map map, const ScoreOptions& options = {});
  Scorer(Scorer&&) noexcept;
  Scorer& operator=(Scorer&&) noexcept;
  ~Scorer();

  /// `path` is in world units. Throws Error if it is empty, not finite or exceeds the input limits,
  /// and Interrupted if `cancellation` is triggered.
  Score score(const Path& path, const Cancellation& cancellation = {});
  /// score() for poses with headings, on a 2D map.
  Score score_poses(std::span<const Pose> poses, const Cancellation& cancellation = {});
  /// score() for a timed track, which is also checked against the limits. See check_limits().
  Score score_track(std::span<const TimedPose> track, bool has_yaws = true,
                    const Cancellation& cancellation = {});
  /// Scores a result that has a path, without noise estimation. If it begins with an escape from a
  /// blocked start, validity and the OptiSafe metrics apply to the remainder. A result of `pilot`
  /// is scored on the map that `pilot` used.
  Score score(const Result& result, const Cancellation& cancellation = {});

 private:
  struct References;
  /// options_ with absent limits and position error filled from the arguments, and then from the
  /// map.
  [[nodiscard]] ScoreOptions resolve_options(const MotionLimits& limits,
                                             std::optional<double> position_error) const;
  /// Without `has_times`, the times are the rows' indices.
  Score score_recording(Trajectory rows, bool has_times, bool has_yaws,
                        const Cancellation& cancellation);
  Score score_geometry(const Result& result, const ScoreOptions& options,
                       const Cancellation& cancellation);
  Score score_with_references(const Path& path, const ScoreOptions& options,
                              const Cancellation& cancellation);

  Map map_;
  ScoreOptions options_;
  std::unique_ptr<References> references_;
  /// For Map::crossing_soft_cells(), if that is another map.
  std::unique_ptr<Scorer> soft_cell_scorer_;
};

}  // namespace clearway
