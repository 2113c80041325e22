#pragma once

#include <cstdint>

namespace clearway {

enum class Simd : std::uint8_t;

/// The inner loops of the fields, compiled once per instruction set. Unless stated otherwise,
/// `count` is a multiple of 16 and rows are padded to it.
struct Kernels {
  using Value = std::uint32_t;
  /// The sentinel for a distance, or its square, in a column without obstacles.
  static constexpr Value no_obstacle = Value{1} << 30;
  /// mark_candidates reads this many values before and after its row.
  static constexpr int margin = 32;

  /// distance = 0 where the bit is set, otherwise previous + 1.
  void (*sweep_forward)(const std::uint64_t* blocked, const Value* previous, Value* distance,
                        int count);
  /// carry = min(carry + 1, distance); squares = carry^2, or `no_obstacle`.
  void (*sweep_backward)(const Value* distance, Value* carry, Value* squares, int count);
  /// Sets the bit of each parabola that may be the lowest somewhere other than at its own vertex.
  void (*mark_candidates)(const Value* squares, std::uint64_t* bits, int count);
  /// out[x] = min(squares[x], the envelope at x). Parabola i has its vertex at vertices[i] and
  /// covers [starts[i], starts[i + 1]). Writes up to 15 values past the end.
  void (*fill_envelope)(const Value* squares, const int* vertices, const int* starts,
                        int parabola_count, Value* out);
  /// Sets bit x where row[x] < row[x + 1].
  void (*mark_rises)(const Value* row, std::uint64_t* bits, int count);
  /// The maximum over x of min(a[x], b[x]). Accepts any `count`; reads up to 15 values past it.
  Value (*max_of_minima)(const Value* a, const Value* b, int count);
  /// Sets bit x of words[i] if rows[i][first + x] >= min_value. Accepts any `count` up to 64; reads
  /// up to 15 values past it.
  void (*threshold)(const Value* const* rows, int row_count, int first, int count, Value min_value,
                    std::uint64_t* words);
  /// Transposes a 64 x 64 bit matrix.
  void (*transpose)(std::uint64_t* words);
};

/// Returns the widest kernels, up to `max_simd`, that this processor supports.
const Kernels& select_kernels(Simd max_simd);

extern const Kernels scalar_kernels;
extern const Kernels kernels_128;
extern const Kernels kernels_256;
extern const Kernels kernels_512;

}  // namespace clearway
