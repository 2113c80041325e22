#include <format>
#include <functional>

#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"
#include "clearway/io/records.hpp"
#include "clearway/io/trajectory_file.hpp"
#include "cli/diagnostics.hpp"
#include "cli/inputs.hpp"
#include "cli/interrupts.hpp"
#include "cli/progress.hpp"
#include "cli/robot_text.hpp"
#include "cli/score_text.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {
namespace {

/// One line with the outcome and the moving clearance.
std::string format_drive_summary(const Map& map, const Drive& outcome,
                                 const std::optional<Score>& score) {
  if (!score)
    return std::format("{}: {}", to_string(outcome.result.status),
                       outcome.result.notice.text(format_advice_with_flags));
  std::string line = outcome.arrived ? std::format("arrived after {:.2f} s and {}",
                                                   duration(outcome.result.trajectory),
                                                   format_distance(map, score->length))
                                     : outcome.message;
  if (!outcome.result.found())
    return std::format("{}: {}; {}", to_string(outcome.result.status),
                       outcome.result.notice.text(format_advice_with_flags), line);
  if (std::isfinite(score->moving_clearance))
    line += ", moving clearance " + format_distance(map, score->moving_clearance);
  return line;
}

std::string format_sensing(const Options& options) {
  return options.configuration.is_enabled("unknown_map") ? "a lidar and no map"
                                                         : "a lidar and the map";
}

std::string format_drive_report(const Options& options, const OpenedMap& opened_map,
                                const Drive& outcome, const Score& score) {
  const std::string robot = format_robot(options, opened_map);
  return std::format(
      "drive      {}\n{}{}limits     {}\n{}\ntime       {:.2f} ms for {} plans; {} updates took "
      "{:.3f} ms at the median and {:.3f} ms at most",
      format_drive_summary(opened_map.map, outcome, score),
      robot.empty() ? "" : "robot      " + robot + "\n",
      options.configuration.is_enabled("lidar") ? "sensing    " + format_sensing(options) + "\n"
                                                : "",
      format_limits(opened_map), format_score(opened_map.map, score), outcome.result.plan_ms,
      outcome.plans, outcome.update_ms.size(), outcome.update_quantile(0.5),
      outcome.update_quantile(1));
}

/// Prints each drive, and collects the data for --output and --image.
class DriveReport {
 public:
  DriveReport(const Options& options, const OpenedMap& opened_map)
      : options_(options),
        opened_map_(opened_map),
        image_(opened_map.image),
        scorer_(opened_map.map, {}),
        format_(trajectory_format_of(options.output.value_or(""))) {
    const bool supports_multiple =
        format_ == TrajectoryFormat::csv || format_ == TrajectoryFormat::json;
    if (!supports_multiple && (options.queries || format_ != TrajectoryFormat::tum))
      throw Error("drives are saved as .csv or .json, and a single one also as .tum");
  }

  /// Returns a DriveOptions::observer that records a single drive for the image.
  auto make_observer(bool is_map_unknown) {
    return std::bind_front(&LidarRecording::add_update,
                           &image_.lidar.emplace(opened_map_.map, is_map_unknown));
  }

  void add(const Request& request, const Drive& outcome) {
    const Map& map = opened_map_.map;
    const Result& result = outcome.result;
    std::optional<Score> score;
    if (result.has_path())
      score = run_with_progress("scoring the drive", [&] { return scorer_.score(result); });
    const std::string line = format_drive_summary(map, outcome, score);
    const std::size_t query_index = trajectories_.size();
    if (options_.json) {
      Record record = drive_record(outcome, score, format_advice_with_flags);
      record.push_back(robot_field(map.options()));
      print_line(to_json(record));
    } else if (options_.queries) {
      print_line(std::format("{}: {}", query_index, line));
    } else {
      print_line(score ? format_drive_report(options_, opened_map_, outcome, *score) : line);
    }
    if (score)
      print_score_diagnostics(*score,
                              options_.queries ? std::format("query {}: ", query_index) : "");
    arrival_count_ += outcome.arrived ? 1 : 0;
    violation_count_ += result.status == Status::constraint_violated ? 1 : 0;
    trajectories_.push_back(result.found() ? result.trajectory : Trajectory{});

    image_.paths.push_back(result.path);
    if (!map.robot().is_heading_independent()) image_.poses.push_back(result.poses);
    if (map.grid().covers({request.start, request.goal}))
      image_.ends.emplace_back(request.start, request.goal);
    if (options_.queries) return;
    if (options_.output && result.found())
      write_file(*options_.output, trajectory_text(map, result, format_).text);
    if (image_.lidar && image_.lidar->samples().empty()) image_.lidar.reset();
    image_.caption = line;
    image_.trajectory = result.trajectory;
    image_.moving = request.moving;
    image_.score = std::move(score);
  }

  int finish() {
    if (options_.queries) {
      image_.caption = std::format("{} of {} drives arrived, and {} violated a hard constraint",
                                   arrival_count_, trajectories_.size(), violation_count_);
      print_diagnostic("note", image_.caption);
      if (options_.output)
        write_file(*options_.output,
                   numbered_trajectories_text(opened_map_.map, trajectories_, format_));
    }
    image_.title = "driven on " + image_.title;
    if (options_.configuration.is_enabled("lidar"))
      image_.title += " with " + format_sensing(options_);
    if (options_.image)
      save_picture(*options_.image, opened_map_.map.crossing_soft_cells(), image_);
    return arrival_count_ == trajectories_.size() && violation_count_ == 0 ? 0 : 1;
  }

 private:
  const Options& options_;
  const OpenedMap& opened_map_;
  Picture image_;
  Scorer scorer_;
  TrajectoryFormat format_;
  std::vector<Trajectory> trajectories_;
  std::size_t arrival_count_ = 0;
  std::size_t violation_count_ = 0;
};

}  // namespace

int run_drive(const Options& options) {
  auto drive_options = options.configuration.apply<DriveOptions>();
  const OpenedMap opened_map = open_map(options);
  if (opened_map.map.shape().dims() != 2)
    throw Error("drive needs a 2D map; --slice ZMIN,ZMAX makes one");
  if (!opened_map.map.options().limits.max_speed) throw Error("drive needs --max-speed");
  Planner planner(opened_map.map, robot_planner, parse_settings(options));
  const QuerySet queries = load_query_set(options, opened_map.map, planner.info());
  DriveReport report(options, opened_map);
  if (drive_options.lidar && options.image && !options.queries)
    drive_options.observer = report.make_observer(drive_options.unknown_map);
  run_queries(queries.size(), [&](std::size_t index) {
    const Request request = queries.get_request(index);
    report.add(request, run_with_progress("driving",
                                          [&] { return drive(planner, request, drive_options); }));
  });
  return report.finish();
}

}  // namespace clearway::cli
