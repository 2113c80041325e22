#include "io/text.hpp"

#include <algorithm>
#include <format>

#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"

namespace clearway {
namespace {

/// Removes the ``` lines around text that was copied from a Markdown document.
void remove_fence(std::string& text) {
  const std::size_t opening_end = text.find('\n');
  const std::size_t closing = text.rfind("\n```");
  if (!text.starts_with("```") || closing == std::string::npos ||
      !trimmed(text.substr(closing + 4)).empty())
    return;
  text = text.substr(opening_end, closing + 1 - opening_end);
}

void unify_spaces_and_line_ends(std::string& text) {
  std::size_t size = 0;
  for (std::string_view rest = text; !rest.empty();) {
    if (rest.starts_with("\xEF\xBB\xBF") || rest.starts_with("\xE2\x80\x8B")) {
      rest.remove_prefix(3);  // A byte-order mark, or a zero-width space.
    } else if (rest.starts_with("\xC2\xA0")) {
      rest.remove_prefix(2);
      text[size++] = ' ';
    } else if (rest[0] == '\r') {
      rest.remove_prefix(rest.starts_with("\r\r\n") ? 3 : rest.starts_with("\r\n") ? 2 : 1);
      text[size++] = '\n';
    } else if (rest[0] == '\0') {
      throw Error(
          "the file has NUL bytes, so it is an unsupported binary format, or text in UTF-16; save "
          "text as UTF-8");
    } else {
      text[size++] = rest[0];
      rest.remove_prefix(1);
    }
  }
  text.resize(size);
}

}  // namespace

std::string normalise_text(std::string text) {
  // DOS tools end a file with Ctrl-Z.
  while (!text.empty() && (text.back() == '\x1A' || text.back() == '\0')) text.pop_back();
  if (has_any_byte(text,
                   [](unsigned char byte) { return byte >= 0x80 || byte == '\r' || byte == 0; }))
    unify_spaces_and_line_ends(text);
  remove_fence(text);
  return text;
}

std::optional<std::string> find_encoding_error(std::string_view text) {
  const std::size_t index = text.find("\uFFFD");
  if (index == std::string_view::npos) return std::nullopt;
  const std::size_t word_start = text.find_last_of(" \t\n\",;", index) + 1;
  const std::size_t word_end = std::min(text.find_first_of(" \t\n\",;", index), text.size());
  return std::format(
      "{} has a character in another encoding than UTF-8, such as Windows-1252; save the file as "
      "UTF-8",
      in_quotes(text.substr(word_start, word_end - word_start)));
}

}  // namespace clearway
