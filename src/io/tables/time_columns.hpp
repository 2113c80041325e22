#pragma once

#include "io/tables/table.hpp"

namespace clearway {

/// The time columns of a table.
struct TimeColumns {
  /// Finds a title such as "t", "Time (ms)" or "header.stamp.sec". A message's stamp takes
  /// precedence over its recording time.
  explicit TimeColumns(const Fields& header);
  TimeColumns() = default;

  std::size_t time = no_column;
  /// Index of the nanoseconds column that complements an integer seconds column.
  std::size_t nanoseconds = no_column;
  /// Seconds per unit, if the title states one.
  std::optional<double> unit{};

  /// Without a unit, `value` is in seconds, unless its magnitude indicates a Unix time in ms, us or
  /// ns.
  [[nodiscard]] double to_seconds(double value) const;
};

}  // namespace clearway
