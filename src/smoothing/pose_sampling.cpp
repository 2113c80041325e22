#include "smoothing/pose_sampling.hpp"

#include <utility>

#include "geometry/cell_at.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

class Sampler {
 public:
  Sampler(const FootprintChecker& body, double spacing, const Cancellation& cancellation)
      : body_(body), spacing_(spacing), cancellation_(cancellation) {}

  void add(const ArcPath& path) {
    motions_ = path.motions;
    poses_ = path.compute_poses();
    if (sampled.poses.empty())
      add(path.start, motions_.empty() ? Gear::forward : motions_[0].gear());
    const bool has_gears = !body_.map().robot().holonomic;
    for (std::size_t first = 0, end = 0; first < motions_.size(); first = end) {
      const auto continues_run = [&](const Motion& next) {
        const Motion& last = motions_[end - 1];
        if (last.is_in_place() || next.is_in_place())
          return last.is_in_place() && next.is_in_place() && last.turn * next.turn > 0;
        return has_gears ? last.gear() == next.gear()
                         : last.forward * next.forward + last.sideways * next.sideways >
                               std::numbers::sqrt2 / 2 * last.length() * next.length();
      };
      for (++end; end < motions_.size() && continues_run(motions_[end]);) ++end;
      sample(first, end);
    }
    sampled.leg_ends.push_back(sampled.poses.size() - 1);
  }

  SampledPath sampled;

 private:
  [[nodiscard]] double count_steps(std::size_t i) const {
    return std::max(motions_[i].length() / spacing_, std::abs(motions_[i].turn) / max_pose_turn);
  }

  void add(const Pose2& pose, Gear gear) {
    sampled.poses.push_back({clamp_to_map(body_.map().shape(), pose), pose.yaw, get_sign(gear)});
  }

  /// Samples the motions in [first, end) evenly. A step across the joint of two motions deviates
  /// slightly from the checked path. If it collides, a pose is added at the joint.
  void sample(std::size_t first, std::size_t end) {
    double total = 0;
    for (std::size_t i = first; i < end; ++i) total += count_steps(i);
    const auto steps = static_cast<std::size_t>(total) + 1;
    const std::size_t initial_size = sampled.poses.size();
    Pose2 last = poses_[first];
    double motion_start = 0;
    for (std::size_t step = 1, i = first; step <= steps; ++step) {
      cancellation_.check_sometimes(step);
      const double progress = total * static_cast<double>(step) / static_cast<double>(steps);
      const std::size_t joint = i + 1;
      while (i + 1 < end && progress > motion_start + count_steps(i))
        motion_start += count_steps(i++);
      const Pose2 next =
          step == steps
              ? poses_[end]
              : poses_[i].advance(motions_[i] * ((progress - motion_start) / count_steps(i)));
      if (i >= joint && !body_.is_motion_free(last, last.get_motion_to(next))) {
        sampled.poses.resize(initial_size);
        sample(first, joint);
        return sample(joint, end);
      }
      add(next, motions_[i].gear());
      last = next;
    }
  }

  const FootprintChecker& body_;
  double spacing_;
  const Cancellation& cancellation_;
  std::span<const Motion> motions_;
  std::vector<Pose2> poses_;
};

}  // namespace

SampledPath sample_poses(const std::vector<ArcPath>& paths, const FootprintChecker& body,
                         const Cancellation& cancellation) {
  double spacing = max_pose_spacing;
  for (const ArcPath& path : paths) {
    for (const Motion& motion : path.motions) {
      if (!motion.is_in_place() && motion.turn != 0)
        spacing = std::min(spacing, max_pose_turn * motion.length() / std::abs(motion.turn));
    }
  }
  if (body.map().robot().holonomic)
    spacing = std::max(spacing, tuning::sampling.min_holonomic_spacing);
  Sampler sampler(body, spacing, cancellation);
  for (const ArcPath& path : paths) sampler.add(path);
  return std::move(sampler.sampled);
}

ArcPath polyline_to_arc_path(const Path& line, std::optional<double> first_yaw,
                             std::optional<double> last_yaw) {
  const std::vector<Vec2> points = to_planar(corners(line));
  const double along = points.size() > 1 ? (points[1] - points[0]).angle() : last_yaw.value_or(0);
  ArcPath path{Pose2::create(points[0], first_yaw.value_or(along))};
  double yaw = path.start.yaw;
  const auto turn_to = [&](double next) {
    const double turn = wrapped_angle(next - std::exchange(yaw, next));
    if (std::abs(turn) > 1e-12) path.motions.push_back({0, 0, turn});
  };
  for (std::size_t i = 1; i < points.size(); ++i) {
    turn_to((points[i] - points[i - 1]).angle());
    path.motions.push_back({(points[i] - points[i - 1]).norm()});
  }
  if (last_yaw) turn_to(*last_yaw);
  return path;
}

}  // namespace clearway
