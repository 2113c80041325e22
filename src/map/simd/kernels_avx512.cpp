#include <immintrin.h>

#include "map/simd/kernel_loops.hpp"

namespace clearway {
namespace {

struct Avx512 {
  static constexpr int lanes = 16;
  using Vector = std::uint32_t __attribute__((vector_size(64)));
  static unsigned less(Vector a, Vector b) {
    return _mm512_cmplt_epu32_mask(reinterpret_cast<__m512i>(a), reinterpret_cast<__m512i>(b));
  }
  static Vector zero_masked_lanes(unsigned bits, Vector value) {
    return reinterpret_cast<Vector>(
        _mm512_maskz_mov_epi32(static_cast<__mmask16>(~bits), reinterpret_cast<__m512i>(value)));
  }
};

}  // namespace

const Kernels kernels_512 = KernelLoops<Avx512>::table;

}  // namespace clearway
