#include <format>

#include "bench/reports.hpp"
#include "clearway/base/text.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/io/records.hpp"
#include "io/tables/csv.hpp"

namespace clearway {
namespace {

constexpr const char* query_header = "map,query,start_x,start_y,start_z,goal_x,goal_y,goal_z";

std::string format_query_fields(const BenchMap& map, std::size_t query) {
  std::string text = std::format("{},{}", format_csv_text(map.name), query);
  for (const Point& end : {map.queries[query].start, map.queries[query].goal}) {
    text += std::format(",{},{},{}", format_csv_number(end[0]), format_csv_number(end[1]),
                        map.map.shape().dims() == 3 ? format_csv_number(end[2]) : "");
  }
  return text;
}

/// A spreadsheet cell holds at most 32,767 characters.
constexpr std::size_t max_field_size = 32'000;

/// Formats `path` as JSON, simplified by up to 0.16 cells if it exceeds max_field_size.
std::string format_path_field(Path path, const Map& map) {
  for (Point& point : path)
    std::transform(point.begin(), point.end(), point.begin(), remove_rounding_noise);
  std::string text = to_json(to_value(path, map.shape().dims()));
  for (const double tolerance_cells : {0.01, 0.04, 0.16}) {
    if (text.size() <= max_field_size) break;
    text =
        to_json(to_value(simplify(path, tolerance_cells * map.resolution()), map.shape().dims()));
  }
  return text;
}

}  // namespace

std::string format_queries_csv(const BenchPlan& plan) {
  const bool has_headings =
      std::any_of(plan.maps().begin(), plan.maps().end(), std::mem_fn(&BenchMap::has_headings));
  const bool has_start_times =
      plan.has_traffic() && std::ranges::any_of(plan.maps(), [](const BenchMap& map) {
        return std::ranges::any_of(
            map.queries, [](const StartGoal& query) { return query.start_time.has_value(); });
      });
  std::string text =
      std::format("{}{}{}\n", query_header, has_headings ? ",start_yaw,goal_yaw" : "",
                  has_start_times ? ",start_time" : "");
  for (const BenchMap& map : plan.maps()) {
    for (std::size_t query = 0; query < map.queries.size(); ++query) {
      text += format_query_fields(map, query);
      for (const auto& yaw : {map.queries[query].start_yaw, map.queries[query].goal_yaw}) {
        if (has_headings) text += std::format(",{}", yaw ? format_csv_number(*yaw) : "");
      }
      if (has_start_times) text += ',' + exact_text(map.queries[query].start_time.value_or(0));
      text += '\n';
    }
  }
  return text;
}

std::string format_paired_csv(const List& records) {
  std::string text = joined({paired_columns.begin(), paired_columns.end()}, ",") + '\n';
  for (const Value& record : records) {
    std::vector<std::string> fields;
    for (const auto& [key, value] : record.record("a paired difference")) {
      const bool is_text = key == "map" || key == "metric" || key.starts_with("planner");
      fields.push_back(is_text           ? format_csv_text(value.text(key))
                       : value.is_null() ? ""
                                         : exact_text(value.number(key)));
    }
    text += joined(fields, ",") + '\n';
  }
  return text;
}

std::string format_results_csv(const Results& results) {
  const std::vector<const char*> columns = all_columns_of(results.plan);
  std::string text = std::format("{},planner,status,{},prepare_ms,safe_reference,message,path\n",
                                 query_header, joined({columns.begin(), columns.end()}, ","));
  for (const Outcome& outcome : results.outcomes) {
    const Job& job = outcome.job;
    const BenchMap& map = results.plan.maps()[job.map];
    text += std::format("{},{},{},", format_query_fields(map, job.query),
                        format_csv_text(results.plan.planner_entries()[job.planner_entry].name),
                        outcome.status);
    for (const char* column : columns) {
      text +=
          (outcome.numbers.contains(column) ? format_csv_number(outcome.numbers.at(column)) : "") +
          ",";
    }
    for (const Summary& summary : results.summaries[job.map]) {
      if (summary.planner_entry == job.planner_entry && summary.prepare_ms)
        text += format_csv_number(*summary.prepare_ms);
    }
    text += std::format(",{},{},{}\n", to_string(results.plan.score_options().safe_reference),
                        format_csv_text(outcome.message),
                        format_csv_text(format_path_field(outcome.path, map.map)));
  }
  return text;
}

}  // namespace clearway
