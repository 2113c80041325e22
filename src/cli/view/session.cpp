#include "cli/view/session.hpp"

#include <functional>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/trajectory_file.hpp"
#include "clearway/map/comfort.hpp"
#include "cli/view/downloads.hpp"
#include "cli/view/example.hpp"
#include "cli/view/form.hpp"
#include "cli/view/lidar_records.hpp"
#include "cli/view/map_tiles.hpp"
#include "cli/view/path_records.hpp"
#include "cli/view/snippets.hpp"
#include "cli/view/zones.hpp"

namespace clearway::cli::view {
namespace {

/// In seconds, as in the bench. It bounds how long one slow planner delays the others.
constexpr const char* default_timeout = "10";

Options with_default_timeout(Options options) {
  if (!options.configuration.contains("timeout")) options.set("timeout", default_timeout);
  return options;
}

std::string get_page_id(const Value& body) { return body.at("page").text("page"); }

Response make_json_response(Record record) { return {to_json(std::move(record))}; }

}  // namespace

Session::Session(const Options& options)
    : opened_map_(open_map(options, options.map.empty() ? load_example : nullptr)),
      scenes_(with_default_timeout(options), opened_map_.map),
      traffic_(options, opened_map_.map) {
  const int dims = opened_map_.map.shape().dims();
  List files;
  for (const std::string& file : options.paths) {
    const LoadedPath& loaded = paths_.emplace_back(load_input_path(file, opened_map_.map, options));
    opened_map_.warnings.insert(opened_map_.warnings.end(), loaded.warnings.begin(),
                                loaded.warnings.end());
    files.emplace_back(
        Record{{"name", std::filesystem::path(file).filename().string()},
               {"ends", to_value(Path{loaded.path.front(), loaded.path.back()}, dims)}});
  }
  List planners;
  for (const PlannerInfo& info : Registry::builtin().all())
    planners.emplace_back(Record{{"name", info.name}, {"summary", info.summary}});
  List table;
  for (const Option& option : clearway::options()) table.emplace_back(option_record(option));
  metadata_json_ = to_json(
      Record{{"name", options.map.empty() ? "An example warehouse" : opened_map_.image.title},
             {"layout", describe_layout(opened_map_.map, opened_map_.image.y_down)},
             {"initial", make_initial_values(options, opened_map_.map)},
             {"zones", describe_zones(opened_map_)},
             {"traffic", traffic_.describe()},
             {"planners", planners},
             {"options", table},
             {"files", files},
             {"warnings", List(opened_map_.warnings.begin(), opened_map_.warnings.end())}});
}

Response Session::handle_request(const std::string& endpoint, const Value& body) {
  if (endpoint == "about") return {metadata_json_};
  if (endpoint == "scene") return make_json_response(create_scene(body));
  const std::shared_ptr<const Scene> scene = scenes_.find(body.at("scene").integer("scene"));
  if (!scene) return make_error_response(410, "the scene was evicted; create it again");
  if (endpoint == "tile")
    return {render_tile(scene->planner_map, opened_map_.image.y_down, body), "image/png"};
  if (endpoint == "probe") return make_json_response(probe_cell(scene->planner_map, body));
  if (endpoint == "plan") return make_json_response(plan(*scene, body, live_));
  if (endpoint == "compare") return make_json_response(plan(*scene, body, details_));
  if (endpoint == "drive") return make_json_response(drive_with_lidar(*scene, body));
  if (endpoint == "stages") return make_json_response(plan_stages(*scene, body));
  if (endpoint == "front") return make_json_response(compute_front(*scene, body));
  if (endpoint == "recorded") return make_json_response(score_recorded_path(*scene, body));
  if (endpoint == "path") return {export_path(*scene, body), "text/csv"};
  if (endpoint == "files")
    return {zip_downloads(*scene, opened_map_.mask_frame), "application/zip"};
  return make_error_response(404, "there is no endpoint " + in_quotes(endpoint));
}

Request Session::make_request(const Scene& scene, const Options& options, const Value& body,
                              const CancellableMutex::Lock& lock) const {
  const PlannerInfo& planner = get_planner_info(options);
  Request request = build_request(without_moving(options), scene.map);
  if (options.configuration.contains("moving")) {
    // Checked first, so that the pedestrians are parsed only for a planner that uses them.
    if (!planner.whole_body)
      throw Error(planner.name + " takes no moving obstacles; use the pilot planner");
    if (!scene.map.options().limits.max_speed)
      throw Error("moving obstacles need a max speed; set one under \"Speed limits\"");
    request.moving = traffic_.get_traffic(body);
  }
  request.cancelled = lock.cancelled;
  return request;
}

Drive Session::run_drive(const Scene& scene, const Options& options, const Value& body,
                         const CancellableMutex::Lock& lock, LidarRecording* recording) const {
  if (!scene.map.options().limits.max_speed)
    throw Error("driving needs a max speed; set one under \"Speed limits\"");
  auto drive_options = options.configuration.apply<DriveOptions>();
  if (recording != nullptr)
    drive_options.observer = std::bind_front(&LidarRecording::add_update, recording);
  Planner planner(scene.map, robot_planner);
  return drive(planner, make_request(scene, options, body, lock), drive_options);
}

Result Session::run_planner(Worker& worker, const Scene& scene, const Options& options,
                            const Value& body, const CancellableMutex::Lock& lock) const {
  const PlannerInfo& planner = get_planner_info(options);
  Request request = make_request(scene, options, body, lock);
  request.with_suggestions = !worker.is_live;
  if (std::exchange(worker.scene, scene.id) != scene.id) worker.planners.clear();
  Result result = worker.planners.try_emplace(planner.name, scene.map, planner.name)
                      .first->second.plan(request);
  lock.cancellation.check();
  return result;
}

Record Session::create_scene(const Value& body) {
  for (Worker* worker : {&live_, &details_}) worker->mutex.cancel(get_page_id(body));
  const CancellableMutex::Lock lock(scene_mutex_, get_page_id(body));
  const std::shared_ptr<const Scene> scene = scenes_.add(body, lock.cancellation);
  const MapOptions& map_options = scene->map.options();
  return {{"id", scene->id},
          {"radius", map_options.robot_radius},
          {"footprint", to_value(map_options.vehicle.footprint, 2)},
          {"comfort", default_comfort(scene->map)},
          {"has_downloads", has_downloads(*scene)},
          {"warnings", List(scene->warnings.begin(), scene->warnings.end())}};
}

Record Session::plan(const Scene& scene, const Value& body, Worker& worker) {
  if (worker.is_live) details_.mutex.cancel(get_page_id(body));
  const CancellableMutex::Lock lock(worker.mutex, get_page_id(body));
  Options options = with_pedestrians(with_query(scene.options, body), body);
  const std::vector<std::string> ignored = remove_unsupported_options(options);
  const Result result = run_planner(worker, scene, options, body, lock);
  const Map map = as_planned(scene.map, result);
  Record track = !result.has_path()
                     ? make_failure_record(result.status, result.notice, map.shape().dims())
                 : worker.is_live ? make_preview_record(map, result, lock.cancellation)
                                  : make_track_record(map, result.path, result.poses,
                                                      Scorer(map).score(result, lock.cancellation));
  if (result.found() && !worker.is_live)
    track = with_closest_pose(std::move(track), map, result, lock.cancellation);
  track = with_timing(std::move(track), map, result.trajectory);
  track.insert(track.end(),
               {{"plan_ms", result.plan_ms},
                {"ignored", List(ignored.begin(), ignored.end())},
                {"snippets", make_snippets(with_downloads(options, scene), scene.map)}});
  return track;
}

Record Session::drive_with_lidar(const Scene& scene, const Value& body) {
  const CancellableMutex::Lock lock(details_.mutex, get_page_id(body));
  const Options options = with_lidar(with_pedestrians(with_query(scene.options, body), body), body);
  LidarRecording recording(scene.map, options.configuration.is_enabled("unknown_map"));
  const Drive outcome = run_drive(scene, options, body, lock, &recording);
  const Result& result = outcome.result;
  const Map& map = scene.planner_map;
  Record track = make_failure_record(result.status, result.notice, 2);
  if (result.has_path()) {
    const Score score = Scorer(map).score(result, lock.cancellation);
    track = with_timing(make_track_record(map, result.path, result.poses, score), map,
                        result.trajectory);
    if (result.found() && !outcome.arrived) {
      std::ranges::find(track, "status", &Field::key)->value = to_string(Status::gave_up);
      std::ranges::find(track, "message", &Field::key)->value = outcome.message;
    }
  }
  if (!recording.samples().empty()) track.push_back({"lidar", make_lidar_record(map, recording)});
  track.insert(track.end(),
               {{"plan_ms", result.plan_ms},
                {"snippets", make_snippets(with_downloads(options, scene), scene.map)}});
  return track;
}

Record Session::plan_stages(const Scene& scene, const Value& body) {
  const CancellableMutex::Lock lock(details_.mutex, get_page_id(body));
  Options options = with_pedestrians(with_query(scene.options, body), body);
  options.planner = robot_planner;
  options.stages = "";
  return stages_record(run_planner(details_, scene, options, body, lock), scene.map.shape().dims());
}

Record Session::compute_front(const Scene& scene, const Value& body) {
  const CancellableMutex::Lock lock(details_.mutex, get_page_id(body));
  Request request = build_request(without_moving(with_query(scene.options, body)), scene.map);
  request.cancelled = lock.cancelled;
  const Front front = pareto_front(scene.map, request);
  lock.cancellation.check();
  if (front.status != Status::found)
    return make_failure_record(front.status, front.notice, scene.map.shape().dims());
  Scorer scorer(scene.map);
  List points;
  for (const FrontPoint& point : front.points)
    points.emplace_back(
        make_track_record(scene.map, point.path, {}, scorer.score(point.path, lock.cancellation)));
  return {{"status", to_string(front.status)}, {"points", std::move(points)}, {"best", front.best}};
}

Record Session::score_recorded_path(const Scene& scene, const Value& body) {
  const auto index = static_cast<std::size_t>(body.at("index").integer("index"));
  if (index >= paths_.size()) throw Error("no such --path was given");
  const CancellableMutex::Lock lock(details_.mutex, get_page_id(body));
  const LoadedPath& loaded = paths_[index];
  const std::vector<Pose> poses =
      loaded.yaws.empty() ? std::vector<Pose>{} : poses_with(loaded.path, loaded.yaws);
  Scorer scorer(scene.planner_map,
                {.moving = loaded.times.empty() ? Traffic{} : traffic_.get_traffic(body)});
  if (const Trajectory timed = with_speeds(loaded.track()); !timed.empty()) {
    return with_timing(
        make_track_record(scene.planner_map, loaded.path, poses,
                          scorer.score_track(timed, !poses.empty(), lock.cancellation)),
        scene.planner_map, timed);
  }
  return make_track_record(scene.planner_map, loaded.path, poses,
                           poses.empty() ? scorer.score(loaded.path, lock.cancellation)
                                         : scorer.score_poses(poses, lock.cancellation));
}

std::string Session::export_path(const Scene& scene, const Value& body) {
  const CancellableMutex::Lock lock(download_.mutex, get_page_id(body));
  Options options = with_lidar(with_pedestrians(with_query(scene.options, body), body), body);
  remove_unsupported_options(options);
  const Result result = options.command == "drive"
                            ? run_drive(scene, options, body, lock, nullptr).result
                            : run_planner(download_, scene, options, body, lock);
  download_.planners.clear();
  if (!result.found()) throw Error(result.notice.text(format_advice_for_page));
  if (!result.trajectory.empty())
    return trajectory_text(scene.map, result, TrajectoryFormat::csv).text;
  const bool with_poses = has_headings(options) || !scene.map.robot().is_heading_independent();
  return with_poses && !result.poses.empty() ? poses_csv(result.poses)
                                             : path_csv(result.path, scene.map.shape().dims());
}

}  // namespace clearway::cli::view
