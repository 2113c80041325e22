// report.html: the page in web/report/ with its data, styles and scripts inside it.
#include <ranges>
#include <sstream>

#include "bench/reports.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/io/records.hpp"
#include "render/map_view.hpp"

namespace clearway {
namespace embedded {
std::string_view report_file(std::string_view name);
}  // namespace embedded

namespace {

/// Limits the page's size. The store has every path.
constexpr std::size_t max_queries_shown = 200;

/// Simplifies `path` for display, in cell coordinates rounded to 0.01.
Value to_display_polyline(const Path& path, const Grid& grid) {
  Path line = simplify(corners(grid.to_cells(path)), 0.05);
  for (Point& point : line) {
    for (double& coordinate : point) coordinate = std::round(coordinate * 100) / 100;
  }
  return to_value(line, grid.dims());
}

Value get_rounded_metric(const Outcome& outcome, const char* column) {
  const auto found = outcome.numbers.find(column);
  return found == outcome.numbers.end() ? Value() : Value(std::round(found->second * 1e4) / 1e4);
}

List make_view_records(const BenchMap& map, std::span<const Outcome> outcomes) {
  Path visible_points;
  for (const StartGoal& query : map.queries)
    visible_points.insert(visible_points.end(), {query.start, query.goal});
  for (const Outcome& outcome : outcomes)
    visible_points.insert(visible_points.end(), outcome.path.begin(), outcome.path.end());
  List views;
  for (const MapView& view : make_map_views(map.map, visible_points, map.y_down)) {
    views.emplace_back(Record{
        {"image", to_data_url(rasterise_view(map.map, view, Shading::none, 1200))},
        {"axes", List{view.horizontal_axis, view.vertical_axis}},
        {"low", List{view.box.low[view.horizontal_axis], view.box.low[view.vertical_axis]}},
        {"size", List{view.box.extent(view.horizontal_axis), view.box.extent(view.vertical_axis)}},
        {"yDown", view.y_down}});
  }
  return views;
}

Record to_table_record(const SummaryTable& table) {
  List rows;
  for (const auto& row : table.rows) rows.emplace_back(List(row.begin(), row.end()));
  return {{"caption", table.caption}, {"rows", std::move(rows)}};
}

Record make_map_record(const Results& results, std::size_t map_index) {
  const BenchMap& map = results.plan.maps()[map_index];
  const Grid& grid = map.map.grid();
  std::vector<List> times(results.plan.planner_entries().size());
  std::vector<List> query_results(std::min(map.queries.size(), max_queries_shown));
  for (const Outcome& outcome : results.get_map_outcomes(map_index)) {
    if (outcome.numbers.contains("plan_ms"))
      times[outcome.job.planner_entry].push_back(get_rounded_metric(outcome, "plan_ms"));
    if (outcome.job.query >= query_results.size()) continue;
    Record result{{"planner", outcome.job.planner_entry},
                  {"status", outcome.status},
                  {"message", outcome.message},
                  {"path", to_display_polyline(outcome.path, grid)}};
    for (const char* column :
         {"length", "min_clearance", "optisafe", "optimality", "safety", "exposure", "cost"})
      result.push_back({column, get_rounded_metric(outcome, column)});
    query_results[outcome.job.query].emplace_back(std::move(result));
  }
  List queries;
  for (auto [query, records] : std::views::zip(map.queries, query_results)) {
    queries.emplace_back(Record{{"ends", to_display_polyline({query.start, query.goal}, grid)},
                                {"results", std::move(records)}});
  }
  List summaries;
  for (const Summary& summary : results.summaries[map_index]) {
    const auto get_mean_and_margin = [&](const char* column) {
      return List{summary.estimates.at(column).mean, summary.estimates.at(column).margin};
    };
    summaries.emplace_back(Record{{"planner", summary.planner_entry},
                                  {"length", get_mean_and_margin("length")},
                                  {"clearance", get_mean_and_margin("min_clearance")},
                                  {"exposure", get_mean_and_margin("exposure")},
                                  {"times", std::move(times[summary.planner_entry])}});
  }
  return {{"name", map.name},
          {"unit", grid.frame().unit_name()},
          {"summaryTable", to_table_record(make_summary_table(results, map_index))},
          {"pairedTable", to_table_record(make_paired_table(results, map_index))},
          {"summaries", summaries},
          {"views", make_view_records(map, results.get_map_outcomes(map_index))},
          {"queryCount", map.queries.size()},
          {"queries", queries}};
}

/// Concatenates the report's modules without their imports, since the page is a single file.
std::string bundle_scripts() {
  std::string bundle;
  for (const char* name : {"drawing.js", "report/paths.js", "report/report.js"}) {
    std::istringstream lines{std::string(embedded::report_file(name))};
    for (std::string line; std::getline(lines, line);) {
      if (!line.starts_with("import ")) bundle += line + '\n';
    }
  }
  return bundle;
}

}  // namespace

std::string format_report_page(const Results& results, const Cancellation& cancellation) {
  List maps;
  for (std::size_t map = 0; map < results.summaries.size(); ++map) {
    cancellation.check();
    maps.emplace_back(make_map_record(results, map));
  }
  List planners;
  for (const PlannerEntry& planner_entry : results.plan.planner_entries())
    planners.emplace_back(planner_entry.name);
  std::vector<std::string> notes = results.plan.notes();
  notes.insert(notes.end(), results.notes.begin(), results.notes.end());
  std::string data;
  for (const char character : to_json(Record{{"planners", planners},
                                             {"options", results.plan.options()},
                                             {"notes", List(notes.begin(), notes.end())},
                                             {"maps", std::move(maps)}})) {
    // Escape '<', so that a name cannot close the script element that holds the data.
    data += character == '<' ? "\\u003c" : std::string_view(&character, 1);
  }

  std::string page(embedded::report_file("report/report.html"));
  const auto insert = [&](std::string_view placeholder, std::string_view text) {
    page.replace(page.find(placeholder), placeholder.size(), text);
  };
  insert("/*STYLES*/", embedded::report_file("report/report.css"));
  insert("/*SCRIPT*/", bundle_scripts());
  insert("/*DATA*/", data);  // Last, since a name may contain a placeholder.
  return page;
}

}  // namespace clearway
