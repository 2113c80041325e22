#include "bench/output_files.hpp"

#include <format>
#include <ranges>

#include "bench/store.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/io/file.hpp"

namespace clearway {
namespace {

namespace fs = std::filesystem;

constexpr const char* queries_name = "queries.csv";
constexpr const char* results_name = "results.csv";
constexpr const char* paired_name = "paired_differences.csv";
constexpr const char* markdown_name = "tables.md";
constexpr const char* latex_name = "tables.tex";
constexpr const char* page_name = "report.html";
constexpr const char* figures_name = "figures";

std::string make_ompl_log_name(const std::string& stem) { return std::format("ompl-{}.log", stem); }

std::string make_figure_name(const std::string& stem, const std::string& figure) {
  return std::format("{}/{}-{}.svg", figures_name, stem, figure);
}

bool is_ascii_alphanumeric(char character) {
  return (character >= 'a' && character <= 'z') || (character >= 'A' && character <= 'Z') ||
         (character >= '0' && character <= '9');
}

}  // namespace

std::vector<std::string> make_file_stems(const BenchPlan& plan, const fs::path& directory) {
  std::vector<std::string> names = read_stored_map_names(directory);
  std::vector<std::string> stems;
  for (const BenchMap& map : plan.maps()) {
    if (!std::ranges::contains(names, map.name)) names.push_back(map.name);
    std::string name = map.name.substr(0, 60);
    std::ranges::replace_if(name, std::not_fn(is_ascii_alphanumeric), '_');
    stems.push_back(
        std::format("{}-{}", std::ranges::find(names, map.name) - names.begin() + 1, name));
  }
  return stems;
}

void check_output_files(const BenchPlan& plan, const fs::path& directory,
                        const std::vector<std::string>& file_stems) {
  const auto throw_conflict = [&](const std::string& name, const char* cause) {
    const Notice notice{(directory / name).string() + ": " + cause, {{Remedy::use_another_folder}}};
    throw Error(notice.text(plan.advice_wording()));
  };
  std::error_code error;
  const auto exists = [&](const std::string& name) {
    return fs::exists(fs::symlink_status(directory / name, error));
  };
  if (exists(figures_name) && !fs::is_directory(directory / figures_name, error))
    throw_conflict(figures_name, "it must be a directory, for the bench's figures");
  std::vector<std::string> names{queries_name,  results_name, paired_name,
                                 markdown_name, latex_name,   page_name};
  for (const std::string& stem : file_stems) {
    names.push_back(make_ompl_log_name(stem));
    for (const std::string& figure : list_figure_names())
      names.push_back(make_figure_name(stem, figure));
  }
  const bool has_store = fs::file_size(directory / store_filename, error) > 0 && !error;
  for (const std::string& name : names | std::views::filter(exists)) {
    const fs::path file = directory / name;
    const bool is_input = std::ranges::any_of(plan.input_files(), [&](const fs::path& input) {
      return fs::equivalent(input, file, error);
    });
    // The run's queries.csv may be an input if rewriting it leaves its content unchanged.
    if (has_store &&
        (!is_input || (name == queries_name &&
                       read_file(file, limits::max_table_bytes) == format_queries_csv(plan))))
      continue;
    throw_conflict(
        name, is_input ? "it is an input, which the bench would replace"
                       : "the bench would replace it, but its directory holds no bench's results");
  }
}

void write_queries_file(const BenchPlan& plan, const fs::path& directory) {
  write_file(directory / queries_name, format_queries_csv(plan));
}

BenchReport write_report_files(const Results& results, const fs::path& directory,
                               const std::vector<std::string>& file_stems,
                               const Cancellation& cancellation) {
  BenchReport report{format_markdown_tables(results), make_summary_records(results), results.notes,
                     format_paired_markdown(results), make_paired_records(results)};
  write_file(directory / results_name, format_results_csv(results));
  write_file(directory / paired_name, format_paired_csv(report.paired_differences));
  write_file(directory / markdown_name, report.markdown + report.paired_markdown);
  write_file(directory / latex_name, format_latex_tables(results));
  // If this fails, write_file reports the cause.
  std::error_code ignored_error;
  fs::create_directory(directory / figures_name, ignored_error);
  for (const auto& [map, stem] : std::views::enumerate(file_stems)) {
    cancellation.check();
    write_file(directory / make_ompl_log_name(stem), format_ompl_log(results, map));
    for (const auto& [name, svg] :
         std::views::zip(list_figure_names(), render_figures(results, map))) {
      const fs::path file = directory / make_figure_name(stem, name);
      if (svg.empty()) {
        // More queries can make a mean infinite, which leaves the figure of an earlier run stale.
        fs::remove(file, ignored_error);
      } else {
        write_file(file, svg);
      }
    }
  }
  write_file(directory / page_name, format_report_page(results, cancellation));
  return report;
}

}  // namespace clearway
