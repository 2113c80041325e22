#pragma once

#include <map>

#include "io/tables/table.hpp"

namespace clearway {

/// The yaw and quaternion columns of a header. A position is paired with those whose titles share
/// the longest prefix with its title.
class YawColumns {
 public:
  explicit YawColumns(const Fields& header);

  /// The column of an angle such as "yaw" or "theta (deg)", or no_column.
  [[nodiscard]] std::size_t find_angle(const std::string& position) const;
  /// Returns the column indices of a quaternion's x, y, z and w, or no_column for each.
  [[nodiscard]] ColumnIndices find_quaternion(const std::string& position) const;

 private:
  /// Keyed by normalised title.
  std::map<std::string, ColumnIndices> angles_;
  std::map<std::string, ColumnIndices> rotations_;
};

/// Returns true if the title specifies degrees, false for radians, and nullopt for neither.
std::optional<bool> parse_is_degrees(const std::string& name);

}  // namespace clearway
