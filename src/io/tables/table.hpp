#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "clearway/geometry/point.hpp"
#include "io/tables/splitter.hpp"

namespace clearway {

struct Column {
  /// Accepted titles; names[0] is used in messages. Matching ignores case, spaces and punctuation.
  std::vector<std::string> names;
  bool required = true;
  /// Whether the values are lengths, which a unit in the table scales.
  bool is_length = true;
};

/// The field index of each expected column.
using ColumnIndices = std::vector<std::size_t>;
constexpr std::size_t no_column = std::string::npos;

struct TableRules {
  std::vector<Column> columns;
  /// Whether the map's unit is cells, if that is known.
  std::optional<bool> in_cells{};
  /// Locates the columns in a header that lacks their exact names.
  std::function<std::optional<ColumnIndices>(const Fields& header)> search_header{};
  /// Locates the columns from the first row of a headerless table that has surplus columns.
  std::function<std::optional<ColumnIndices>(const std::vector<double>& row)> infer_layout{};
  /// Locates optional columns, after the required ones were found in the header.
  std::function<void(const Fields& header, ColumnIndices& column_indices)> find_optional_columns{};
  /// Normalised titles, between spaces, of columns that are ignored silently. Any other unread
  /// column causes a warning.
  std::string_view redundant_titles{};
};

/// A table row, indexed by position in TableRules::columns.
class TableRow {
 public:
  virtual ~TableRow() = default;
  /// False when the column is absent or the field is empty.
  [[nodiscard]] virtual bool has(std::size_t column) const = 0;
  [[nodiscard]] virtual std::string text(std::size_t column) const = 0;
  /// Throws Error with the line and the column unless the field is a finite number.
  [[nodiscard]] virtual double number(std::size_t column) const = 0;
  /// All fields, in the header's order. Empty ones at the end are left out.
  [[nodiscard]] virtual const Fields& fields() const = 0;
  [[noreturn]] virtual void fail(const std::string& cause) const = 0;
};

/// False for an empty field, and for the NaN that pandas and NumPy write for one.
bool has_value(const TableRow& row, std::size_t column);

/// Reads a point from the three columns starting at `first`. If `dims` is 2, z is optional.
Point read_point(const TableRow& row, std::size_t first, int dims);

/// Returns the index of the first column whose normalised title, without its unit, is in `titles`;
/// or no_column.
std::size_t find_column(const Fields& header, std::string_view titles);
/// Returns the indices of the titled columns that are not in `column_indices`.
ColumnIndices find_unread_columns(const Fields& header, const ColumnIndices& column_indices);

/// Titles of a column that may name a coordinate frame.
constexpr std::string_view frame_name_titles = " frame frameid headerframeid ";
/// Returns the frame ID in `column`, or "" if the field is a number, which is a video frame index.
std::string get_frame_name(const TableRow& row, std::size_t column);

/// Parses a table in any dialect of docs/reference/tables.md, and calls `visit` for each row.
/// Returns the warnings.
std::vector<std::string> read_table(std::string_view text, const TableRules& rules,
                                    const std::function<void(const TableRow&)>& visit);

}  // namespace clearway
