#include <format>
#include <ranges>

#include "bench/reports.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

std::string format_estimate(const Estimate& estimate, int decimals, double scale = 1) {
  if (!estimate.mean) return "-";
  std::string text = std::format("{:.{}f}", *estimate.mean * scale, decimals);
  if (estimate.margin) text += std::format(" ± {:.{}f}", *estimate.margin * scale, decimals);
  return text;
}

template <typename Escape>
std::string escape_characters(std::string_view text, Escape escape) {
  std::string result;
  for (const char character : text)
    result += escape(static_cast<unsigned char>(character) < ' ' ? ' ' : character);
  return result;
}

std::string escape_markdown(std::string_view text) {
  return escape_characters(text, [](char character) -> std::string {
    if (character == '<' || character == '>' || character == '&')
      return std::format("&#{};", static_cast<int>(character));
    const bool special = std::string_view("\\`*_[]|#~$").find(character) != std::string_view::npos;
    return special ? std::string{'\\', character} : std::string{character};
  });
}

std::string escape_latex(std::string_view text) {
  std::string result = escape_characters(text, [](char character) -> std::string {
    if (std::string_view("#$%&_{}").find(character) != std::string_view::npos)
      return {'\\', character};
    // After \\, a bracket or a star would be read as its argument.
    if (character == '[' || character == ']' || character == '*') return {'{', character, '}'};
    constexpr std::array names{"backslash", "asciitilde", "asciicircum", "less", "greater", "bar"};
    const std::size_t name_index = std::string_view("\\~^<>|").find(character);
    return name_index == std::string_view::npos ? std::string{character}
                                                : std::format("\\text{}{{}}", names.at(name_index));
  });
  constexpr std::string_view sign = "±";
  for (std::size_t position = result.find(sign); position != std::string::npos;
       position = result.find(sign, position)) {
    result.replace(position, sign.size(), "$\\pm$");
  }
  return result;
}

std::string format_row(std::vector<std::string> row, std::string (*escape)(std::string_view),
                       const char* separator) {
  for (std::string& field : row) field = escape(field);
  return joined(row, separator);
}

std::size_t count_code_points(const std::string& text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

/// The first `name_column_count` columns hold users' text. Columns are padded, since the command
/// also prints this text.
std::string format_markdown_section(const std::string& title, SummaryTable table,
                                    std::size_t name_column_count) {
  std::vector<std::size_t> widths(table.rows[0].size(), 3);
  for (auto& row : table.rows) {
    for (std::string& name : row | std::views::take(name_column_count))
      name = escape_markdown(name);
    for (auto [width, cell] : std::views::zip(widths, row))
      width = std::max(width, count_code_points(cell));
  }
  auto& separator = *table.rows.emplace(table.rows.begin() + 1, widths.size());
  for (std::size_t i = 0; i < widths.size(); ++i)
    separator[i] = std::string(widths[i] - 1, '-') + (i < name_column_count ? "-" : ":");
  std::string text = std::format("## {}\n\n{}.\n\n", escape_markdown(title), table.caption);
  for (auto& row : table.rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      row[i].insert(i < name_column_count ? row[i].size() : 0,
                    widths[i] - count_code_points(row[i]), ' ');
    text += "| " + joined(row, " | ") + " |\n";
  }
  return text;
}

}  // namespace

SummaryTable make_summary_table(const Results& results, std::size_t map) {
  const BenchMap& entry = results.plan.maps()[map];
  const bool cells = entry.map.grid().frame().in_cells();
  const SafeReference reference = results.plan.score_options().safe_reference;
  SummaryTable table;
  table.caption = std::format("{} queries; means with 95% confidence intervals; safe reference: {}",
                              entry.queries.size(), to_string(reference));
  if (reference == SafeReference::voronoi) {
    std::map<std::size_t, bool> fell_back;
    for (const Outcome& outcome : results.get_map_outcomes(map)) {
      if (outcome.status == "found")
        fell_back[outcome.job.query] = outcome.numbers.at("reference_fell_back") != 0;
    }
    const auto count = std::count_if(fell_back.begin(), fell_back.end(),
                                     [](const auto& query) { return query.second; });
    table.caption +=
        std::format(", which fell back to UPP on {} of {} queries", count, fell_back.size());
  }
  const std::string unit = cells ? " (cells)" : " (m)";
  table.rows.push_back({"Planner", "OptiSafe", "O", "C",
                        cells ? "Clearance (cells)" : "Clearance (cm)", "Length" + unit,
                        "Turn (deg)", "Exposure" + unit, "Cost" + unit,
                        cells ? "Curvature (1/cell)" : "Curvature (1/m)", "Success (%)",
                        "Collisions", "Timeouts", "Time (ms)", "Prepare (ms)"});
  // Optional columns are inserted after the cost.
  constexpr std::ptrdiff_t optional_column_index = 9;
  std::vector<const char*> optional = optional_columns_of(results.plan);
  std::ranges::reverse(optional);
  const std::map<std::string, std::string> titles{{"duration", "Duration (s)"},
                                                  {"collision_risk", "Risk (%)"},
                                                  {"moving_clearance", "To traffic" + unit},
                                                  {"wait_time", "Wait (s)"}};
  for (const char* column : optional)
    table.rows[0].insert(table.rows[0].begin() + optional_column_index, titles.at(column));
  for (const Summary& summary : results.summaries[map]) {
    const auto& estimates = summary.estimates;
    const auto [low, high] = summary.success_interval();
    table.rows.push_back(
        {results.plan.planner_entries()[summary.planner_entry].name,
         format_estimate(estimates.at("optisafe"), 3),
         format_estimate({estimates.at("optimality").mean, {}}, 3),
         format_estimate({estimates.at("safety").mean, {}}, 3),
         format_estimate(estimates.at("min_clearance"), 1, cells ? 1 : 100),
         format_estimate(estimates.at("length"), 2),
         format_estimate(estimates.at("turning_deg"), 0),
         format_estimate(estimates.at("exposure"), 2), format_estimate(estimates.at("cost"), 2),
         format_estimate({estimates.at("max_curvature").mean, {}}, 2),
         std::format("{:.4g} ({:.0f}-{:.0f})", summary.success_percent(), low, high),
         std::to_string(summary.collisions), std::to_string(summary.timeouts),
         format_estimate(estimates.at("plan_ms"), 3),
         format_estimate({summary.prepare_ms, {}}, 1)});
    std::vector<std::string>& row = table.rows.back();
    for (const std::string column : optional)
      row.insert(row.begin() + optional_column_index,
                 format_estimate(estimates.at(column), 2, column == "collision_risk" ? 100 : 1));
  }
  if (std::ranges::any_of(results.summaries[map], &Summary::violations)) {
    const auto column = std::ranges::find(table.rows[0], "Timeouts") - table.rows[0].begin();
    for (const auto& [index, row] : std::views::enumerate(table.rows))
      row.insert(
          row.begin() + column,
          index == 0 ? "Violations" : std::to_string(results.summaries[map][index - 1].violations));
  }
  return table;
}

List make_summary_records(const Results& results) {
  List records;
  for (std::size_t map = 0; map < results.summaries.size(); ++map) {
    for (const Summary& summary : results.summaries[map]) {
      Record record{{"map", results.plan.maps()[map].name},
                    {"planner", results.plan.planner_entries()[summary.planner_entry].name},
                    {"queries", summary.queries},
                    {"found", summary.found},
                    {"collisions", summary.collisions},
                    {"violations", summary.violations},
                    {"timeouts", summary.timeouts},
                    {"safe_reference", to_string(results.plan.score_options().safe_reference)},
                    {"fallbacks", summary.fallbacks},
                    {"prepare_ms", summary.prepare_ms}};
      for (const char* column : all_columns_of(results.plan))
        record.push_back({column, summary.estimates.at(column).mean});
      records.emplace_back(std::move(record));
    }
  }
  return records;
}

SummaryTable make_paired_table(const Results& results, std::size_t map) {
  SummaryTable table{
      "A minus B over the queries that both solved: the mean difference with its 95% confidence "
      "interval, "
      "and in parentheses the queries on which A is better, equal and worse",
      {{"A", "B", "Both solved"}}};
  for (const PlannerPair& pair : results.pairs[map]) {
    std::vector<std::string> row{results.plan.planner_entries()[pair.entry_a].name,
                                 results.plan.planner_entries()[pair.entry_b].name,
                                 std::to_string(pair.solved_count)};
    for (const PairedDifference& paired : pair.differences) {
      if (table.rows.size() == 1)
        table.rows[0].push_back(paired.metric->format_title(results.plan.maps()[map]));
      row.push_back(paired.query_count() == 0
                        ? "-"
                        : std::format("{} ({}/{}/{})",
                                      format_estimate(paired.difference, paired.metric->decimals),
                                      paired.wins, paired.ties, paired.losses));
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

List make_paired_records(const Results& results) {
  List records;
  const std::vector<PlannerEntry>& entries = results.plan.planner_entries();
  for (const auto& [map, pairs] : std::views::zip(results.plan.maps(), results.pairs)) {
    for (const PlannerPair& pair : pairs) {
      for (const PairedDifference& paired : pair.differences) {
        const auto& [mean, margin] = paired.difference;
        const List values{map.name,
                          entries[pair.entry_a].name,
                          entries[pair.entry_b].name,
                          paired.metric->column,
                          paired.query_count(),
                          mean,
                          mean && margin ? Value(*mean - *margin) : Value(),
                          mean && margin ? Value(*mean + *margin) : Value(),
                          paired.wins,
                          paired.ties,
                          paired.losses};
        Record record;
        for (const auto& [key, value] : std::views::zip(paired_columns, values))
          record.push_back({key, value});
        records.emplace_back(std::move(record));
      }
    }
  }
  return records;
}

std::string format_markdown_tables(const Results& results) {
  std::vector<std::string> sections;
  sections.reserve(results.summaries.size());
  for (std::size_t map = 0; map < results.summaries.size(); ++map)
    sections.push_back(format_markdown_section(results.plan.maps()[map].name,
                                               make_summary_table(results, map), 1));
  return joined(sections, "\n");
}

std::string format_paired_markdown(const Results& results) {
  std::string text;
  for (std::size_t map = 0; map < results.pairs.size(); ++map) {
    if (results.pairs[map].empty()) continue;
    text += '\n' + format_markdown_section(results.plan.maps()[map].name + ": paired differences",
                                           make_paired_table(results, map), 2);
  }
  return text;
}

std::string format_latex_tables(const Results& results) {
  std::string text = "% Needs \\usepackage{booktabs} and \\usepackage{graphicx}.\n";
  for (std::size_t map = 0; map < results.summaries.size(); ++map) {
    const SummaryTable table = make_summary_table(results, map);
    text += std::format(
        "\n\\begin{{table}}[htbp]\n\\centering\n\\caption{{{}: {}.}}\n"
        "\\resizebox{{\\linewidth}}{{!}}{{\\begin{{tabular}}{{l{}}}\n\\toprule\n",
        escape_latex(results.plan.maps()[map].name), escape_latex(table.caption),
        std::string(table.rows[0].size() - 1, 'r'));
    for (std::size_t i = 0; i < table.rows.size(); ++i) {
      text += format_row(table.rows[i], escape_latex, " & ") +
              (i == 0 ? " \\\\\n\\midrule\n" : " \\\\\n");
    }
    text += "\\bottomrule\n\\end{tabular}}\n\\end{table}\n";
  }
  return text;
}

}  // namespace clearway
