#include "map/upp_potential.hpp"

#include "clearway/base/parallel.hpp"

namespace clearway {
namespace {

/// A summed-area table over a window, which counts the obstacles in any box in constant time.
class BoxSums {
 public:
  BoxSums(const ClearanceField& clearance, Level min_level, const Box& window,
          const Cancellation& cancellation)
      : window_(window),
        row_stride_(window.extent(0) + 1),
        slice_stride_(row_stride_ * (window.extent(1) + 1)),
        sums_(slice_stride_ * window.extent(2)) {
    for (int z = 0; z < window.extent(2); ++z) {
      cancellation.check();
      for (int y = 0; y < window.extent(1); ++y) {
        const Level* levels =
            clearance.row(clearance.shape().row({0, window.low[1] + y, window.low[2] + z}));
        std::uint32_t* sums = &sums_[z * slice_stride_ + (y + 1) * row_stride_ + 1];
        const std::uint32_t* above = sums - row_stride_;
        std::uint32_t row_sum = 0;
        for (int x = 0; x < window.extent(0); ++x) {
          row_sum += levels[x] < min_level ? 1 : 0;
          sums[x] = row_sum + above[x];
        }
      }
      for (std::size_t i = z * slice_stride_; z > 0 && i < (z + 1) * slice_stride_; ++i) {
        sums_[i] += sums_[i - slice_stride_];
      }
    }
  }

  /// Counts the obstacles within Chebyshev distance `radius` of `cell`.
  [[nodiscard]] std::uint32_t count_obstacles_near(const Cell& cell, int radius) const {
    std::array<std::size_t, 3> low{};
    std::array<std::size_t, 3> end{};
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::max(cell[axis] - radius - window_.low[axis], 0);
      end[axis] = std::min(cell[axis] + radius, window_.high[axis]) - window_.low[axis] + 1;
    }
    const auto get_prefix_sum = [&](std::size_t z) {
      const std::uint32_t* sums = &sums_[z * slice_stride_];
      return sums[end[1] * row_stride_ + end[0]] - sums[end[1] * row_stride_ + low[0]] -
             sums[low[1] * row_stride_ + end[0]] + sums[low[1] * row_stride_ + low[0]];
    };
    return get_prefix_sum(end[2] - 1) - (low[2] > 0 ? get_prefix_sum(low[2] - 1) : 0);
  }

 private:
  Box window_;
  std::size_t row_stride_;
  std::size_t slice_stride_;
  std::vector<std::uint32_t> sums_;
};

/// Counts the cells within Chebyshev distance `radius` of `cell` that lie outside the map.
std::uint32_t count_outside_cells(const Shape& shape, const Cell& cell, int radius) {
  const int side = 2 * radius + 1;
  return side * side * (shape.dims() == 3 ? side : 1) -
         static_cast<std::uint32_t>(shape.grown({cell, cell}, radius).cells());
}

}  // namespace

void compute_potential(PotentialField& potential, const ClearanceField& clearance,
                       const PotentialParameters& parameters, const SlabMask& dirty,
                       const BuildContext& context) {
  const Level min_level = parameters.min_level;
  const int radius = parameters.radius;
  const Shape& shape = clearance.shape();
  const Slabs slabs(shape);
  const Level zero_potential_level =
      level_above(clearance_of(min_level) + radius * std::sqrt(shape.dims()));
  parallel_for(context.threads, slabs.count(), [&](std::size_t slab, int) {
    if (!dirty[slab]) return;
    const BoxSums sums(clearance, min_level, shape.grown(slabs.box(slab), radius),
                       context.cancellation);
    for (std::size_t row = slabs.first_row(slab); row < slabs.first_row(slab + 1); ++row) {
      context.cancellation.check();
      const Level* levels = clearance.row(row);
      float* values = potential.writable_row(row);
      std::fill_n(values, potential.stride(), 0.0F);
      for (Cell cell = shape.cell(row * shape.size(0)); cell[0] < shape.size(0); ++cell[0]) {
        if (levels[cell[0]] < min_level || levels[cell[0]] >= zero_potential_level) continue;
        // The kernel is constant on each shell, and a shell is the difference of two boxes.
        double sum = 0;
        std::uint32_t inner = 0;
        for (int shell = 1; shell <= radius; ++shell) {
          const std::uint32_t outer =
              sums.count_obstacles_near(cell, shell) +
              (parameters.border ? count_outside_cells(shape, cell, shell) : 0);
          if (outer != inner) sum += (outer - inner) / (shell + parameters.epsilon);
          inner = outer;
        }
        values[cell[0]] = static_cast<float>(sum);
      }
    }
  });
}

void FreeSpaceSums::compute(const ClearanceField& clearance, Level min_level, const SlabMask& dirty,
                            const BuildContext& context) {
  const Shape& shape = clearance.shape();
  const Slabs slabs(shape);
  slabs_.resize(slabs.count());
  parallel_for(context.threads, slabs.count(), [&](std::size_t slab, int) {
    if (!dirty[slab]) return;
    Sums sums;
    for (std::size_t row = slabs.first_row(slab); row < slabs.first_row(slab + 1); ++row) {
      context.cancellation.check();
      for (const Level level : std::span(clearance.row(row), shape.size(0))) {
        if (level < min_level) continue;
        const double value = clearance_of(level);
        sums.cells += 1;
        sums.clearance += value;
        sums.squares += value * value;
      }
    }
    slabs_[slab] = sums;
  });

  Sums totals;
  for (const Sums& sums : slabs_) {
    totals = {totals.cells + sums.cells, totals.clearance + sums.clearance,
              totals.squares + sums.squares};
  }
  const double mean = totals.cells > 0 ? totals.clearance / totals.cells : 0;
  const bool has_variance = totals.cells > 0 && std::isfinite(mean);
  const auto cells = static_cast<double>(shape.cells());
  total_ = {
      mean,
      has_variance ? std::sqrt(std::max(totals.squares / totals.cells - mean * mean, 0.0)) : 0,
      (cells - totals.cells) / cells};
}

}  // namespace clearway
