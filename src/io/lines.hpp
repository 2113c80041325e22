#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"

namespace clearway {

/// Iterates over the trimmed lines of decoded text, skipping blank lines and comments.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}

  /// Advances to the next line. Returns false at the end of the text.
  bool next() {
    while (!rest_.empty()) {
      const std::size_t end = std::min(rest_.find('\n'), rest_.size());
      line_ = trimmed(rest_.substr(0, end));
      rest_.remove_prefix(std::min(end + 1, rest_.size()));
      ++number_;
      if (!line_.empty() && line_[0] != '#') return true;
    }
    return false;
  }

  [[nodiscard]] std::string_view line() const { return line_; }
  /// Returns the text after the current line.
  [[nodiscard]] std::string_view rest() const { return rest_; }
  /// Returns the words of the current line before any comment, at most 64.
  [[nodiscard]] std::vector<std::string_view> words() const {
    std::vector<std::string_view> words;
    for (std::string_view rest = line_; !rest.empty() && rest[0] != '#' && words.size() < 64;) {
      words.push_back(rest.substr(0, rest.find_first_of(" \t")));
      rest = trimmed(rest.substr(words.back().size()));
    }
    return words;
  }

  /// Throws Error with the line number. An encoding error in the line takes precedence over
  /// `cause`.
  [[noreturn]] void fail(const std::string& cause) const {
    throw Error("line " + std::to_string(number_) + ": " +
                find_encoding_error(line_.substr(0, line_.find('#'))).value_or(cause));
  }
  [[nodiscard]] double number(std::string_view word) const {
    const std::optional<double> value = parse_number(word);
    if (!value) fail(in_quotes(word) + " is not a finite number");
    return value.value_or(0);
  }
  [[nodiscard]] std::int64_t integer(std::string_view word) const {
    const double value = number(word);
    if (value != std::floor(value) || std::abs(value) > 1e15)
      fail(in_quotes(word) + " is not an integer");
    return static_cast<std::int64_t>(value);
  }

 private:
  std::string_view rest_;
  std::string_view line_;
  std::size_t number_ = 0;
};

}  // namespace clearway
