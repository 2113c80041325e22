#pragma once

#include "clearway/io/records.hpp"

/// Paths as the page draws them: a line, poses for the body, the clearance along it, and metrics.
namespace clearway::cli::view {

/// Rounds `value` to a multiple of the largest power of ten <= `step`, to keep the JSON short.
double round_to_step(double value, double step);

/// Formats `advice` in terms of the page's controls.
std::string format_advice_for_page(const Advice& advice);

/// If `poses` is empty, the headings are the path's tangents.
Record make_track_record(const Map& map, const Path& path, std::span<const Pose> poses,
                         const Score& score);
/// Like make_track_record, without the slow metrics: OptiSafe's references and body clearance.
Record make_preview_record(const Map& map, const Result& result, const Cancellation& cancellation);
Record make_failure_record(Status status, const Notice& notice, int dims);

/// Adds `closest_pose`: the x, y, z and yaw at which the body's clearance is minimal. `result` must
/// be a success. A map without obstacles has no such pose.
Record with_closest_pose(Record track, const Map& map, const Result& result,
                         const Cancellation& cancellation);
/// Adds `timed`: rows of x, y, z, yaw, speed, and the time since the first.
Record with_timing(Record track, const Map& map, std::span<const TimedPose> trajectory);

}  // namespace clearway::cli::view
