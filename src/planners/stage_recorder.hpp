#pragma once

#include "clearway/planners/stage.hpp"
#include "cost/cost_field.hpp"
#include "geometry/arc_path.hpp"
#include "planners/fallbacks.hpp"
#include "search/search_log.hpp"

namespace clearway {

/// The stage indices [first, end) of one attempt.
struct StageRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

/// Records the stages of one query. If `stages` is null, every call is a no-op.
class StageRecorder {
 public:
  /// If non-null, `cost_field` computes Stage::cost. All arguments must outlive the recorder.
  StageRecorder(std::vector<Stage>* stages, const Grid& grid, const CostField* cost_field = nullptr)
      : stages_(stages), grid_(grid), cost_field_(cost_field) {}

  /// Sets Stage::leg for subsequent stages; nullopt means the full path.
  void set_leg(std::optional<std::size_t> leg) { leg_ = leg; }
  /// The index of the next stage. Two such indices delimit an attempt.
  [[nodiscard]] std::size_t next_index() const { return stages_ != nullptr ? stages_->size() : 0; }
  /// The index of the last stage, or 0 if there is none.
  [[nodiscard]] std::size_t last_index() const {
    return std::max<std::size_t>(next_index(), 1) - 1;
  }
  /// Marks the stages in [first, end) as discarded.
  void discard(std::size_t first, std::size_t end);
  /// Discards all stages from `first` on, except those in `selected`.
  void select(std::size_t first, const StageRange& selected) {
    discard(first, selected.first);
    discard(selected.end, next_index());
  }

 private:
  friend class StageTimer;
  friend class Attempt;

  std::vector<Stage>* stages_;
  const Grid& grid_;
  const CostField* cost_field_;
  std::optional<std::size_t> leg_;
  std::string attempt_;
};

/// Times one stage. If it is destroyed before finish(), the stage had no result. Geometry is in
/// cell coordinates.
class StageTimer {
 public:
  StageTimer(StageRecorder& recorder, const char* name);
  StageTimer(const StageTimer&) = delete;
  StageTimer& operator=(const StageTimer&) = delete;
  ~StageTimer();

  /// The log that a search writes to. Null if recording is disabled.
  [[nodiscard]] SearchLog* log() { return stopwatch_ ? &log_ : nullptr; }
  void add_work(std::size_t work) { log_.expansions += work; }

  /// Ends the stage with StageOutcome::used and the given geometry, if any.
  void finish() { record(StageOutcome::used); }
  void finish(const Path& path);
  void finish(const std::vector<Path>& legs);
  void finish(const ArcPath& path);
  void finish(const std::vector<Pose>& poses);

 private:
  /// Appends the stage and stops the stopwatch. Returns null if recording is disabled.
  Stage* record(StageOutcome outcome);
  void set_path(Stage& stage, const Path& path) const;
  void set_poses(Stage& stage, std::vector<Pose> poses) const;

  StageRecorder& recorder_;
  const char* name_;
  /// Set while the stage is running and being recorded.
  std::optional<Stopwatch> stopwatch_;
  SearchLog log_;
};

/// A scope guard that appends `fallback` to Stage::attempt of the stages recorded in its lifetime.
class Attempt {
 public:
  Attempt(StageRecorder& recorder, Fallback fallback);
  Attempt(const Attempt&) = delete;
  Attempt& operator=(const Attempt&) = delete;
  ~Attempt() { recorder_.attempt_.resize(parent_name_length_); }

  /// If `is_selected`, discards the stages from `first_competing_stage` up to this attempt.
  /// Otherwise discards this attempt's stages. Returns `is_selected`.
  bool resolve(bool is_selected, std::size_t first_competing_stage) {
    is_selected ? recorder_.discard(first_competing_stage, first_stage_)
                : recorder_.discard(first_stage_, recorder_.next_index());
    return is_selected;
  }

 private:
  StageRecorder& recorder_;
  std::size_t first_stage_;
  std::size_t parent_name_length_;
};

}  // namespace clearway
