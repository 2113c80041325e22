#include "io/clouds/point_records.hpp"

#include <charconv>
#include <format>

#include "clearway/base/limits.hpp"
#include "io/clouds/formats.hpp"

namespace clearway {
namespace {

/// Upper bound on the header size, including comments.
constexpr std::size_t max_header_bytes = 1 << 20;

std::string get_first_word(std::string_view bytes) {
  Lines lines(bytes.substr(0, max_header_bytes));
  return lines.next() ? lower_case(lines.words()[0]) : "";
}

/// Returns the lower-case word after `key` on the first line that starts with `key`, or "".
std::string find_header_value(std::string_view bytes, std::string_view key) {
  Lines lines(bytes.substr(0, max_header_bytes));
  while (lines.next()) {
    const std::vector<std::string_view> words = lines.words();
    if (words.size() > 1 && lower_case(words[0]) == key) return lower_case(words[1]);
  }
  return {};
}

constexpr auto is_space = [](char character) { return character == ' ' || character == '\t'; };

}  // namespace

bool is_pcd(std::string_view bytes) {
  const std::string first = get_first_word(bytes);
  // A Moving AI scenario begins with a version too.
  return bytes.starts_with("# .PCD") || first == "fields" ||
         (first == "version" && !find_header_value(bytes, "fields").empty());
}

bool is_ply(std::string_view bytes) { return get_first_word(bytes) == "ply"; }

bool is_binary_cloud(std::string_view bytes) {
  if (is_las(bytes)) return true;
  if (is_ply(bytes)) return find_header_value(bytes, "format").starts_with("binary");
  return is_pcd(bytes) && find_header_value(bytes, "data").starts_with("binary");
}

std::array<std::size_t, 3> find_axis_fields(const std::vector<std::string_view>& names) {
  std::array<std::size_t, 3> indices{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::string axis_name(1, "xyz"[axis]);
    const auto found = std::find_if(names.begin(), names.end(), [&](std::string_view name) {
      return lower_case(name) == axis_name;
    });
    if (found == names.end()) {
      throw Error(std::format("the points have no field {}, only {}", axis_name,
                              in_quotes(joined({names.begin(), names.end()}, " "))));
    }
    indices[axis] = found - names.begin();
  }
  return indices;
}

std::size_t parse_count(const Lines& lines, std::string_view word) {
  const std::int64_t count = lines.integer(word);
  if (count < 0) lines.fail(in_quotes(word) + " is not a valid count; it must be 0 or more");
  return count;
}

void throw_truncated(std::size_t point_count) {
  throw Error(std::format("the cloud is truncated: its header declares {} points", point_count));
}

Path reserve_points(std::size_t point_count, std::size_t bytes, std::size_t bytes_per_point) {
  if (point_count > limits::max_cloud_points) {
    throw Error(std::format("the point count {} exceeds the limit of {}; downsample the cloud",
                            point_count, limits::max_cloud_points));
  }
  if (point_count > bytes / bytes_per_point) throw_truncated(point_count);
  Path path;
  path.reserve(point_count);
  return path;
}

std::string_view WordReader::next() {
  if (rest_.empty() || rest_[0] == '#')
    lines_.fail("the record has fewer values than the header declares");
  const std::string_view word(rest_.begin(), std::find_if(rest_.begin(), rest_.end(), is_space));
  rest_ = {std::find_if_not(word.end(), rest_.end(), is_space), rest_.end()};
  return word;
}

double WordReader::number() {
  const char* last = rest_.data() + rest_.size();
  double value = 0;
  const auto [end, failure] = std::from_chars(rest_.data(), last, value);
  if (failure != std::errc{} || (end != last && !is_space(*end))) return lines_.number(next());
  rest_ = {std::find_if_not(end, last, is_space), last};
  return value;
}

void WordReader::finish() const {
  if (!rest_.empty() && rest_[0] != '#')
    lines_.fail("the record has more values than the header declares");
}

}  // namespace clearway
