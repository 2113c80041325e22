#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/tuple.h>

#include "binding.hpp"
#include "clearway/bench/run.hpp"
#include "clearway/io/records.hpp"

namespace clearway::python {
namespace {

/// Jobs and outcomes are built-in Python values, so that Dask can pickle them.
using JobTuple = std::tuple<std::size_t, std::size_t, std::size_t>;
using OutcomeTuple = std::tuple<std::string, std::string, std::map<std::string, double>, Path>;

Job to_job(const JobTuple& job) { return {std::get<0>(job), std::get<1>(job), std::get<2>(job)}; }

/// `function(map_name, start, goal)` returns the path, its headings or None, the milliseconds taken
/// and an error text.
void add_function(BenchPlan& plan, const std::string& name, const std::string& identity,
                  const std::string& former_identity, nb::object function) {
  // Worker threads copy the entry without the GIL, so they must not change Python reference counts.
  const auto shared = std::make_shared<nb::object>(std::move(function));
  const auto call_function = [shared](const BenchMap& map, std::size_t query) {
    const nb::gil_scoped_acquire gil_lock;
    const StartGoal& endpoints = map.queries[query];
    const auto make_endpoint = [&](const Point& position, std::optional<double> yaw) {
      std::vector<double> numbers(position.begin(), position.begin() + map.map.shape().dims());
      if (endpoints.has_heading() && !map.map.robot().is_heading_independent())
        numbers.push_back(yaw.value_or(NAN));
      return numbers;
    };
    const nb::object returned =
        (*shared)(map.name, make_endpoint(endpoints.start, endpoints.start_yaw),
                  make_endpoint(endpoints.goal, endpoints.goal_yaw));
    return OutsideAnswer{
        to_path(nb::cast<Points>(returned[0]), map.map), nb::cast<double>(returned[2]),
        nb::cast<std::string>(returned[3]),
        returned[1].is_none() ? std::vector<double>{} : copy_column(nb::cast<Points>(returned[1]))};
  };
  plan.add({.name = name,
            .outside = call_function,
            .identity = identity,
            .former_identity = former_identity});
}

void add_map(BenchPlan& plan, const std::string& name, const PyMap& map, const Points& starts,
             const Points& goals, const std::optional<Points>& yaws) {
  plan.add_map(name, map.map, to_queries(starts, goals, yaws, map.map));
}

/// Like add_map, with the queries as CSV text. Returns the parser's warnings.
nb::object add_map_with_query_table(BenchPlan& plan, const std::string& name, const PyMap& map,
                                    const std::string& table) {
  std::vector<std::string> warnings;
  plan.add_map(name, map.map, parse_queries(table, map.map.grid(), warnings));
  return to_string_list(warnings);
}

/// A map's moving obstacles and its queries' start times, or None in a run without traffic.
nb::object get_traffic(const BenchPlan& plan, std::size_t map) {
  if (!plan.has_traffic()) return nb::none();
  std::vector<double> times;
  for (const StartGoal& query : plan.maps().at(map).queries)
    times.push_back(query.start_time.value_or(0));
  return nb::make_tuple(Traffic(plan.maps()[map].moving), std::move(times));
}

void add_map_with_traffic(BenchPlan& plan, const std::string& name, const PyMap& map,
                          const Points& starts, const Points& goals, const Points& yaws,
                          const Traffic& moving, const std::vector<double>& times) {
  std::vector<StartGoal> queries = to_queries(starts, goals, yaws, map.map);
  for (std::size_t i = 0; i < queries.size(); ++i) queries[i].start_time = times.at(i);
  plan.add_map_with_traffic(name, map.map, std::move(queries), moving);
}

nb::list get_maps(const BenchPlan& plan) {
  nb::list maps;
  for (const BenchMap& map : plan.maps()) {
    Path starts;
    Path goals;
    Path yaws;
    for (const StartGoal& query : map.queries) {
      starts.push_back(query.start);
      goals.push_back(query.goal);
      yaws.push_back({query.start_yaw.value_or(NAN), query.goal_yaw.value_or(NAN), 0});
    }
    const int dims = map.map.shape().dims();
    maps.append(nb::make_tuple(
        map.name, PyMap{map.map},
        nb::make_tuple(to_array(starts, dims), to_array(goals, dims), to_array(yaws, 2))));
  }
  return maps;
}

nb::object describe_planner_entries(const BenchPlan& plan) {
  List entries;
  for (const PlannerEntry& planner_entry : plan.planner_entries()) {
    Record entry = plan.describe(planner_entry);
    entry.push_back({"name", planner_entry.name});
    entries.emplace_back(std::move(entry));
  }
  return to_object(entries);
}

std::vector<OutcomeTuple> run_jobs(const BenchPlan& plan, const std::vector<JobTuple>& jobs) {
  std::vector<OutcomeTuple> outcomes;
  SignalPoller signals;
  signals.run([&] {
    BenchWorker worker(plan);
    for (const JobTuple& job : jobs) {
      Outcome outcome = worker.run(to_job(job), signals.make_callback());
      outcomes.emplace_back(outcome.status, outcome.message, std::move(outcome.numbers),
                            std::move(outcome.path));
    }
  });
  return outcomes;
}

/// Lets Python unlock the output directory without waiting for garbage collection.
struct OpenRun {
  std::unique_ptr<BenchRun> run;
};

void run_locally(OpenRun& self, int threads, const nb::callable& progress) {
  const nb::gil_scoped_release released;
  self.run->run(threads, [&](const BenchProgress& current) {
    const nb::gil_scoped_acquire gil_lock;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    progress(current.done, current.total);
    return true;
  });
}

}  // namespace

void bind_bench(nb::module_& module) {
  namespace fs = std::filesystem;
  nb::class_<BenchPlan>(module, "BenchPlan")
      .def("__init__",
           [](BenchPlan* self, const std::string& options) {
             new (self)
                 BenchPlan(parse_json(options), Registry::builtin(), format_advice_with_keywords);
           })
      .def_static("from_files",
                  [](const std::vector<fs::path>& inputs, const std::string& options) {
                    const nb::gil_scoped_release released;
                    return BenchPlan::from_files(inputs, parse_json(options).record("the options"),
                                                 Registry::builtin(), format_advice_with_keywords);
                  })
      .def("add_map", add_map, nb::arg("name"), nb::arg("map"), nb::arg("starts"), nb::arg("goals"),
           nb::arg("yaws").none())
      .def("add_map_with_query_table", add_map_with_query_table)
      .def("add_entry",
           [](BenchPlan& self, const std::string& entry) { self.add_entry(parse_json(entry)); })
      .def("add_function", add_function)
      .def("add_all_planners", &BenchPlan::add_all_planners)
      .def("notes", &BenchPlan::notes)
      .def("traffic", get_traffic)
      .def("add_map_with_traffic", add_map_with_traffic)
      .def("options", [](const BenchPlan& self) { return to_json(self.options()); })
      .def("maps", get_maps)
      .def("planner_entries", describe_planner_entries)
      .def("run_jobs", run_jobs);

  module.def("resume_options",
             [](const fs::path& directory) { return to_object(resume_options(directory)); });
  nb::class_<OpenRun>(module, "BenchRun")
      .def(
          "__init__",
          [](OpenRun* self, const BenchPlan& plan, const fs::path& directory) {
            new (self) OpenRun{std::make_unique<BenchRun>(plan, directory)};
          },
          nb::keep_alive<1, 2>())
      .def("pending",
           [](const OpenRun& self) {
             std::vector<JobTuple> jobs;
             for (const Job& job : self.run->pending())
               jobs.emplace_back(job.map, job.query, job.planner_entry);
             return jobs;
           })
      .def("record",
           [](OpenRun& self, const JobTuple& job, const OutcomeTuple& outcome) {
             const auto& [status, message, numbers, path] = outcome;
             self.run->record({to_job(job), status, message, numbers, path});
           })
      .def("run", run_locally)
      .def("write_reports",
           [](OpenRun& self) {
             BenchReport report;
             SignalPoller signals;
             signals.run([&] {
               report = self.run->write_reports(
                   Cancellation(Cancellation::never, signals.make_callback()));
             });
             return nb::make_tuple(
                 report.markdown + report.paired_markdown, to_object(report.summaries),
                 to_object(report.paired_differences), to_string_list(report.notes));
           })
      .def("close", [](OpenRun& self) { self.run.reset(); });
}

}  // namespace clearway::python
