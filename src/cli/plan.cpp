#include <format>
#include <ranges>

#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"
#include "clearway/io/path_file.hpp"
#include "clearway/io/records.hpp"
#include "clearway/io/trajectory_file.hpp"
#include "clearway/map/grid_messages.hpp"
#include "clearway/planners/fleet.hpp"
#include "cli/diagnostics.hpp"
#include "cli/grid_text.hpp"
#include "cli/inputs.hpp"
#include "cli/interrupts.hpp"
#include "cli/progress.hpp"
#include "cli/robot_text.hpp"
#include "cli/score_text.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {
namespace {

/// On a larger 3D map, text output omits the references, which take about 0.1 us per cell.
constexpr std::size_t max_cells_for_references = 5'000'000;

ScoreOptions select_score_options(const Options& options, const Map& map) {
  ScoreOptions score_options = parse_score_options(options);
  const bool is_slow = map.shape().dims() == 3 && map.shape().cells() > max_cells_for_references;
  if (is_slow && !options.json && !options.references) score_options.with_references = false;
  return score_options;
}

/// The format of --output, or nothing if it saves paths instead of trajectories.
std::optional<TrajectoryFormat> select_trajectory_format(const Options& options, const Map& map) {
  if (options.format && !options.output) throw Error("--format needs --output");
  if (!options.output) return std::nullopt;
  const TrajectoryFormat format = options.format ? parse_trajectory_format(*options.format)
                                                 : trajectory_format_of(*options.output);
  const bool supports_multiple =
      format == TrajectoryFormat::csv || format == TrajectoryFormat::json;
  if (!map.options().limits.max_speed && format != TrajectoryFormat::vda5050) {
    if (options.format) throw Error("--format is for a trajectory, which needs --max-speed");
    return std::nullopt;
  }
  if (!options.format && !has_explicit_limits(map.options()) &&
      !options.configuration.contains("moving") && !options.fleet)
    return std::nullopt;
  if (options.queries && !supports_multiple)
    throw Error("TUM, polynomials and VDA 5050 hold one trajectory, so not those of --queries");
  return format;
}

std::string format_result(const Map& map, const std::string& robot, const std::string& limits,
                          const Result& result, const Score& score) {
  const int dims = map.shape().dims();
  std::string text = std::format("planner    {}\n", result.planner);
  if (!robot.empty()) text += std::format("robot      {}\n", robot);
  if (!limits.empty()) text += std::format("limits     {}\n", limits);
  text += format_score(map, score) + "\n";
  if (result.start_escape) {
    text += std::format("start      led out of {} over {}, to {}\n",
                        map.grid().keeps_out_at(result.path.front()) ? "the keep-out zone"
                        : map.options().vehicle.footprint.empty()    ? "the robot radius"
                                                                     : "an overlap",
                        format_distance(map, result.start_escape->distance),
                        short_text(result.start_escape->position, dims));
  }
  if (result.goal_moved) {
    text += std::format("goal       blocked, so moved by {} to {}\n",
                        format_distance(map, result.goal_moved->distance),
                        short_text(result.goal_moved->position, dims));
  }
  if (result.goal_error) {
    text += std::format("goal       missed by {} and {:.3f} rad, within the tolerance\n",
                        format_distance(map, result.goal_error->distance),
                        std::abs(result.goal_error->yaw));
  }
  return text + std::format("time       {:.2f} ms, after {:.2f} ms to prepare the map",
                            result.plan_ms, result.prepare_ms);
}

void save_trace(const std::string& file, const Map& map, const std::vector<TraceStep>& trace) {
  std::string text =
      map.shape().dims() == 3 ? "expansion,x,y,z,alpha,beta\n" : "expansion,x,y,alpha,beta\n";
  for (std::size_t i = 0; i < trace.size(); ++i) {
    text += std::format("{},{},{},{}\n", i, format_position(map.grid(), trace[i].cell),
                        trace[i].alpha, trace[i].beta);
  }
  write_file(file, text);
}

/// Prints each result, and collects the data for --output, --stages and --image.
class PlanReport {
 public:
  /// With `has_headings`, files and images contain poses.
  PlanReport(const Options& options, const OpenedMap& opened_map, bool has_headings, bool is_pilot)
      : options_(options),
        has_headings_(has_headings),
        saves_poses_(has_headings && is_pilot),
        map_(opened_map.map),
        image_map_(opened_map.map),
        image_(opened_map.image),
        scorer_(opened_map.map, select_score_options(options, opened_map.map)),
        robot_(format_robot(options, opened_map)),
        limits_(format_limits(opened_map)),
        trajectory_format_(select_trajectory_format(options, opened_map.map)) {
    if (!is_pilot && options.format)
      throw Error("--format is for a trajectory, which only pilot gives");
    if (!is_pilot) trajectory_format_.reset();
  }

  /// Throws Interrupted, and stores nothing, if Ctrl-C cancels the planning or the scoring.
  void add(const Request& request, const Result& result) {
    // A program that waits for the file need not wait for the score.
    if (options_.output && !options_.queries && result.found()) save_result(result);
    std::optional<Score> score;
    if (result.has_path()) {
      score = run_with_progress("scoring the path", [&] {
        return scorer_.score(result, Cancellation(Cancellation::never, is_interrupted));
      });
    }
    const std::string line = score && result.found() ? format_score_summary(map_, *score)
                                                     : format_status(result.status, result.notice);
    print_result(result, score, line);
    if (result.status == Status::cancelled) throw Interrupted(false);
    if (options_.stages) {
      Record record = stages_record(result, map_.shape().dims());
      record.insert(record.begin(), {"query", query_count_});
      stages_ += to_json(std::move(record)) + "\n";
    }
    ++query_count_;
    found_count_ += result.found() ? 1 : 0;
    fallback_count_ += result.found() && score && score->reference_fell_back ? 1 : 0;
    if (options_.output && options_.queries) store_for_output(result);
    if (options_.image) add_to_image(request, result, std::move(score), line);
  }

  int finish(const std::string& planner) {
    if (options_.queries && fallback_count_ > 0) {
      print_diagnostic("note",
                       std::format("the Voronoi reference fell back to UPP on {} of {} paths",
                                   fallback_count_, found_count_));
    }
    if (options_.output && options_.queries) save_query_results();
    if (options_.stages) write_file(*options_.stages, stages_);
    image_.title = planner + " on " + image_.title;
    if (options_.image) save_picture(*options_.image, image_map_, image_);
    return found_count_ == query_count_ ? 0 : 1;
  }

 private:
  void print_result(const Result& result, const std::optional<Score>& score,
                    const std::string& line) const {
    // Where the output has one line for each query, the robot description goes to stderr.
    if (query_count_ == 0 && options_.configuration.contains("robot") && !options_.json &&
        (options_.queries || !result.found()))
      print_diagnostic("note",
                       "robot: " + robot_ + (limits_.empty() ? "" : "; limits: " + limits_));
    if (options_.json) {
      Record record = result_record(result, score, map_.shape().dims(), format_advice_with_flags);
      record.push_back(robot_field(map_.options()));
      print_line(to_json(record));
    } else if (options_.queries) {
      print_line(std::format("{}: {}", query_count_, line));
    } else {
      if (!result.found()) print_line(line);
      if (score) print_line(format_result(map_, robot_, limits_, result, *score));
    }
    if (score)
      print_score_diagnostics(*score,
                              options_.queries ? std::format("query {}: ", query_count_) : "");
  }

  [[nodiscard]] std::vector<Pose> get_poses(const Result& result) const {
    return result.poses.empty() ? tangent_poses(map_, result.path) : result.poses;
  }

  void add_to_image(const Request& request, const Result& result, std::optional<Score> score,
                    const std::string& line) {
    // A rejected path is drawn only alone, where the caption and a cross can mark it as rejected.
    if (result.found() || !options_.queries) {
      image_.paths.push_back(result.path);
      if (has_headings_) image_.poses.push_back(get_poses(result));
    }
    if (options_.fleet) image_.fleet.push_back(result.found() ? result.trajectory : Trajectory{});
    image_.moving = request.moving;
    if (map_.grid().covers({request.start, request.goal})) {
      image_.ends.emplace_back(score ? result.path.front() : request.start,
                               score ? result.path.back() : request.goal);
    }
    image_.via = request.via;
    std::erase_if(image_.via, [&](const Point& via) {
      return !map_.shape().covers(map_.grid().to_cells(via));
    });
    image_.caption =
        options_.queries ? std::format("{} of {} paths found", found_count_, query_count_) : line;
    image_map_ = as_planned(image_map_, result);
    if (options_.queries) return;
    image_.trajectory = result.trajectory;
    image_.score = std::move(score);
  }

  void save_result(const Result& result) const {
    const std::string file = options_.output.value_or("");
    if (trajectory_format_) {
      const TrajectoryText saved = trajectory_text(map_, result, *trajectory_format_);
      write_file(file, saved.text);
      for (const std::string& warning : saved.warnings) print_diagnostic("warning", warning);
    } else if (saves_poses_) {
      save_poses(file, get_poses(result));
    } else {
      save_path(file, result.path, map_.shape().dims());
    }
  }

  /// A query that failed or was rejected keeps its number, and has no rows.
  void store_for_output(const Result& result) {
    const bool found = result.found();
    if (trajectory_format_) {
      trajectories_.push_back(found ? result.trajectory : Trajectory{});
    } else if (saves_poses_) {
      poses_.push_back(found ? get_poses(result) : std::vector<Pose>{});
    } else {
      paths_.push_back(found ? result.path : Path{});
    }
  }

  void save_query_results() const {
    const std::string file = options_.output.value_or("");
    if (trajectory_format_) {
      write_file(file, numbered_trajectories_text(map_, trajectories_, *trajectory_format_));
    } else if (saves_poses_) {
      save_numbered_poses(file, poses_);
    } else {
      save_paths(file, paths_, map_.shape().dims());
    }
  }

  const Options& options_;
  bool has_headings_;
  bool saves_poses_;
  Map map_;
  Map image_map_;
  Picture image_;
  Scorer scorer_;
  std::string robot_;
  std::string limits_;
  std::optional<TrajectoryFormat> trajectory_format_;
  /// For --output with --queries, which fills one of the three.
  std::vector<Path> paths_;
  std::vector<std::vector<Pose>> poses_;
  std::vector<Trajectory> trajectories_;
  std::string stages_;
  std::size_t query_count_ = 0;
  std::size_t found_count_ = 0;
  std::size_t fallback_count_ = 0;
};

}  // namespace

int run_plan(const Options& options) {
  if (options.queries && options.trace) throw Error("--queries does not go with --trace");
  if (options.fleet && !options.queries) throw Error("--fleet needs --queries");
  const PlannerInfo& info =
      Registry::builtin().at(options.planner.value_or(std::string(default_planner)));
  if (info.name != "upp" && options.trace) throw Error("--trace needs --planner upp");
  const Settings settings = parse_settings(options);
  const OpenedMap opened_map = open_map(options);
  if (!options.planner && options.configuration.contains("soft_cells") &&
      !opened_map.map.options().soft_is_free && opened_map.map.grid().soft())
    throw Error(
        "--soft-cells blocked needs a grid planner, such as --planner pareto: pilot crosses soft "
        "cells at their cost");
  const QuerySet queries = load_query_set(options, opened_map.map, info);
  Planner planner(opened_map.map, info.name, settings);
  PlanReport report(options, opened_map,
                    queries.has_headings() || !opened_map.map.robot().is_heading_independent(),
                    info.whole_body);
  std::vector<Result> fleet_results;
  const auto plan_query = [&](std::size_t index, const Request& request) {
    if (!options.fleet) return planner.plan(request);
    if (index == 0) {
      const auto requests =
          std::views::iota(0UZ, queries.size()) |
          std::views::transform(std::bind_front(&QuerySet::get_request, &queries)) |
          std::ranges::to<std::vector>();
      fleet_results = plan_fleet(planner, requests);
      // The trajectories of an unfinished fleet do not avoid the robots that were not planned.
      if (is_interrupted()) throw Interrupted(false);
    }
    return std::move(fleet_results[index]);
  };
  run_queries(queries.size(), [&](std::size_t index) {
    const Request request = queries.get_request(index);
    const Result result = run_with_progress(
        index == 0 ? "preparing " + format_grid_size(opened_map.map.grid()) + " and planning"
                   : "planning",
        [&] { return plan_query(index, request); });
    report.add(request, result);
    if (options.trace) save_trace(*options.trace, opened_map.map, result.trace);
  });
  return report.finish(info.name);
}

}  // namespace clearway::cli
