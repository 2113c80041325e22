#pragma once

#include <string_view>

namespace clearway {

/// std::float16_t under its built-in name, which Clang, for the fuzzers and clang-tidy, also has.
using Float16 = _Float16;

/// A NumPy dtype.
struct ArrayType {
  char kind;
  std::size_t size;
  bool is_big_endian;
};

/// Throws Error if the dtype is not boolean or numeric.
ArrayType parse_array_type(std::string_view text);

}  // namespace clearway
