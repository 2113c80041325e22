#include "io/tables/yaw_columns.hpp"

#include "io/tables/column_title.hpp"

namespace clearway {
namespace {

constexpr std::string_view angle_words = " yaw theta th heading orientation ";
constexpr std::string_view degree_words = " deg degree degrees ";
constexpr std::string_view radian_words = " rad radian radians ";
constexpr std::string_view non_yaw_words =
    " d delta err error std sigma cov start goal target ref ";
constexpr std::array rotation_stems{"q", "quat", "quaternion", "orientation", "rot", "rotation"};

/// Returns the entry whose key has the longest common prefix with `position`. It is adjacent in
/// sort order.
ColumnIndices find_longest_prefix_match(const std::map<std::string, ColumnIndices>& columns,
                                        const std::string& position, std::size_t count) {
  const std::string name = normalise_name(position);
  const auto common_prefix_length = [&](const std::string& other) {
    return std::mismatch(name.begin(), name.end(), other.begin(), other.end()).first - name.begin();
  };
  if (columns.empty()) return {ColumnIndices(count, no_column)};
  const auto after = columns.lower_bound(name);
  if (after == columns.begin()) return after->second;
  const auto before = std::prev(after);
  return (after == columns.end() ||
                  common_prefix_length(before->first) >= common_prefix_length(after->first)
              ? before
              : after)
      ->second;
}

}  // namespace

YawColumns::YawColumns(const Fields& header) {
  for (std::size_t index = 0; index < header.size(); ++index) {
    std::vector<std::string> words = ColumnTitle(header[index]).words;
    if (words.size() > 1 &&
        (contains_word(degree_words, words.back()) || contains_word(radian_words, words.back())))
      words.pop_back();
    const auto is_non_yaw_word = [](const std::string& word) {
      return contains_word(non_yaw_words, word);
    };
    if (words.empty() || std::any_of(words.begin(), words.end(), is_non_yaw_word)) continue;
    std::string name = normalise_name(header[index]);
    if (contains_word(angle_words, words.back())) angles_.try_emplace(name, 1, index);

    const std::size_t part = std::string_view("xyzw").find(name.back());
    name.pop_back();
    const auto is_stem = [&](const char* stem) { return name.ends_with(stem); };
    if (part != std::string_view::npos &&
        std::any_of(rotation_stems.begin(), rotation_stems.end(), is_stem))
      rotations_.try_emplace(name, 4, no_column).first->second[part] = index;
  }
  std::erase_if(rotations_, [](const auto& rotation) {
    return std::count(rotation.second.begin(), rotation.second.end(), no_column) > 0;
  });
}

std::size_t YawColumns::find_angle(const std::string& position) const {
  return find_longest_prefix_match(angles_, position, 1)[0];
}

ColumnIndices YawColumns::find_quaternion(const std::string& position) const {
  return find_longest_prefix_match(rotations_, position, 4);
}

std::optional<bool> parse_is_degrees(const std::string& name) {
  const std::vector<std::string> words = ColumnTitle(name).words;
  if (name.find("\xC2\xB0") != std::string::npos) return true;
  if (words.empty() ||
      !(contains_word(degree_words, words.back()) || contains_word(radian_words, words.back())))
    return std::nullopt;
  return contains_word(degree_words, words.back());
}

}  // namespace clearway
