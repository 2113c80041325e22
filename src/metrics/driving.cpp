#include "clearway/metrics/driving.hpp"

#include <format>

#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"
#include "geometry/tangent_poses.hpp"
#include "metrics/episodes.hpp"
#include "metrics/pose_sequence.hpp"

namespace clearway {
namespace {

// Lengths are in cells.
/// A step below min_step_length has no direction. A run in one gear below min_run_length is jitter
/// at rest.
constexpr double min_step_length = 1e-3;
constexpr double min_run_length = 0.1;
/// Turning and slip are measured over this much travel, so that rounded poses do not fail.
constexpr double min_window = 1;
/// Tolerances for the rounding and sampling of poses.
constexpr double radius_tolerance = 0.02;
constexpr double slip_tolerance = 5 * degree;
constexpr double turn_tolerance = 0.5 * degree;

/// In multiples of a recording's noise: the error that smoothing may leave in a difference, the
/// shortest run, and the window.
constexpr double noise_error = 3;
constexpr double noise_run_length = 5;
constexpr double noise_window = 20;

/// In radians. A window that turns less is straight.
constexpr double min_turn_angle = 1e-6;

/// Prefix sums over the steps up to a pose.
struct PrefixSums {
  double travel = 0;
  double turn = 0;
  /// The travel along the heading, and the lateral travel to its left that the turn does not
  /// account for.
  double longitudinal = 0;
  double lateral = 0;
};

/// Steps in one gear, with the turns in place among and after them.
struct Run {
  std::size_t first = 0;
  std::size_t last = 0;
  Gear gear = Gear::forward;
};

/// Converts the pose indices `first` and `last` to a Range.
Range to_span(std::size_t first, std::size_t last) {
  return {static_cast<double>(first), static_cast<double>(last)};
}

class SteeringChecker {
 public:
  SteeringChecker(const Map& map, std::span<const Pose> poses, const Noise& noise)
      : map_(map),
        robot_(map.world_robot()),
        poses_(poses),
        resolution_(map.resolution()),
        position_error_(noise_error * noise.position / map.resolution()),
        yaw_error_(noise_error * noise.yaw),
        min_run_(std::max(min_run_length, noise_run_length * noise.position / map.resolution())),
        window_(std::max(
            min_window, noise_window * std::max(noise.position, noise.yaw * robot_.turning_radius) /
                            map.resolution())),
        sums_(1) {
    sums_.reserve(poses.size());
    for (std::size_t i = 1; i < poses.size(); ++i) add_step(i);
    end_spin(poses.size() - 1);
    const Run* before = nullptr;
    for (const Run& run : runs_) {
      measure_windows(run);
      const double travel = sums_[run.last].travel - sums_[run.first].travel;
      if (travel < min_run_) continue;
      const double length = travel * map.resolution();
      if (run.gear == Gear::reverse) driving_.reverse_length += length;
      if (run.gear == Gear::reverse && !robot_.may_reverse())
        reversals_.push_back({to_span(run.first, run.last), length, 0, length, run.first});
      if (before != nullptr && before->gear != run.gear && stops_before(run)) ++driving_.cusps;
      before = &run;
    }
  }

  Driving build_result() {
    const auto add_fault = [&](Constraint constraint, const Episode& episode,
                               const std::string& description, const std::string& reason,
                               std::vector<Advice> advice = {}) {
      const Point& position = poses_[episode.index].position;
      driving_.faults.push_back(
          {constraint,
           episode.value,
           episode.limit,
           position,
           {},
           {std::format("the path {} at {}, {}", description, short_text(position, 2), reason),
            std::move(advice)},
           static_cast<double>(episode.index)});
    };
    const auto format_length = [&](double length) {
      return format_distance(map_.grid(), length / resolution_);
    };
    for (const Episode& bend : merge_episodes(std::move(bends_), 0)) {
      add_fault(
          Constraint::turning_radius, bend,
          bend.value == 0 ? "turns in place" : "bends to a radius of " + format_length(bend.value),
          "but the robot's turning radius is " + format_length(bend.limit));
    }
    for (const Episode& slip : merge_episodes(std::move(slips_), 0)) {
      add_fault(Constraint::slip, slip,
                std::format("slips sideways by {:.0f} degrees", slip.value / degree),
                "but the robot is not holonomic");
    }
    for (const Episode& reversal : merge_episodes(std::move(reversals_), 0)) {
      add_fault(Constraint::reversing, reversal, "reverses", "for " + format_length(reversal.value),
                {{Remedy::allow_reversing}});
    }
    driving_.max_slip_deg = std::atan2(max_slip_.y, max_slip_.x) / degree;
    return driving_;
  }

 private:
  [[nodiscard]] Vec2 get_step(std::size_t pose) const {
    return (Vec2::from_point(poses_[pose].position) - Vec2::from_point(poses_[pose - 1].position)) *
           (1 / resolution_);
  }

  void add_step(std::size_t pose) {
    const double turn = get_turn(poses_[pose - 1].yaw, poses_[pose].yaw);
    const Vec2 step =
        get_step(pose).rotate_inverse(Vec2::from_angle(poses_[pose - 1].yaw + turn / 2));
    const double length = step.norm();
    const double lateral = std::max(std::abs(step.y) - length * std::abs(std::sin(turn / 2)), 0.0);
    const PrefixSums last = sums_.back();
    sums_.push_back({last.travel + length, last.turn + turn, last.longitudinal + std::abs(step.x),
                     last.lateral + std::copysign(lateral, step.y)});
    if (length < min_step_length) {
      if (spin_ * turn < 0) end_spin(pose - 1);
      spin_ += turn;
    } else {
      end_spin(pose - 1);
      const Gear gear = to_gear(get_step_direction(step.x, length));
      if (runs_.empty() || runs_.back().gear != gear) runs_.push_back({pose - 1, pose, gear});
    }
    if (!runs_.empty()) runs_.back().last = pose;
  }

  void end_spin(std::size_t pose) {
    if (std::abs(spin_) > turn_tolerance + yaw_error_) {
      driving_.turn_in_place_deg += std::abs(spin_) / degree;
      driving_.min_turning_radius = 0;
      if (robot_.turning_radius > 0)
        bends_.push_back({to_span(pose, pose), 0, robot_.turning_radius, 0, pose});
    }
    spin_ = 0;
  }

  /// A holonomic robot can pass from forward to backward through sideways.
  [[nodiscard]] bool stops_before(const Run& run) const {
    return !robot_.holonomic || get_step(run.first).dot(get_step(run.first + 1)) <= 0;
  }

  void measure_windows(const Run& run) {
    const double slip_slope = std::tan(slip_tolerance + yaw_error_);
    for (std::size_t first = run.first, last = first; first < run.last; ++first) {
      while (last < run.last && sums_[last].travel - sums_[first].travel < window_) ++last;
      const PrefixSums& from = sums_[first];
      const PrefixSums& to = sums_[last];
      const double travel = to.travel - from.travel;
      if (travel < window_ && first > run.first) return;
      const Range span = to_span(first, last);
      const std::size_t middle = (first + last) / 2;

      const double turn = std::abs(to.turn - from.turn);
      if (turn > (travel < window_ ? turn_tolerance : min_turn_angle) + yaw_error_) {
        const double radius = travel / turn * resolution_;
        const double max_radius = (travel + position_error_) / (turn - yaw_error_) * resolution_;
        driving_.min_turning_radius = std::min(driving_.min_turning_radius, radius);
        if (max_radius < (1 - radius_tolerance) * robot_.turning_radius)
          bends_.push_back({span, radius, robot_.turning_radius, -radius, middle});
      }

      const Vec2 slip{to.longitudinal - from.longitudinal, std::abs(to.lateral - from.lateral)};
      if (travel < min_run_) continue;
      if (slip.y * max_slip_.x > max_slip_.y * slip.x) max_slip_ = slip;
      if (!robot_.holonomic && slip.y - position_error_ > slip_slope * slip.x)
        slips_.push_back({span, slip.angle(), slip_tolerance, slip.angle(), middle});
    }
  }

  const Map& map_;
  /// In world units.
  const RobotModel& robot_;
  std::span<const Pose> poses_;
  double resolution_;
  /// In cells and radians.
  double position_error_;
  double yaw_error_;
  double min_run_;
  double window_;
  std::vector<PrefixSums> sums_;
  std::vector<Run> runs_;
  double spin_ = 0;
  /// The longitudinal and lateral travel of the window with the largest slip angle.
  Vec2 max_slip_{1, 0};
  Driving driving_;
  std::vector<Episode> bends_;
  std::vector<Episode> slips_;
  std::vector<Episode> reversals_;
};

}  // namespace

std::vector<Pose> tangent_poses(const Map& map, const Path& path) {
  return compute_tangent_poses(path, map.robot().may_reverse(), map.resolution());
}

Driving check_driving(const Map& map, std::span<const Pose> poses, const Noise& noise) {
  return poses.empty() ? Driving{} : SteeringChecker(map, poses, noise).build_result();
}

}  // namespace clearway
