#pragma once

#include "io/tables/column_title.hpp"
#include "io/tables/table.hpp"

namespace clearway {

/// The start of a table's data, and the field index of each expected column.
struct Layout {
  /// Positioned just before the first data row.
  Splitter rows;
  /// Empty when the columns have no names.
  Fields header{};
  std::size_t width = 0;
  ColumnIndices column_indices{};
  /// The unit of each expected column, if the table specifies one.
  std::vector<std::optional<LengthUnit>> units{};
  std::vector<std::string> warnings{};
};

/// Throws Error when the required columns cannot be found.
Layout find_layout(std::string_view text, const TableRules& rules);

/// Parses a number with a decimal point or a decimal comma.
std::optional<double> parse_decimal(std::string field);

}  // namespace clearway
