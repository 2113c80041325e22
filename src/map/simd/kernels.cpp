// The kernels that need no special compiler flags, and the run-time dispatch.
#include "clearway/map/map.hpp"
#include "map/simd/kernel_loops.hpp"

#if defined(__x86_64__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace clearway {
namespace {

struct Scalar {
  static constexpr int lanes = 1;
  using Vector = std::uint32_t __attribute__((vector_size(4)));
  static unsigned less(Vector a, Vector b) { return a[0] < b[0] ? 1 : 0; }
  static Vector zero_masked_lanes(unsigned bits, Vector value) {
    return (bits & 1) != 0 ? Vector{} : value;
  }
};

/// SSE2 on x86-64, NEON on ARM64.
struct Baseline {
  static constexpr int lanes = 4;
  using Vector = std::uint32_t __attribute__((vector_size(16)));
  static constexpr Vector lane_bits{1, 2, 4, 8};

  static unsigned less(Vector a, Vector b) {
#if defined(__x86_64__)
    return _mm_movemask_ps(reinterpret_cast<__m128>(a < b));
#elif defined(__aarch64__)
    return vaddvq_u32(reinterpret_cast<uint32x4_t>(a < b ? lane_bits : Vector{}));
#else
    const Vector bits = a < b ? lane_bits : Vector{};
    return bits[0] | bits[1] | bits[2] | bits[3];
#endif
  }
  static Vector zero_masked_lanes(unsigned bits, Vector value) {
    return (lane_bits & bits) == 0 ? value : Vector{};
  }
};

}  // namespace

const Kernels scalar_kernels = KernelLoops<Scalar>::table;
const Kernels kernels_128 = KernelLoops<Baseline>::table;

const Kernels& select_kernels(Simd max_simd) {
#if defined(__x86_64__)
  if (max_simd >= Simd::bits512 && __builtin_cpu_supports("avx512f")) return kernels_512;
  if (max_simd >= Simd::bits256 && __builtin_cpu_supports("avx2")) return kernels_256;
#endif
  return max_simd == Simd::scalar ? scalar_kernels : kernels_128;
}

}  // namespace clearway
