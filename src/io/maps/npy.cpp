// NumPy's .npy, versions 1 to 3: a header that is a Python dict, then the items.

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/array.hpp"
#include "io/maps/array_type.hpp"
#include "io/maps/array_values.hpp"
#include "io/maps/formats.hpp"

namespace clearway {
namespace {

/// Returns the rest of `header`, starting at the value of `key`.
std::string_view find_header_value(std::string_view header, const char* key) {
  const std::size_t colon = header.find(':', header.find(key));
  const std::string_view value =
      colon == std::string_view::npos ? "" : trimmed(header.substr(colon + 1));
  if (value.empty()) throw Error(std::format("the .npy header has no '{}'", key));
  return value;
}

std::vector<std::int64_t> parse_shape(std::string_view header) {
  std::string_view tuple = find_header_value(header, "shape");
  tuple = tuple.substr(1, tuple.find(')') - 1);
  std::vector<std::int64_t> sizes;
  while (!trimmed(tuple).empty()) {
    const std::string_view item = tuple.substr(0, tuple.find(','));
    tuple.remove_prefix(std::min(item.size() + 1, tuple.size()));
    // Python 2 wrote long integers as 12L.
    const std::optional<double> side = parse_number(item.substr(0, item.find('L')));
    if (!side || *side != std::floor(*side) || std::abs(*side) > 1e18) {
      throw Error("the .npy header's shape holds " + in_quotes(item) +
                  ", which is not a valid size");
    }
    sizes.push_back(static_cast<std::int64_t>(*side));
  }
  return sizes;
}

ArrayView parse_array_view(std::string_view bytes) {
  if (bytes.size() < 12) throw Error("the .npy file is truncated");
  const std::size_t start = bytes[6] == 1 ? 10 : 12;
  std::size_t size = 0;
  for (std::size_t i = start - 1; i >= 8; --i)
    size = size << 8 | static_cast<unsigned char>(bytes[i]);
  if (size > bytes.size() - start) throw Error("the .npy file is truncated in its header");
  const std::string_view header = bytes.substr(start, std::min<std::size_t>(size, 4096));
  const std::string_view data = bytes.substr(start + size);

  const std::string_view quoted = find_header_value(header, "descr");
  ArrayView array{
      data.data(), quoted.substr(1, quoted.find(quoted[0], 1) - 1), parse_shape(header), {}};
  const Shape shape(array.shape);
  auto stride = static_cast<std::int64_t>(parse_array_type(array.type).size);
  if (data.size() < shape.cells() * stride) {
    throw Error(std::format("the .npy file is truncated: it has {} of {} bytes of data",
                            data.size(), shape.cells() * stride));
  }
  const bool is_fortran_order = find_header_value(header, "fortran_order").starts_with("True");
  array.strides.resize(shape.dims());
  for (int i = 0; i < shape.dims(); ++i) {
    const int axis = is_fortran_order ? i : shape.dims() - 1 - i;
    array.strides[axis] = stride;
    stride *= shape.size(axis);
  }
  return array;
}

}  // namespace

Grid parse_npy_costs(std::string_view bytes) { return mask_from_costs(parse_array_view(bytes)); }
Grid parse_npy_percent(std::string_view bytes) {
  return mask_from_percent(parse_array_view(bytes));
}

LoadedMap parse_npy(std::string_view bytes, const LoadOptions& options) {
  ValueReader reader(options.values);
  ArrayGrid read = options.reader_version == 1
                       ? read_cells(parse_array_view(bytes), reader)
                       : read_array(parse_array_view(bytes), options.values);
  LoadedMap map{std::move(read.grid)};
  for (const Notice& warning : read.warnings) map.warnings.push_back(warning.text(options.wording));
  return map;
}

}  // namespace clearway
