#pragma once

#include "map/simd/kernels.hpp"

namespace clearway {

/// The kernels, written once with the compiler's vector extensions. `Isa` provides `Vector`,
/// `lanes`, `less` (a comparison as a bit mask) and `zero_masked_lanes`.
///
/// Nothing here may call the standard library: the linker could keep this file's copy of an inline
/// function, with instructions that the processor lacks. Each `Isa` is local to its source file.
template <typename Isa>
class KernelLoops {
  using Value = Kernels::Value;
  using Vector = typename Isa::Vector;
  using Word = std::uint64_t;
  static constexpr int lanes = Isa::lanes;

  static Vector load(const Value* from) {
    Vector vector;
    __builtin_memcpy(&vector, from, sizeof vector);
    return vector;
  }
  static void store(Value* to, Vector vector) { __builtin_memcpy(to, &vector, sizeof vector); }
  static Vector broadcast(Value value) { return Vector{} + value; }
  static Vector min(Vector a, Vector b) { return a < b ? a : b; }
  static Vector max(Vector a, Vector b) { return a > b ? a : b; }
  static Vector make_lane_indices() {
    Vector indices{};
    for (int lane = 0; lane < lanes; ++lane) indices[lane] = lane;
    return indices;
  }

  template <typename Test>
  static void mark(Word* bits, int count, Test test) {
    for (int first = 0; first < count; first += 64) {
      Word word = 0;
      for (int bit = 0; bit < 64 && first + bit < count; bit += lanes) {
        word |= Word{test(first + bit)} << bit;
      }
      bits[first / 64] = word;
    }
  }

  static void sweep_forward(const Word* blocked, const Value* previous, Value* distance,
                            int count) {
    for (int x = 0; x < count; x += lanes) {
      const auto bits = static_cast<unsigned>(blocked[x >> 6] >> (x & 63));
      store(distance + x, Isa::zero_masked_lanes(bits, load(previous + x) + 1));
    }
  }

  static void sweep_backward(const Value* distance, Value* carry, Value* squares, int count) {
    for (int x = 0; x < count; x += lanes) {
      const Vector nearest = min(load(carry + x) + 1, load(distance + x));
      store(carry + x, nearest);
      const Vector capped = min(nearest, broadcast(1 << 15));
      store(squares + x, capped * capped);
    }
  }

  static void mark_candidates(const Value* squares, Word* bits, int count) {
    mark(bits, count, [squares](int x) {
      const Vector centre = load(squares + x);
      // A parabola no lower than both neighbours can be minimal only at its own vertex.
      unsigned candidates = Isa::less(centre, max(load(squares + x - 1), load(squares + x + 1)));
      if (candidates == 0) return candidates;
      // A parabola dominated by one on each side is minimal nowhere.
      for (int gap = 2; gap <= Kernels::margin; gap *= 4) {
        const Vector neighbour_sum = load(squares + x - gap) + load(squares + x + gap);
        candidates &= Isa::less(centre + centre, neighbour_sum + static_cast<Value>(2 * gap * gap));
      }
      return candidates;
    });
  }

  static void fill_envelope(const Value* squares, const int* vertices, const int* starts,
                            int parabola_count, Value* out) {
    const Vector indices = make_lane_indices();
    for (int parabola = 0; parabola < parabola_count; ++parabola) {
      const Vector height = broadcast(squares[vertices[parabola]]);
      const int end = starts[parabola + 1];
      Vector offsets = indices + static_cast<Value>(starts[parabola] - vertices[parabola]);
      for (int x = starts[parabola]; x < end; x += lanes, offsets += lanes) {
        store(out + x, min(load(squares + x), offsets * offsets + height));
      }
    }
  }

  static void mark_rises(const Value* row, Word* bits, int count) {
    mark(bits, count, [row](int x) { return Isa::less(load(row + x), load(row + x + 1)); });
  }

  static Value max_of_minima(const Value* a, const Value* b, int count) {
    Vector maxima{};
    int x = 0;
    for (; x + lanes < count; x += lanes) maxima = max(maxima, min(load(a + x), load(b + x)));
    maxima = max(maxima, Isa::zero_masked_lanes(~0U << (count - x), min(load(a + x), load(b + x))));
    Value result = 0;
    for (int lane = 0; lane < lanes; ++lane) result = maxima[lane] > result ? maxima[lane] : result;
    return result;
  }

  static void threshold(const Value* const* rows, int row_count, int first, int count,
                        Value min_value, Word* words) {
    const Vector limit = broadcast(min_value);
    const Word valid_mask = ~Word{0} >> (64 - count);
    for (int row = 0; row < row_count; ++row) {
      const Value* values = rows[row] + first;
      const auto is_below = [=](int x) { return Isa::less(load(values + x), limit); };
      Word word = 0;
      if (count == 64) {
        mark(&word, 64, is_below);  // The constant lets the compiler unroll the common case.
      } else {
        mark(&word, count, is_below);
      }
      words[row] = ~word & valid_mask;
    }
  }

  template <int Size>
  static void swap_blocks(Word* words, Word mask) {
    for (int block = 0; block < 64; block += 2 * Size) {
      for (int i = block; i < block + Size; ++i) {
        const Word differing = ((words[i] >> Size) ^ words[i + Size]) & mask;
        words[i] ^= differing << Size;
        words[i + Size] ^= differing;
      }
    }
    if constexpr (Size > 1) swap_blocks<Size / 2>(words, mask ^ (mask << (Size / 2)));
  }
  static void transpose(Word* words) { swap_blocks<32>(words, 0xFFFFFFFF); }

 public:
  static constexpr Kernels table{sweep_forward, sweep_backward, mark_candidates, fill_envelope,
                                 mark_rises,    max_of_minima,  threshold,       transpose};
};

}  // namespace clearway
