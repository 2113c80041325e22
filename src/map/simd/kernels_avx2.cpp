#include <immintrin.h>

#include "map/simd/kernel_loops.hpp"

namespace clearway {
namespace {

struct Avx2 {
  static constexpr int lanes = 8;
  using Vector = std::uint32_t __attribute__((vector_size(32)));
  static unsigned less(Vector a, Vector b) {
    return _mm256_movemask_ps(reinterpret_cast<__m256>(a < b));
  }
  static Vector zero_masked_lanes(unsigned bits, Vector value) {
    return (Vector{1, 2, 4, 8, 16, 32, 64, 128} & bits) == 0 ? value : Vector{};
  }
};

}  // namespace

const Kernels kernels_256 = KernelLoops<Avx2>::table;

}  // namespace clearway
