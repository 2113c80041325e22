#include "binding.hpp"
#include "clearway/base/parallel.hpp"
#include "clearway/io/records.hpp"
#include "clearway/planners/result_validation.hpp"

namespace clearway::python {
namespace {

/// Leases one of the map's idle planners. Construction and destruction require the GIL.
class PlannerLease {
 public:
  PlannerLease(PyMap& map, const std::string& name, const Settings& settings)
      : map_(map), key_(name, settings) {
    const auto idle = map.idle_planners.find(key_);
    if (idle == map.idle_planners.end() || idle->second.empty()) {
      planner_ = std::make_shared<Planner>(map.map, name, settings);
    } else {
      planner_ = std::move(idle->second.back());
      idle->second.pop_back();
    }
  }
  PlannerLease(const PlannerLease&) = delete;
  PlannerLease& operator=(const PlannerLease&) = delete;
  ~PlannerLease() {
    // A sweep over settings must not keep scratch memory for each.
    if (map_.idle_planners.size() > 16) map_.idle_planners.clear();
    map_.idle_planners[key_].push_back(std::move(planner_));
  }
  Planner* operator->() const { return planner_.get(); }
  Planner& operator*() const { return *planner_; }

 private:
  PyMap& map_;
  std::pair<std::string, Settings> key_;
  std::shared_ptr<Planner> planner_;
};

Result plan_query(PyMap& map, const std::vector<double>& start, const std::vector<double>& goal,
                  const std::string& name, const Settings& settings, Request request,
                  const std::optional<Points>& previous, const std::optional<Points>& previous_yaws,
                  const std::optional<Points>& via, std::optional<double> start_yaw,
                  std::optional<double> goal_yaw) {
  request.start_yaw = start_yaw;
  request.goal_yaw = goal_yaw;
  request.start = to_point(start, map.map, "the start");
  request.goal = to_point(goal, map.map, "the goal");
  if (previous) request.previous = to_path(*previous, map.map);
  if (previous_yaws)
    request.previous_poses = poses_with(request.previous, copy_column(*previous_yaws));
  if (via) request.via = to_path(*via, map.map);
  const PlannerLease planner(map, name, settings);
  SignalPoller signals;
  request.cancelled = signals.make_callback();
  Result result;
  signals.run([&] { result = planner->plan(request); });
  return result;
}

Drive drive_query(PyMap& map, const std::vector<double>& start, const std::vector<double>& goal,
                  const Settings& settings, Request request, const std::optional<Points>& via,
                  const Configuration& configuration) {
  const auto options = configuration.apply<DriveOptions>();
  request.start = to_point(start, map.map, "the start");
  request.goal = to_point(goal, map.map, "the goal");
  if (via) request.via = to_path(*via, map.map);
  const PlannerLease planner(map, std::string(robot_planner), settings);
  SignalPoller signals;
  request.cancelled = signals.make_callback();
  Drive outcome;
  signals.run([&] { outcome = drive(*planner, request, options); });
  return outcome;
}

/// `times` has a row with each query's start time.
std::vector<Result> plan_many(PyMap& map, const Points& starts, const Points& goals,
                              const std::optional<Points>& yaws, const std::string& name,
                              const Settings& settings, Request common_request, int threads,
                              const std::optional<Points>& times, bool is_fleet) {
  const std::vector<StartGoal> queries = to_queries(starts, goals, yaws, map.map);
  if (times && times->shape(0) != queries.size())
    throw Error(
        std::format("start_times has {} values, but must have one for each of the {} queries",
                    times->shape(0), queries.size()));
  std::vector<std::unique_ptr<PlannerLease>> planners(is_fleet ? 1 : thread_count(threads));
  for (auto& planner : planners) planner = std::make_unique<PlannerLease>(map, name, settings);
  SignalPoller signals;
  common_request.cancelled = signals.make_callback();
  std::vector<Result> results(queries.size());
  const auto make_request = [&](std::size_t i) {
    Request request = apply_query(common_request, queries[i]);
    if (times) request.start_time = (*times)(i, 0);
    return request;
  };
  signals.run([&] {
    if (is_fleet) {
      std::vector<Request> requests(queries.size());
      for (std::size_t i = 0; i < requests.size(); ++i) requests[i] = make_request(i);
      results = plan_fleet(**planners.front(), requests);
      return;
    }
    parallel_for(static_cast<int>(planners.size()), results.size(), [&](std::size_t i, int worker) {
      results[i] = (*planners[worker])->plan(make_request(i));
      if (results[i].status == Status::cancelled) throw Interrupted(false);
    });
  });
  return results;
}

/// Waypoints with times.
struct Track {
  Trajectory rows;
  bool has_yaws = false;
};

template <typename Subject>
Score compute_score(PyMap& map, const Subject& subject, const ScoreOptions& options) {
  const bool has_default_options =
      options.safe_reference == SafeReference::exact && !options.danger_radius &&
      !options.comfort && options.with_references && options.limits == MotionLimits{} &&
      !options.position_error && !options.max_risk && options.moving.empty();
  std::shared_ptr<Scorer> scorer = has_default_options ? std::move(map.idle_scorer) : nullptr;
  if (!scorer) scorer = std::make_shared<Scorer>(map.map, options);
  Score score;
  SignalPoller signals;
  signals.run([&] {
    const Cancellation cancellation(Cancellation::never, signals.make_callback());
    if constexpr (std::is_same_v<Subject, std::vector<Pose>>) {
      score = scorer->score_poses(subject, cancellation);
    } else if constexpr (std::is_same_v<Subject, Track>) {
      score = scorer->score_track(subject.rows, subject.has_yaws, cancellation);
    } else {
      score = scorer->score(subject, cancellation);
    }
  });
  if (has_default_options) map.idle_scorer = std::move(scorer);
  return score;
}

/// Warns of the two overlaps that the validator permits: across an open border, and at a blocked
/// start.
template <typename Plan>
nb::object collect_warnings(const Map& map, const Plan& planned) {
  std::vector<Notice> warnings;
  bool may_overlap = !map.border_is_blocked();
  if constexpr (std::is_same_v<Plan, Result>) {
    warnings = planned.warnings;
    may_overlap = planned.found() && (may_overlap || planned.start_escape);
  }
  if (may_overlap && (map.options().robot_radius > 0 || !map.options().vehicle.footprint.empty())) {
    SignalPoller signals;
    signals.run([&] {
      warnings.append_range(
          body_warnings(map, planned, Cancellation(Cancellation::never, signals.make_callback())));
    });
  }
  return to_string_list(warnings);
}

Score score_waypoints(PyMap& map, const Path& path, const std::optional<Points>& yaws,
                      const std::optional<Points>& times, const ScoreOptions& options) {
  const std::vector<Pose> poses = yaws ? poses_with(path, copy_column(*yaws)) : std::vector<Pose>{};
  if (!times) {
    options.limits.over(map.map.options().limits).require_max_speed();
    return yaws ? compute_score(map, poses, options) : compute_score(map, path, options);
  }
  if (times->shape(0) != path.size())
    throw Error(
        std::format("times has {} values, but must have one time for each of the {} waypoints",
                    times->shape(0), path.size()));
  Track track{{}, yaws.has_value()};
  for (std::size_t i = 0; i < path.size(); ++i)
    track.rows.push_back({(*times)(i, 0), path[i], yaws ? poses[i].yaw : 0});
  return compute_score(map, track, options);
}

nb::object compute_front(const PyMap& map, const std::vector<double>& start,
                         const std::vector<double>& goal, Request request, std::size_t points,
                         bool any_angle) {
  request.start = to_point(start, map.map, "the start");
  request.goal = to_point(goal, map.map, "the goal");
  SignalPoller signals;
  request.cancelled = signals.make_callback();
  Front front;
  signals.run([&] { front = pareto_front(map.map, request, {points, any_angle}); });
  List records;
  for (const FrontPoint& point : front.points) {
    records.emplace_back(front_record(point, records.size() == front.best, map.map.shape().dims()));
  }
  return to_object(Record{{"status", to_string(front.status)},
                          {"message", front.notice.text(format_advice_with_keywords)},
                          {"points", records}});
}

nb::object to_trace_array(const Result& result, int dims) {
  std::vector<double> values;
  for (const TraceStep& step : result.trace) {
    values.insert(values.end(), step.cell.begin(), step.cell.begin() + dims);
    values.insert(values.end(), {step.alpha, step.beta});
  }
  return to_array(std::move(values), {result.trace.size(), static_cast<std::size_t>(dims) + 2});
}

}  // namespace

void bind_planning(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Request>(module, "Request")
      .def("__init__",
           [](Request* self, const Configuration& options, std::uint64_t seed, bool trace,
              bool stages) {
             // A result is scored lazily, so an invalid scoring option is reported here.
             std::ignore = options.apply<ScoreOptions>();
             new (self)
                 Request(options.apply(Request{.seed = seed, .trace = trace, .stages = stages}));
           })
      .def("with_traffic", [](Request request, const Traffic& moving) {
        request.moving = moving;
        return request;
      });

  nb::class_<Result>(module, "Result")
      .def_prop_ro("status", [](const Result& self) { return to_string(self.status); })
      .def_ro("plan_ms", &Result::plan_ms)
      .def_ro("moving", &Result::moving)
      .def("path", [](const Result& self,
                      const PyMap& map) { return to_array(self.path, map.map.shape().dims()); })
      .def("poses",
           [](const Result& self, const PyMap& map) {
             return to_pose_array(self.poses, map.map.shape().dims());
           })
      .def("trajectory",
           [](const Result& self, const PyMap& map) {
             return to_array(self.trajectory, map.map.shape().dims());
           })
      .def("warnings",
           [](const Result& self, const PyMap& map) { return collect_warnings(map.map, self); })
      .def("trace", [](const Result& self,
                       const PyMap& map) { return to_trace_array(self, map.map.shape().dims()); })
      .def("stages",
           [](const Result& self, const PyMap& map) {
             return to_object(Value(stages_record(self, map.map.shape().dims())).at("stages"));
           })
      .def("fields",
           [](const Result& self, PyMap& map, const std::string& reference, bool references) {
             std::optional<Score> score;
             if (self.has_path())
               score = compute_score(map, self,
                                     {.safe_reference = parse_safe_reference(reference),
                                      .with_references = references});
             Record record =
                 result_record(self, score, map.map.shape().dims(), format_advice_with_keywords);
             record.push_back(robot_field(map.map.options()));
             return to_object(record);
           });

  nb::class_<Drive>(module, "Drive")
      .def_ro("arrived", &Drive::arrived)
      .def_ro("result", &Drive::result)
      .def("fields", [](const Drive& self, PyMap& map) {
        std::optional<Score> score;
        if (self.result.has_path()) score = compute_score(map, self.result, {});
        Record record = drive_record(self, score, format_advice_with_keywords);
        record.push_back(robot_field(map.map.options()));
        return to_object(record);
      });

  module.def("drive", drive_query, "map"_a, "start"_a, "goal"_a, "settings"_a, "request"_a,
             "via"_a.none(), "options"_a);
  module.def("plan", plan_query, "map"_a, "start"_a, "goal"_a, "planner"_a, "settings"_a,
             "request"_a, "previous"_a.none(), "previous_yaws"_a.none(), "via"_a.none(),
             "start_yaw"_a.none(), "goal_yaw"_a.none());
  module.def("plan_many", plan_many, "map"_a, "starts"_a, "goals"_a, "yaws"_a.none(), "planner"_a,
             "settings"_a, "request"_a, "threads"_a, "times"_a.none(), "is_fleet"_a);
  module.def("front", compute_front);
  module.def("warnings", [](const PyMap& map, const Points& planned) {
    return collect_warnings(map.map, to_path(planned, map.map));
  });
  module.def(
      "score",
      [](PyMap& map, const Points& points, const std::optional<Points>& yaws,
         const std::optional<Points>& times, const Request& request, const Configuration& scoring,
         bool crosses_soft, bool references) {
        PyMap soft_map{crosses_soft ? map.map.crossing_soft_cells() : map.map};
        PyMap& scored_map = soft_map.map.is(map.map) ? map : soft_map;
        const Path path = to_path(points, map.map);
        const auto options = scoring.apply(ScoreOptions{.comfort = request.clearance,
                                                        .with_references = references,
                                                        .limits = request.limits,
                                                        .position_error = request.position_error,
                                                        .moving = request.moving,
                                                        .max_risk = request.max_risk});
        const Score score = score_waypoints(scored_map, path, yaws, times, options);
        Record record = score_record(score, map.map.shape().dims(), format_advice_with_keywords);
        record.push_back(robot_field(map.map.options()));
        return to_object(record);
      },
      "map"_a, "path"_a, "yaws"_a.none(), "times"_a.none(), "request"_a, "scoring"_a,
      "crosses_soft"_a, "references"_a);
}

}  // namespace clearway::python
