#pragma once

#include <bit>
#include <cstring>

#include "clearway/geometry/point.hpp"
#include "io/lines.hpp"

/// Numeric record parsing, shared by the PCD, PLY and LAS readers.
namespace clearway {

/// The binary encoding of a number.
struct Scalar {
  /// 'f' for floating point, 'i' for signed and 'u' for unsigned.
  char kind = 'f';
  std::size_t size = 4;
  bool is_big_endian = false;

  [[nodiscard]] bool is_valid() const {
    const bool is_integer = kind == 'i' || kind == 'u';
    return (kind == 'f' || is_integer) &&
           (size == 4 || size == 8 || (is_integer && (size == 1 || size == 2)));
  }

  [[nodiscard]] bool is_single_float() const { return kind == 'f' && size == 4; }

  [[nodiscard]] double read(const char* data) const {
    static_assert(std::endian::native == std::endian::little);
    std::uint64_t bits = 0;
    // A constant size makes the usual case one instruction.
    size == 4 ? std::memcpy(&bits, data, 4) : std::memcpy(&bits, data, size);
    const auto unused_bits = static_cast<int>(64 - 8 * size);
    if (is_big_endian) bits = std::byteswap(bits) >> unused_bits;
    if (kind == 'u') return static_cast<double>(bits);
    if (kind == 'i')
      return static_cast<double>(static_cast<std::int64_t>(bits << unused_bits) >> unused_bits);
    return size == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                     : std::bit_cast<double>(bits);
  }
};

/// Returns the indices of x, y and z in `names`, ignoring case. Throws Error if one is missing.
std::array<std::size_t, 3> find_axis_fields(const std::vector<std::string_view>& names);

/// Parses a count in a header. Throws Error if it is negative.
std::size_t parse_count(const Lines& lines, std::string_view word);

/// Returns an empty path with capacity `point_count`. Throws Error if `point_count` exceeds the
/// limit, or needs more than `bytes` at `bytes_per_point`.
Path reserve_points(std::size_t point_count, std::size_t bytes, std::size_t bytes_per_point);

[[noreturn]] void throw_truncated(std::size_t point_count);

/// Reads the whitespace-separated values of one data line.
class WordReader {
 public:
  explicit WordReader(const Lines& lines) : lines_(lines), rest_(lines.line()) {}

  /// Throws Error at the end of the line.
  std::string_view next();
  /// NaN and infinity count as numbers.
  double number();
  /// Throws Error if anything but a comment remains.
  void finish() const;

 private:
  const Lines& lines_;
  std::string_view rest_;
};

}  // namespace clearway
