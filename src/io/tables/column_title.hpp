#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace clearway {

/// A length unit in a column title or a unit row.
struct LengthUnit {
  /// Metres per unit; 1 for cells.
  double scale = 1;
  bool is_cells = false;
};

/// Parses a unit such as "mm" or "[m]".
std::optional<LengthUnit> parse_unit(std::string_view text);

/// Returns only the letters and digits of `text`, in lower case.
std::string normalise_name(std::string_view text);

/// Each word in `list` must have a space on both sides.
bool contains_word(std::string_view list, std::string_view word);

/// A parsed column title, such as "/odom/pose/position/x" or "Start X (mm)".
struct ColumnTitle {
  explicit ColumnTitle(std::string_view text);

  /// Lower-case words, split at punctuation, capitals and digits. Excludes the unit.
  std::vector<std::string> words;
  std::optional<LengthUnit> unit;
  /// Whether the title ends in a bracketed text that is not a length unit.
  bool has_other_unit = false;
};

}  // namespace clearway
