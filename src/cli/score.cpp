#include "clearway/io/file.hpp"
#include "clearway/io/records.hpp"
#include "cli/diagnostics.hpp"
#include "cli/grid_text.hpp"
#include "cli/inputs.hpp"
#include "cli/progress.hpp"
#include "cli/score_text.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {
namespace {

std::string format_validation_status(const Score& score, bool checks_limits) {
  if (!score.violations.empty()) {
    // A collision's notice also names the waypoints.
    return format_status(Status::constraint_violated, score.collision
                                                          ? score.collision->notice
                                                          : score.violations.front().notice);
  }
  if (!score.valid()) return "the path leaves a blocked start, and breaks no hard constraint";
  if (score.limit_check && checks_limits) return "valid path, and within the limits";
  return score.drivable ? "valid path, and drivable by this robot" : "valid path";
}

}  // namespace

int run_score(const Options& options) {
  OpenedMap opened_map = open_map(options);
  const Map& map = opened_map.map;
  ScoreOptions score_options = parse_score_options(options);
  score_options.moving = load_moving_obstacles(options, map);
  score_options.max_risk = options.configuration.get<double>("max_risk");
  Scorer scorer(map, score_options);
  const LoadedPath loaded = load_input_path(options.path_file, map, options);
  const Path& path = loaded.path;
  const std::vector<Pose> poses =
      loaded.yaws.empty() ? std::vector<Pose>{} : poses_with(path, loaded.yaws);
  const Trajectory track = loaded.track();
  const MotionLimits& limits = map.options().limits;
  if (track.empty()) limits.require_max_speed();
  if (!limits.max_speed && track.empty() && map.grid().speeds().has_speeds())
    print_diagnostic("warning",
                     "without --max-speed, the cost leaves out the delay in speed zones");
  const Score score = naming(options.path_file, [&] {
    const Progress progress("preparing " + format_grid_size(map.grid()) + " and scoring");
    if (!track.empty()) return scorer.score_track(track, !poses.empty());
    return poses.empty() ? scorer.score(path) : scorer.score_poses(poses);
  });
  const bool is_valid = score.violations.empty();
  const std::string status_text = format_validation_status(score, has_speed_limits(map));
  Record record = score_record(score, map.shape().dims(), format_advice_with_flags);
  record.push_back(robot_field(map.options()));
  print_line(options.json ? to_json(record) : status_text + "\n" + format_score(map, score));
  print_score_diagnostics(score);
  if (options.image) {
    Picture& image = opened_map.image;
    image.title =
        std::filesystem::path(options.path_file).filename().string() + " on " + image.title;
    image.caption = is_valid ? format_score_summary(map, score) : status_text;
    image.paths = {path};
    image.ends = {{path.front(), path.back()}};
    if (score.driving) image.poses = {poses.empty() ? tangent_poses(map, path) : poses};
    image.score = score;
    image.moving = score_options.moving;
    image.trajectory = with_speeds(track);
    save_picture(*options.image, map, image);
  }
  return is_valid ? 0 : 1;
}

}  // namespace clearway::cli
