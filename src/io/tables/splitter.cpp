#include "io/tables/splitter.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

/// ROS prints a whole path in one row, with about ten fields for each pose.
constexpr std::size_t max_fields = 1'000'000;

/// Whether `text` starts with a spreadsheet error value, which is not a comment.
bool is_error_value(std::string_view text) {
  constexpr std::array errors{"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NUM!", "#NAME?"};
  return std::any_of(errors.begin(), errors.end(),
                     [&](const char* e) { return text.starts_with(e); });
}

}  // namespace

void Splitter::fail(const std::string& cause) const {
  throw Error("line " + std::to_string(line_) + ": " + cause);
}

bool Splitter::next(Fields& fields, bool includes_comments) {
  fields.clear();
  while (fields.empty() && !rest_.empty()) {
    line_ = ++lines_read_;
    skip_spaces();
    if (includes_comments && rest_.starts_with('#')) rest_.remove_prefix(1);
    while (read_field(fields)) {
      if (fields.size() > max_fields)
        fail("the row exceeds the limit of " + std::to_string(max_fields) + " fields");
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
  }
  return !fields.empty();
}

void Splitter::skip_spaces() {
  while (rest_.starts_with(' ') || (delimiter_ != '\t' && rest_.starts_with('\t')))
    rest_.remove_prefix(1);
}

bool Splitter::read_field(Fields& fields) {
  skip_spaces();
  std::string field;
  const bool is_quoted = rest_.starts_with('"');
  if (is_quoted) read_quoted(field);
  std::size_t end = 0;
  for (; end < rest_.size() && rest_[end] != '\n' && !is_delimiter(rest_[end]); ++end) {
    // '#' opens a comment at the start of a row or between spaces, but not in "#3" or "#N/A".
    const bool is_inline_comment =
        (end == 0 || rest_[end - 1] == ' ') && rest_.substr(end).starts_with("# ");
    if (rest_[end] == '#' &&
        (is_inline_comment || (fields.empty() && end == 0 && !is_quoted && !is_error_value(rest_))))
      break;
  }
  fields.emplace_back(trimmed(field.append(rest_.substr(0, end))));
  rest_.remove_prefix(end);
  if (rest_.starts_with('#')) rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
  const bool has_more_fields = !rest_.empty() && rest_[0] != '\n';
  rest_.remove_prefix(rest_.empty() ? 0 : 1);
  return has_more_fields;
}

void Splitter::read_quoted(std::string& field) {
  while (rest_.starts_with('"')) {
    const std::size_t end = rest_.find('"', 1);
    if (end == std::string_view::npos) fail("a quotation mark is never closed");
    const std::string_view part = rest_.substr(1, end - 1);
    lines_read_ += std::count(part.begin(), part.end(), '\n');
    field += part;
    rest_.remove_prefix(end + 1);
    if (rest_.starts_with('"')) field += '"';
  }
}

}  // namespace clearway
