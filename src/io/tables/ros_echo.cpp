// Parsed line by line, since yaml-cpp needs several hundred bytes of memory per input byte.
#include "io/lines.hpp"
#include "io/tables/formats.hpp"

namespace clearway {
namespace {

Point read_position(Lines& lines) {
  Point point{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::string key = std::string(1, "xyz"[axis]) + ":";
    if (!lines.next()) throw Error("the message is truncated in a position");
    if (lower_case(lines.words()[0]) != key || lines.words().size() != 2) {
      lines.fail("expected a position's '" + key + " NUMBER', not " + in_quotes(lines.line()));
    }
    point[axis] = lines.number(lines.words()[1]);
  }
  return point;
}

/// Missing components are NaN. `lines` advances only over components.
std::array<double, 4> read_rotation(Lines& lines) {
  std::array<double, 4> rotation{no_yaw, no_yaw, no_yaw, no_yaw};
  for (Lines lookahead = lines; lookahead.next() && lookahead.words().size() == 2;
       lines = lookahead) {
    const std::string key = lower_case(lookahead.words()[0]);
    const std::size_t part = std::string_view("x:y:z:w:").find(key);
    if (key.size() != 2 || part % 2 != 0) break;
    rotation.at(part / 2) = parse_number(lookahead.words()[1]).value_or(no_yaw);
  }
  return rotation;
}

/// Returns the line's lower-case key, skipping a leading list marker.
std::string get_line_key(const Lines& lines) {
  const auto words = lines.words();
  return lower_case(words[words[0] == "-" && words.size() > 1 ? 1 : 0]);
}

std::string_view unquote(std::string_view word) {
  const bool is_quoted = word.size() >= 2 && (word[0] == '"' || word[0] == '\'');
  return is_quoted ? word.substr(1, word.size() - 2) : word;
}

}  // namespace

bool is_ros_echo(std::string_view text) {
  constexpr int max_preamble_lines = 50;
  Lines lines(text);
  for (int i = 0; i < max_preamble_lines && lines.next(); ++i) {
    const std::string key = get_line_key(lines);
    if (key == "poses:" || (key == "position:" && lines.words().size() == 1)) return true;
  }
  return false;
}

LoadedPath parse_ros_echo(std::string_view text) {
  LoadedPath loaded_path;
  std::vector<LoadedPath> messages;
  double stamp = no_yaw;
  for (Lines lines(text); lines.next();) {
    const std::string key = get_line_key(lines);
    if (key == "sec:" || key == "secs:")
      stamp = parse_number(lines.words().back()).value_or(no_yaw);
    if (key == "nanosec:" || key == "nsecs:")
      stamp += parse_number(lines.words().back()).value_or(no_yaw) * 1e-9;
    if (lines.line() == "- '...'") {
      lines.fail("ros2 topic echo truncated the path; record it again with --full-length");
    }
    if (key == "frame_id:" && lines.words().size() == 2)
      set_frame_name(loaded_path, unquote(lines.words()[1]));
    if (key == "poses:") messages.emplace_back();
    LoadedPath& current = messages.empty() ? loaded_path : messages.back();
    if (key == "position:") {
      add_waypoint(current, read_position(lines));
      current.times.push_back(stamp);
    }
    if (key == "orientation:" && !current.path.empty()) set_rotation(current, read_rotation(lines));
  }
  take_unique_path(loaded_path, std::move(messages));
  return loaded_path;
}

}  // namespace clearway
