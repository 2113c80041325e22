#include "io/tables/position_columns.hpp"

#include <map>

#include "clearway/base/text.hpp"
#include "io/tables/column_title.hpp"

namespace clearway {
namespace {

using Words = std::vector<std::string>;

constexpr std::string_view position_words =
    " p t pos position pose translation coord coordinate location ";
constexpr std::string_view non_position_words =
    " q quat quaternion orientation rot rotation v vel velocity speed twist linear angular w omega "
    "a acc accel acceleration gyro mag force torque b bias d delta err error std sigma cov "
    "covariance "
    "start goal size scale ";

bool has_any(std::string_view list, const Words& words) {
  return std::any_of(words.begin(), words.end(),
                     [&](const std::string& word) { return contains_word(list, word); });
}

/// Removes the axis letter from `words`, also from compounds such as "tx" or "xpos". Returns the
/// axis.
std::optional<std::size_t> extract_axis(Words& words) {
  constexpr std::string_view axes = "xyz";
  for (auto word = words.rbegin(); word != words.rend(); ++word) {
    for (const std::size_t letter_index : {word->size() - 1, std::size_t{0}}) {
      const std::size_t axis = axes.find((*word)[letter_index]);
      const std::string rest = std::string(*word).erase(letter_index, 1);
      if (axis == std::string_view::npos || !(rest.empty() || contains_word(position_words, rest)))
        continue;
      *word = rest;
      std::erase(words, "");
      return axis;
    }
  }
  return std::nullopt;
}

/// Scores how likely `stem` denotes a position; 0 rejects it. The word next to the axis dominates:
/// "pose/orientation/x" is not a position.
int rank_stem(const Words& stem) {
  if (stem.empty()) return 3;
  if (contains_word(position_words, stem.back()))
    return stem.back() == "position" || !has_any(non_position_words, stem) ? 2 : 0;
  if (stem.front() == "p") return 2;
  // A single letter is significant only as the first or last word. Elsewhere it may be a robot's
  // name.
  Words significant_words;
  for (const std::string& word : stem) {
    if (word.size() > 1 || &word == &stem.front() || &word == &stem.back())
      significant_words.push_back(word);
  }
  if (has_any(non_position_words, significant_words)) return 0;
  return has_any(position_words, significant_words) ? 2 : 1;
}

}  // namespace

std::vector<PositionColumns> find_positions(const Fields& header, int dims,
                                            const std::string& topic) {
  std::map<Words, ColumnIndices> by_stem;
  for (std::size_t index = 0; index < header.size(); ++index) {
    ColumnTitle title(header[index]);
    const std::optional<std::size_t> axis = extract_axis(title.words);
    if (!axis || title.has_other_unit || header[index].find(topic) == std::string::npos) continue;
    by_stem.try_emplace(title.words, 3, no_column).first->second[*axis] = index;
  }
  std::vector<PositionColumns> is_best;
  int best_rank = 1;
  for (const auto& [stem, column_indices] : by_stem) {
    const int rank = rank_stem(stem);
    if (rank < best_rank ||
        std::count(column_indices.begin(), column_indices.begin() + dims, no_column) > 0)
      continue;
    if (rank > best_rank) is_best.clear();
    best_rank = rank;
    is_best.push_back({stem, column_indices});
  }
  std::sort(is_best.begin(), is_best.end(), [](const PositionColumns& a, const PositionColumns& b) {
    return a.column_indices < b.column_indices;
  });
  return is_best;
}

std::size_t find_frame(const Fields& header, const PositionColumns& position) {
  const std::string stem = joined(position.stem, "");
  for (std::size_t index = 0; index < header.size(); ++index) {
    std::string owner = normalise_name(header[index]);
    if (!owner.ends_with("frameid")) continue;
    owner.erase(owner.rfind(owner.ends_with("headerframeid") ? "headerframeid" : "frameid"));
    if (stem.starts_with(owner)) return index;
  }
  return no_column;
}

}  // namespace clearway
