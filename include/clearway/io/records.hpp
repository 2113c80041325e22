#pragma once

#include "clearway/config/options.hpp"
#include "clearway/io/value.hpp"
#include "clearway/planners/front.hpp"
#include "clearway/scoring/score.hpp"
#include "clearway/simulation/drive.hpp"

// Conversion of results to records, with the keys that the JSON output and Python share.
namespace clearway {

Value to_value(const Point& point, int dims);
Value to_value(const Path& path, int dims);
/// Returns one [position..., yaw, direction] row per pose.
Value poses_value(std::span<const Pose> poses, int dims);
/// Returns one [time, position..., yaw, speed] row per pose.
Value trajectory_value(std::span<const TimedPose> trajectory, int dims);
/// Returns one record per violation: constraint, value, limit, position, time and message.
Value violations_value(std::span<const Violation> violations, int dims,
                       Wording formatter = plain_wording);
/// Returns the limits that are set, keyed by option name.
Record limits_record(const MotionLimits& limits);
/// Parses a list of `dims` numbers. Throws Error, in which `description` names the value.
Point point_from(const Value& value, int dims, std::string_view description);

/// Returns the metrics of `score`. If it is empty, each value is null.
Record metrics_record(const std::optional<Score>& score, int dims);
Record score_record(const Score& score, int dims, Wording formatter = plain_wording);
Record result_record(const Result& result, const std::optional<Score>& score, int dims,
                     Wording formatter = plain_wording);
/// Returns the drive statistics and the result record. The status is gave_up if the robot did not
/// arrive.
Record drive_record(const Drive& drive, const std::optional<Score>& score,
                    Wording formatter = plain_wording);
Record front_record(const FrontPoint& point, bool is_best, int dims);
Record grid_record(const Grid& grid);
/// The field `robot`: its `radius`, `footprint`, `turning_radius`, `reverse` and `holonomic`.
Field robot_field(const MapOptions& options);
Record planner_record(const PlannerInfo& info);
Record option_record(const Option& option);
/// Returns the stages of `result`. The key `won` lists the attempts that produced its path.
Record stages_record(const Result& result, int dims);

}  // namespace clearway
