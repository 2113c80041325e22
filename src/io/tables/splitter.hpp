#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace clearway {

using Fields = std::vector<std::string>;

/// Splits text into rows of trimmed fields, and skips empty rows and comments.
class Splitter {
 public:
  /// If `delimiter` is a space, any run of spaces and tabs separates fields.
  Splitter(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  [[nodiscard]] std::size_t line() const { return line_; }
  [[nodiscard]] char delimiter() const { return delimiter_; }

  /// With `includes_comments`, a comment line counts as a row, since NumPy writes headers as
  /// comments.
  bool next(Fields& fields, bool includes_comments = false);
  /// Throws Error with the line of the last row.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  [[nodiscard]] bool is_delimiter(char character) const {
    return character == delimiter_ || (delimiter_ == ' ' && character == '\t');
  }
  void skip_spaces();
  /// Returns whether the row has more fields.
  bool read_field(Fields& fields);
  void read_quoted(std::string& field);

  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 0;
  std::size_t lines_read_ = 0;
};

}  // namespace clearway
