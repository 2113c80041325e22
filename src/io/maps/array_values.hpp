#pragma once

#include "clearway/io/array.hpp"

namespace clearway {

/// Converts array values to occupancy, and records which value ranges occur.
class ValueReader {
 public:
  /// `unknown_value` is read as unknown under a threshold.
  explicit ValueReader(const ArrayValues& values, double unknown_value = NAN)
      : values_(values), unknown_value_(unknown_value) {}

  Occupancy read(double value);
  /// Whether the threshold has made the -1 of an OccupancyGrid free.
  [[nodiscard]] bool has_freed_unknown_cells() const;
  /// Returns warnings about the value convention. Call it after reading all values.
  [[nodiscard]] std::vector<Notice> warnings(const CellCounts& counts) const;

 private:
  [[nodiscard]] bool resembles_occupancy_grid() const;

  ArrayValues values_;
  double unknown_value_;
  bool has_minus_one_ = false;
  bool has_one_ = false;
  bool has_hundred_ = false;
  bool has_255_ = false;
  /// Any other value between 0 and 100.
  bool has_graded_ = false;
  bool has_other_ = false;
};

/// One pass of read_array().
ArrayGrid read_cells(const ArrayView& array, ValueReader& reader);

}  // namespace clearway
