#include "cli/view/path_records.hpp"

#include <ranges>

#include "cli/view/closest_pose.hpp"
#include "metrics/path_metrics.hpp"

namespace clearway::cli::view {
namespace {

/// About one sample per pixel of the clearance chart.
constexpr std::size_t profile_sample_count = 400;
/// A recorded path may have a million poses, which would stall the page.
constexpr std::size_t max_pose_count = 20'000;
/// In cells. A smaller error is invisible at any zoom.
constexpr double position_precision_cells = 0.01;
/// In radians.
constexpr double yaw_precision = 0.002;

List make_position_row(const Point& point, double step) {
  return {round_to_step(point[0], step), round_to_step(point[1], step),
          round_to_step(point[2], step)};
}

/// Rows of x, y, z, yaw and direction, without the poses that the page can interpolate linearly.
List make_pose_rows(std::span<const Pose> poses, double step) {
  std::vector<Pose> retained;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const auto has_same_heading = [&](const Pose& other) {
      return other.direction == poses[i].direction &&
             std::abs(other.yaw - poses[i].yaw) < yaw_precision;
    };
    const Point& position = poses[i].position;
    if (i == 0 || i + 1 == poses.size() || !has_same_heading(retained.back()) ||
        !has_same_heading(poses[i + 1]) ||
        distance(position, nearest_on_segment(position, retained.back().position,
                                              poses[i + 1].position)) > step / 10)
      retained.push_back(poses[i]);
  }
  List rows;
  const std::size_t stride = 1 + retained.size() / max_pose_count;
  for (std::size_t i = 0; i < retained.size() + stride - 1; i += stride) {
    const Pose& pose = retained[std::min(i, retained.size() - 1)];
    List row = make_position_row(pose.position, step);
    row.insert(row.end(), {round_to_step(pose.yaw, yaw_precision), pose.direction});
    rows.emplace_back(std::move(row));
  }
  return rows;
}

std::vector<Pose> infer_poses(const Map& map, const Path& path) {
  if (map.shape().dims() == 2) return tangent_poses(map, path);
  std::vector<Pose> poses;
  for (const Point& point : path) poses.push_back({point});
  return poses;
}

Value to_optional_value(const std::optional<Point>& position, int dims) {
  return position ? to_value(*position, dims) : Value();
}

}  // namespace

double round_to_step(double value, double step) {
  const double scale = std::pow(10.0, std::ceil(-std::log10(step)));
  return std::round(value * scale) / scale;
}

std::string format_advice_for_page(const Advice& advice) {
  switch (advice.remedy) {
    case Remedy::allow_unknown:
      return "or tick \"Unknown space is free\"";
    case Remedy::allow_reversing:
      return "if the robot can reverse, tick \"Reverses\"";
    case Remedy::allow_more_time:
      return "start clearway view with a longer --timeout";
    case Remedy::block_border:
      return "--border blocked counts the map's edge as a wall";
    default:
      return {};
  }
}

Record make_track_record(const Map& map, const Path& path, std::span<const Pose> poses,
                         const Score& score) {
  const int dims = map.shape().dims();
  const double step = position_precision_cells * map.resolution();
  List line;
  for (const Point& point : simplify(corners(path), step))
    line.emplace_back(make_position_row(point, step));
  List profile;
  for (const double clearance :
       sample_min_clearance(map, map.grid().to_cells(path), profile_sample_count))
    profile.emplace_back(round_to_step(clearance, step));
  const Violation* violation = score.violations.empty() ? nullptr : &score.violations.front();
  const bool is_rejected = violation != nullptr;
  // The first violation is the message.
  List warnings;
  for (const Violation& other : score.violations | std::views::drop(1))
    warnings.emplace_back(other.notice.text(format_advice_for_page));
  for (const Notice& warning : score.warnings)
    warnings.emplace_back(warning.text(format_advice_for_page));

  Record track = metrics_record(score, dims);
  track.insert(
      track.end(),
      {{"status", to_string(is_rejected ? Status::constraint_violated : Status::found)},
       {"message", is_rejected ? violation->notice.text(format_advice_for_page) : ""},
       {"position", is_rejected ? to_value(violation->position, dims) : Value()},
       {"constraint", is_rejected ? Value(to_string(violation->constraint)) : Value()},
       {"warnings", std::move(warnings)},
       {"line", std::move(line)},
       {"poses",
        poses.empty() ? make_pose_rows(infer_poses(map, path), step) : make_pose_rows(poses, step)},
       {"profile", std::move(profile)},
       {"duration", score.duration},
       {"moving_clearance", score.moving_clearance},
       {"wrong_way_length", score.zones ? Value(score.zones->wrong_way_length) : Value()},
       {"collision_risk", score.risk ? Value(score.risk->probability) : Value()},
       {"riskiest", to_optional_value(score.risk ? score.risk->place : std::nullopt, dims)}});
  return track;
}

Record with_closest_pose(Record track, const Map& map, const Result& result,
                         const Cancellation& cancellation) {
  const auto clearance = std::ranges::find(track, "body_clearance", &Field::key);
  if (!std::isfinite(std::get<double>(clearance->value.data))) return track;
  const Pose pose = find_closest_pose(
      map, result.poses.empty() ? infer_poses(map, result.path) : result.poses, cancellation);
  track.push_back(
      {"closest_pose", List{pose.position[0], pose.position[1], pose.position[2], pose.yaw}});
  return track;
}

Record with_timing(Record track, const Map& map, std::span<const TimedPose> trajectory) {
  if (trajectory.size() < 2) return track;
  const double step = position_precision_cells * map.resolution();
  // In seconds for times, and world units per second for speeds.
  constexpr double timing_precision = 1e-3;
  List rows;
  const std::size_t stride = 1 + trajectory.size() / max_pose_count;
  for (std::size_t i = 0; i < trajectory.size() + stride - 1; i += stride) {
    const TimedPose& pose = trajectory[std::min(i, trajectory.size() - 1)];
    List row = make_position_row(pose.position, step);
    row.insert(row.end(),
               {round_to_step(pose.yaw, yaw_precision), round_to_step(pose.speed, timing_precision),
                round_to_step(pose.time - trajectory[0].time, timing_precision)});
    rows.emplace_back(std::move(row));
  }
  track.push_back({"timed", std::move(rows)});
  return track;
}

Record make_preview_record(const Map& map, const Result& result, const Cancellation& cancellation) {
  Score score =
      measure_path(map, map.grid().to_cells(result.path), {.limits = result.limits}, cancellation);
  score.body_clearance = std::numeric_limits<double>::quiet_NaN();
  score.violations = result.violations;
  if (!result.trajectory.empty()) score.duration = duration(result.trajectory);
  return make_track_record(map, result.path, result.poses, score);
}

Record make_failure_record(Status status, const Notice& notice, int dims) {
  return {{"status", to_string(status)},
          {"message", notice.text(format_advice_for_page)},
          {"position", to_optional_value(notice.place, dims)}};
}

}  // namespace clearway::cli::view
