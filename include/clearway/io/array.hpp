#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "clearway/base/notice.hpp"
#include "clearway/map/grid.hpp"

namespace clearway {

/// A non-owning view of a NumPy array.
struct ArrayView {
  const char* data = nullptr;
  /// Byte order, kind and size, such as "<f8".
  std::string_view type;
  std::vector<std::int64_t> shape;
  /// Stride of each axis, in bytes. May be negative.
  std::vector<std::int64_t> strides;
};

/// Converts an array to a grid, with indices as cell coordinates. 0 is free, NaN is unknown, and
/// any other value is occupied.
Grid grid_from_array(const ArrayView& array);

/// The convention that maps array values to occupancy. NaN is always unknown.
struct ArrayValues {
  enum class Kind : std::uint8_t {
    /// Same as `nonzero`, but warns if the values suggest another convention.
    unstated,
    nonzero,
    /// A nav_msgs/OccupancyGrid: -1 or 255 is unknown, 0 free, and up to 100 occupied.
    occupancy,
    one_free,
    /// Values >= `threshold` are occupied.
    threshold
  };
  Kind kind = Kind::unstated;
  double threshold = 0;
};

/// Reads "nonzero", "occupancy", "one-free" or a threshold. Throws Error for anything else.
ArrayValues parse_array_values(std::string_view text);

struct ArrayGrid {
  Grid grid;
  std::vector<Notice> warnings{};
};

/// Converts an array to a grid. Throws Error for a value outside the range of `values.kind`.
ArrayGrid read_array(const ArrayView& array, const ArrayValues& values);

/// Builds a mask for lay_mask() from soft costs in [0, 1]. Infinity is a keep-out cell and NaN is
/// 0. Throws Error for any other value.
Grid mask_from_costs(const ArrayView& array);
/// Builds a mask for lay_speed_mask() from integers in [0, 100]. -1 and NaN are 0. Throws Error for
/// any other value.
Grid mask_from_percent(const ArrayView& array);

}  // namespace clearway
