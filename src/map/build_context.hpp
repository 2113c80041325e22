#pragma once

#include <vector>

#include "clearway/map/map.hpp"
#include "map/simd/kernels.hpp"

namespace clearway {

/// Execution settings for building a field. They do not affect the result.
struct BuildContext {
  const Kernels& kernels;
  int threads;
  const Cancellation& cancellation;
};

/// One flag per slab: whether the field must be computed there.
using SlabMask = std::vector<bool>;

}  // namespace clearway
