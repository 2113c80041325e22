#include "io/tables/time_columns.hpp"

#include "io/tables/column_title.hpp"

namespace clearway {
namespace {

constexpr std::string_view nanosecond_words = " ns nsec nsecs nanosec nanosecs nanoseconds ";

std::optional<double> parse_time_unit(const std::string& word) {
  constexpr std::array<std::pair<std::string_view, double>, 5> units{
      {{" s sec secs second seconds ", 1},
       {" ms msec millis milliseconds ", 1e-3},
       {" us usec micros microseconds ", 1e-6},
       {nanosecond_words, 1e-9},
       {" min minutes ", 60}}};
  for (const auto& [names, seconds] : units) {
    if (contains_word(names, word)) return seconds;
  }
  return std::nullopt;
}

}  // namespace

TimeColumns::TimeColumns(const Fields& header) {
  int best_rank = 0;
  std::vector<std::string> stem;
  for (std::size_t index = 0; index < header.size(); ++index) {
    std::vector<std::string> words = ColumnTitle(header[index]).words;
    std::optional<double> title_unit = words.empty() ? std::nullopt : parse_time_unit(words.back());
    if (title_unit) words.pop_back();
    if (title_unit && !words.empty() && words.back() == "in") words.pop_back();
    // ColumnTitle drops the non-ASCII micro sign, so test for it here.
    if (title_unit == 1 && (header[index].find("\u00B5s") != std::string::npos ||
                            header[index].find("\u03BCs") != std::string::npos))
      title_unit = 1e-6;
    if (title_unit == 1e-9 && unit == 1 && words == stem) {
      nanoseconds = index;
      continue;
    }
    const bool is_bare =
        words.empty() ? title_unit == 1
                      : words.size() == 1 && contains_word(" t time times elapsed ", words[0]);
    const bool is_stamp = !words.empty() && contains_word(" stamp timestamp ", words.back());
    const bool is_qualified = words.size() == 2 && words[1] == "time" &&
                              contains_word(" ros sim unix elapsed ", words[0]);
    const int rank = is_stamp ? 3 : is_bare ? 2 : int{is_qualified};
    if (rank <= best_rank) continue;
    best_rank = rank;
    time = index;
    unit = title_unit;
    stem = std::move(words);
    nanoseconds = no_column;
  }
}

double TimeColumns::to_seconds(double value) const {
  if (unit) return value * *unit;
  // In seconds, this is beyond the year 5000.
  constexpr double max_seconds = 1e11;
  while (std::isfinite(value) && value > max_seconds) value /= 1000;
  return value;
}

}  // namespace clearway
