#pragma once

#include "clearway/planners/continuous_algorithm.hpp"
#include "clearway/trajectory/timing.hpp"
#include "planners/stage_recorder.hpp"

namespace clearway {

/// Returns the time-optimal timing of `poses`, which are in world units, and records it as a stage.
inline Timing run_timing_stage(const Map& map, std::span<const Pose> poses,
                               const ContinuousQuery& query, StageRecorder& stages) {
  StageTimer stage(stages, "timing");
  Timing timing =
      time_path(map, poses, query.world.limits, {query.world.start_speed, query.world.start_time},
                query.cancellation());
  stage.add_work(timing.trajectory.size());
  stage.finish();
  return timing;
}

}  // namespace clearway
