#pragma once

#include "clearway/metrics/validator.hpp"

// The checks of single constraints, which find_violations() combines.
namespace clearway {

/// Where the body overlaps an obstacle, a keep-out zone or the border, other than while it leaves
/// an overlap that it starts in. The violations have no times.
std::vector<Violation> find_overlaps(const Map& map, std::span<const Pose> poses,
                                     const Constraints& constraints, const Noise& noise,
                                     const Cancellation& cancellation);

/// The limit violations of course.trajectory, including a discontinuity with
/// Constraints::start_motion.
std::vector<Violation> find_limit_violations(const Map& map, const Course& course,
                                             const Constraints& constraints,
                                             const Cancellation& cancellation);

/// The violations of one-way lanes. With `has_yaws`, a robot that starts facing against a lane and
/// cannot turn in place is allowed a distance to turn round.
std::vector<Violation> find_wrong_ways(const Map& map, std::span<const Pose> poses, bool has_yaws,
                                       const Noise& noise, const Cancellation& cancellation);

/// The violation if the first rows of course.trajectory are not continuous with `start` under
/// `limits`.
std::optional<Violation> check_start_motion(const Map& map, const Course& course,
                                            const MotionLimits& limits, const StartMotion& start);

}  // namespace clearway
