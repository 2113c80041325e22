#include "io/maps/array_type.hpp"

#include <bit>
#include <cstring>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/array.hpp"
#include "io/maps/array_values.hpp"

namespace clearway {
namespace {

template <typename T>
double read_number(const char* item, bool is_big_endian) {
  std::array<char, sizeof(T)> bytes{};
  std::memcpy(bytes.data(), item, sizeof(T));
  if (sizeof(T) > 1 && is_big_endian) std::reverse(bytes.begin(), bytes.end());
  return static_cast<double>(std::bit_cast<T>(bytes));
}

/// Reads items that are `stride` bytes apart. `Parts` is 2 for complex types.
template <typename T, int Parts = 1>
void read_items(const char* data, std::int64_t stride, bool is_big_endian, ValueReader& values,
                std::span<Occupancy> out) {
  for (Occupancy *cell = out.data(), *end = cell + out.size(); cell != end;) {
    const char* first = data;
    const double real = read_number<T>(first, is_big_endian);
    const double imaginary = Parts == 2 ? read_number<T>(first + sizeof(T), is_big_endian) : 0;
    const Occupancy occupancy =
        values.read(imaginary == 0 ? real : std::abs(real) + std::abs(imaginary));
    // Maps are mostly long runs of one value.
    do {
      *cell++ = occupancy;
      if (cell != end) data += stride;
    } while (cell != end && std::memcmp(data, first, Parts * sizeof(T)) == 0);
  }
}

/// Reads one-byte items through a lookup table, which avoids branch mispredictions on noisy data.
template <typename T>
void read_byte_items(const char* data, std::int64_t stride, bool /*swapped*/, ValueReader& values,
                     std::span<Occupancy> out) {
  constexpr auto not_cached = static_cast<Occupancy>(255);
  std::array<Occupancy, 256> lookup_table{};
  lookup_table.fill(not_cached);
  for (std::int64_t i = 0; i < std::ssize(out); ++i) {
    const char* item = data + i * stride;
    Occupancy& occupancy = lookup_table[static_cast<unsigned char>(*item)];
    if (occupancy == not_cached) occupancy = values.read(read_number<T>(item, false));
    out[i] = occupancy;
  }
}

/// The read functions for one dtype.
struct Reader {
  void (*row)(const char*, std::int64_t, bool, ValueReader&, std::span<Occupancy>) = nullptr;
  /// Reads the real part of one item.
  double (*number)(const char*, bool) = nullptr;
};

/// Returns the reader for the type among `Types` whose items have `size` bytes.
template <int Parts, typename... Types>
Reader select_reader(std::size_t size) {
  Reader reader;
  ((reader = size == Parts * sizeof(Types) ? Reader{read_items<Types, Parts>, read_number<Types>}
                                           : reader),
   ...);
  return reader;
}

Reader find_reader(const ArrayType& type) {
  if (type.kind == 'c') return select_reader<2, Float16, float, double, long double>(type.size);
  if (type.kind == 'f') return select_reader<1, Float16, float, double, long double>(type.size);
  if (type.size == 1) {
    return type.kind == 'i' ? Reader{read_byte_items<std::int8_t>, read_number<std::int8_t>}
                            : Reader{read_byte_items<std::uint8_t>, read_number<std::uint8_t>};
  }
  return type.kind == 'i'
             ? select_reader<1, std::int16_t, std::int32_t, std::int64_t>(type.size)
             : select_reader<1, std::uint16_t, std::uint32_t, std::uint64_t>(type.size);
}

/// `to_cost` receives a value and a function that formats its index. An infinite cost is a keep-out
/// cell.
template <typename ToCost>
Grid build_mask(const ArrayView& array, ToCost to_cost) {
  const ArrayType type = parse_array_type(array.type);
  const auto number = find_reader(type).number;
  const Shape shape(array.shape);
  Grid mask(shape);
  std::vector<CostGrid::Value> values(shape.cells());
  shape.box().for_each([&](const Cell& cell) {
    const char* item = array.data;
    for (int axis = 0; axis < shape.dims(); ++axis) item += cell[axis] * array.strides[axis];
    const double cost = to_cost(number(item, type.is_big_endian),
                                [&] { return short_text(centre(cell), shape.dims()); });
    if (cost == HUGE_VAL) {
      mask.set(cell, Occupancy::occupied);
    } else if (cost > 0) {
      values[shape.index(cell)] = CostGrid::value_of(cost);
    }
  });
  mask.set_costs({shape, std::move(values)});
  return mask;
}

}  // namespace

ArrayType parse_array_type(std::string_view text) {
  const std::string_view code = text.substr(std::min(text.find_first_not_of("<>|="), text.size()));
  const double size = code.empty() ? 0 : parse_number(code.substr(1)).value_or(0);
  if (size >= 1 && size <= 32 && std::string_view("biufc").contains(code[0])) {
    const ArrayType type{code[0], static_cast<std::size_t>(size), text.starts_with('>')};
    if (find_reader(type).row != nullptr) return type;
  }
  throw Error("the array's dtype " + in_quotes(text) + " is not boolean or numeric");
}

Grid grid_from_array(const ArrayView& array) { return read_array(array, {}).grid; }

ArrayGrid read_array(const ArrayView& array, const ArrayValues& values) {
  ValueReader reader(values);
  ArrayGrid result = read_cells(array, reader);
  if (!reader.has_freed_unknown_cells()) return result;
  ValueReader occupancy_reader(values, -1);
  return read_cells(array, occupancy_reader);
}

ArrayGrid read_cells(const ArrayView& array, ValueReader& reader) {
  const ArrayType type = parse_array_type(array.type);
  const auto read = find_reader(type).row;
  const Shape shape(array.shape);
  Grid grid(shape);
  std::vector<Occupancy> cells(shape.size(0));
  const std::int64_t z_stride = shape.dims() == 3 ? array.strides[2] : 0;
  // Read rows in memory order, for cache locality.
  const bool z_first = std::abs(z_stride) < std::abs(array.strides[1]);
  for (std::size_t i = 0; i < shape.rows(); ++i) {
    const auto y = static_cast<int>(z_first ? i / shape.size(2) : i % shape.size(1));
    const auto z = static_cast<int>(z_first ? i % shape.size(2) : i / shape.size(1));
    read(array.data + y * array.strides[1] + z * z_stride, array.strides[0], type.is_big_endian,
         reader, cells);
    grid.set_row(shape.row({0, y, z}), cells);
  }
  std::vector<Notice> warnings = reader.warnings(grid.counts());
  return {std::move(grid), std::move(warnings)};
}

Grid mask_from_costs(const ArrayView& array) {
  return build_mask(array, [](double cost, const auto& format_index) {
    if (cost == HUGE_VAL || !(cost < 0 || cost > 1)) return cost;
    throw Error("the cost at " + format_index() + " is " + exact_text(cost) +
                ", not from 0 to 1; divide a mask's values by 100, or a costmap's by 252");
  });
}

Grid mask_from_percent(const ArrayView& array) {
  return build_mask(array, [](double value, const auto& format_index) {
    if (std::isnan(value) || (value >= -1 && value <= 100 && value == std::round(value)))
      return value / 100;
    throw Error("the value at " + format_index() + " is " + exact_text(value) +
                ", but a speed mask requires integers in [0, 100]");
  });
}

}  // namespace clearway
