#pragma once

#include "io/tables/table.hpp"

namespace clearway {

/// Columns whose titles differ only in the axis letter.
struct PositionColumns {
  /// The words of the titles, without the axis letter.
  std::vector<std::string> stem;
  /// Column indices of x, y and optionally z.
  ColumnIndices column_indices;
};

/// Returns the column groups that rank highest as positions, in header order. If `topic` is not
/// empty, titles must contain it.
std::vector<PositionColumns> find_positions(const Fields& header, int dims,
                                            const std::string& topic);

/// Returns the index of the frame ID column of `position`, or no_column.
std::size_t find_frame(const Fields& header, const PositionColumns& position);

}  // namespace clearway
