#include "planners/stage_recorder.hpp"

#include <utility>

#include "geometry/cell_at.hpp"
#include "smoothing/corner_rounding.hpp"

namespace clearway {

const char* to_string(StageOutcome outcome) {
  return std::array{"used", "discarded", "no_result"}.at(std::to_underlying(outcome));
}

void StageRecorder::discard(std::size_t first, std::size_t end) {
  for (std::size_t i = first; i < end; ++i) {
    StageOutcome& outcome = (*stages_)[i].outcome;
    if (outcome == StageOutcome::used) outcome = StageOutcome::discarded;
  }
}

Attempt::Attempt(StageRecorder& recorder, Fallback fallback)
    : recorder_(recorder),
      first_stage_(recorder.next_index()),
      parent_name_length_(recorder.attempt_.size()) {
  if (recorder.stages_ != nullptr)
    recorder.attempt_.append(parent_name_length_ > 0 ? "/" : "").append(to_string(fallback));
}

StageTimer::StageTimer(StageRecorder& recorder, const char* name)
    : recorder_(recorder), name_(name) {
  if (recorder.stages_ != nullptr) stopwatch_.emplace();
}

StageTimer::~StageTimer() { record(StageOutcome::no_result); }

Stage* StageTimer::record(StageOutcome outcome) {
  if (!stopwatch_) return nullptr;
  const double ms = stopwatch_->milliseconds();
  stopwatch_.reset();
  recorder_.stages_->push_back(
      {.name = name_,
       .attempt = recorder_.attempt_.empty() ? "first" : recorder_.attempt_,
       .leg = recorder_.leg_,
       .outcome = outcome,
       .ms = ms,
       .work = log_.expansions,
       .expansions = recorder_.grid_.to_world(std::move(log_.points))});
  return &recorder_.stages_->back();
}

void StageTimer::set_path(Stage& stage, const Path& path) const {
  const Grid& grid = recorder_.grid_;
  stage.path = grid.to_world(corners(path));
  if (recorder_.cost_field_ != nullptr)
    stage.cost = recorder_.cost_field_->cost(path) * grid.frame().resolution();
}

void StageTimer::set_poses(Stage& stage, std::vector<Pose> poses) const {
  set_path(stage, positions(poses));
  stage.poses = recorder_.grid_.poses_to_world(std::move(poses));
}

void StageTimer::finish(const Path& path) {
  if (Stage* stage = record(StageOutcome::used)) set_path(*stage, path);
}

void StageTimer::finish(const std::vector<Path>& legs) {
  if (Stage* stage = record(StageOutcome::used)) set_path(*stage, join_legs(legs));
}

void StageTimer::finish(const std::vector<Pose>& poses) {
  if (Stage* stage = record(StageOutcome::used)) set_poses(*stage, poses);
}

void StageTimer::finish(const ArcPath& path) {
  Stage* stage = record(StageOutcome::used);
  if (stage == nullptr) return;
  const Shape& shape = recorder_.grid_.shape();
  std::vector<Pose> poses;
  const auto add_pose = [&](const Pose2& pose, const Motion& motion) {
    poses.push_back({clamp_to_map(shape, pose), pose.yaw, motion.direction()});
  };
  Pose2 from = path.start;
  add_pose(from, path.motions.empty() ? Motion{1} : path.motions.front());
  for (const Motion& motion : path.motions) {
    const int step_count = 1 + static_cast<int>(std::max(motion.length() / max_pose_spacing,
                                                         std::abs(motion.turn) / max_pose_turn));
    for (int i = 1; i <= step_count; ++i)
      add_pose(from.advance(motion * (1.0 * i / step_count)), motion);
    from = from.advance(motion);
  }
  set_poses(*stage, std::move(poses));
}

}  // namespace clearway
