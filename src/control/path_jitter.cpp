#include "control/path_jitter.hpp"

#include "control/tuning.hpp"

namespace clearway::control {
namespace {

/// Consecutive reversals of direction that are at most max_reversal_interval poses apart.
struct ReversalRun {
  /// The indices of the poses at the first and the last reversal.
  std::size_t first;
  std::size_t last;
  /// The number of steps with a reversal at both ends. A planned manoeuvre has almost none.
  int isolated_step_count = 0;
  double max_step = 0;
};

std::vector<ReversalRun> find_reversal_runs(std::span<const Pose> poses, double scale) {
  constexpr auto& config = tuning::path_jitter;
  std::vector<ReversalRun> runs;
  Point before{};
  std::size_t step_count = 0;
  std::size_t reversal_step = 0;
  for (std::size_t i = 0; i + 1 < poses.size(); ++i) {
    const Point after = offset(poses[i].position, poses[i + 1].position);
    if (after == Point{}) continue;
    ++step_count;
    const double step = std::max(norm(before), norm(after));
    if (dot(std::exchange(before, after), after) >= 0 || step > config.max_step * scale) continue;
    const std::size_t interval = step_count - std::exchange(reversal_step, step_count);
    if (runs.empty() || interval > config.max_reversal_interval) runs.push_back({i, i});
    ReversalRun& run = runs.back();
    run.isolated_step_count += interval == 1 ? 1 : 0;
    run.last = i;
    run.max_step = std::max(run.max_step, step);
  }
  return runs;
}

/// A cluster ends before the first pose that is farther than `radius` from its mean.
void collapse_clusters(std::span<Pose> poses, double radius) {
  while (!poses.empty()) {
    Point mean = poses.front().position;
    std::size_t count = 1;
    for (; count < poses.size() && distance(poses[count].position, mean) <= radius; ++count)
      mean = between(mean, poses[count].position, 1 / static_cast<double>(count + 1));
    for (Pose& pose : poses.first(count)) pose.position = mean;
    poses = poses.subspan(count);
  }
}

/// Derives the gear of each pose after the first from its heading and the step to it.
void update_gears(std::span<Pose> poses) {
  for (std::size_t i = 1; i < poses.size(); ++i) {
    const Vec2 step = Vec2::from_point(offset(poses[i - 1].position, poses[i].position));
    poses[i].direction = get_step_direction(step.dot(Vec2::from_angle(poses[i].yaw)), step.norm());
  }
}

}  // namespace

std::vector<Pose> remove_jitter(std::vector<Pose> poses, bool has_headings, double scale) {
  constexpr auto& config = tuning::path_jitter;
  for (const ReversalRun& run : find_reversal_runs(poses, scale)) {
    if (run.isolated_step_count < config.min_isolated_steps) continue;
    collapse_clusters(std::span(poses).first(run.last + 1).subspan(run.first), run.max_step);
    if (has_headings) update_gears(std::span(poses).first(run.last + 2).subspan(run.first - 1));
  }
  return poses;
}

}  // namespace clearway::control
