// Two sweeps along the last axis give the distance to the nearest obstacle in each column; the
// lower envelope of parabolas along each other axis converts that to Euclidean distance. The
// envelope does not vectorise, so a SIMD filter first discards most parabolas.
#include "map/distance_transform.hpp"

#include <bit>

#include "clearway/base/parallel.hpp"
#include "map/lower_envelope.hpp"

namespace clearway {
namespace {

constexpr int pad_to_vector(int count) { return (count + 15) / 16 * 16; }

/// The 1D transform of a line of squared distances, padded with Kernels::no_obstacle.
class LineTransform {
 public:
  LineTransform(int width, const Kernels& kernels)
      : kernels_(kernels),
        width_(width),
        storage_(pad_to_vector(width) + 2 * Kernels::margin + 16, Kernels::no_obstacle),
        candidates_((width + 63) / 64),
        envelope_(width) {}

  Level* squares() { return &storage_[Kernels::margin]; }

  /// Writes up to 15 values past the line's width.
  void transform(Level* out) {
    Level* heights = squares();
    std::fill(heights + width_, heights + pad_to_vector(width_), Kernels::no_obstacle);
    kernels_.mark_candidates(heights, candidates_.data(), pad_to_vector(width_));
    envelope_.clear();
    for (std::size_t word = 0; word < candidates_.size(); ++word) {
      for (std::uint64_t bits = candidates_[word]; bits != 0; bits &= bits - 1) {
        const int x = static_cast<int>(word * 64) + std::countr_zero(bits);
        envelope_.add(x, heights[x]);
      }
    }
    const int parabola_count = envelope_.finish(width_);
    if (parabola_count == 0) std::copy_n(heights, width_, out);
    kernels_.fill_envelope(heights, envelope_.vertices(), envelope_.starts(), parabola_count, out);
  }

 private:
  const Kernels& kernels_;
  int width_;
  std::vector<Level> storage_;
  std::vector<std::uint64_t> candidates_;
  LowerEnvelope envelope_;
};

/// One thread's part of the transform: the layers in [first, end).
class Band {
 public:
  Band(const BitGrid& blocked, ClearanceField& field, int first, int end,
       const BuildContext& context)
      : blocked_(blocked),
        shape_(blocked.shape()),
        field_(field),
        context_(context),
        first_(first),
        end_(end),
        stride_(static_cast<int>(field.stride())),
        line_(shape_.size(0), context.kernels),
        result_(stride_ + 16) {}

  void run() {
    const std::size_t rows = shape_.rows_per_layer();
    std::vector<Level> carry = compute_outside_distances(first_ - 1, -1);
    for (int layer = first_; layer < end_; ++layer) {
      poll_cancellation(layer);
      for (std::size_t i = 0, row = layer * rows; i < rows; ++i, ++row) {
        const Level* previous = layer == first_ ? &carry[i * stride_] : field_.row(row - rows);
        context_.kernels.sweep_forward(blocked_.row(row), previous, field_.writable_row(row),
                                       stride_);
      }
    }
    carry = compute_outside_distances(end_, 1);
    for (int layer = end_ - 1; layer >= first_; --layer) {
      poll_cancellation(layer);
      if (shape_.dims() == 2) {
        context_.kernels.sweep_backward(field_.row(layer), carry.data(), line_.squares(), stride_);
        finish_row(layer);
      } else {
        finish_slice(layer * rows, carry);
      }
    }
  }

 private:
  void poll_cancellation(int layer) const {
    if (shape_.dims() == 3 || layer % 16 == 0) context_.cancellation.check();
  }

  /// For each cell of the layer `start`, adjacent to the band, computes the distance to the nearest
  /// obstacle in its column, searching in `direction`.
  [[nodiscard]] std::vector<Level> compute_outside_distances(int start, int direction) const {
    const std::size_t rows = shape_.rows_per_layer();
    const std::size_t words = blocked_.row_words();
    std::vector<Level> distances(rows * stride_, Kernels::no_obstacle);
    std::vector<std::uint64_t> found(rows * words);
    for (int layer = start; layer >= 0 && layer < shape_.layers(); layer += direction) {
      const std::uint64_t* bits = blocked_.row(layer * rows);
      for (std::size_t word = 0; word < found.size(); ++word) {
        for (std::uint64_t new_bits = bits[word] & ~found[word]; new_bits != 0;
             new_bits &= new_bits - 1) {
          distances[word / words * stride_ + word % words * 64 + std::countr_zero(new_bits)] =
              std::abs(layer - start);
        }
        found[word] |= bits[word];
      }
    }
    return distances;
  }

  void finish_row(std::size_t row) {
    line_.transform(result_.data());
    std::copy_n(result_.data(), stride_, field_.writable_row(row));
  }

  void finish_slice(std::size_t first_row, std::vector<Level>& carry) {
    const int height = shape_.size(1);
    for (int y = 0; y < height; ++y) {
      Level* row = field_.writable_row(first_row + y);
      context_.kernels.sweep_backward(row, &carry[static_cast<std::size_t>(y) * stride_], row,
                                      stride_);
    }
    // Sixteen columns at a time, so that each cache line is fetched once.
    const std::size_t column_stride = pad_to_vector(height) + 16;
    std::vector<LineTransform> columns(16, LineTransform(height, context_.kernels));
    std::vector<Level> results(16 * column_stride);
    for (int x = 0; x < stride_; x += 16) {
      context_.cancellation.check();
      for (int y = 0; y < height; ++y) {
        const Level* row = field_.row(first_row + y) + x;
        for (int i = 0; i < 16; ++i) columns[i].squares()[y] = row[i];
      }
      for (int i = 0; i < 16; ++i) columns[i].transform(&results[i * column_stride]);
      for (int y = 0; y < height; ++y) {
        Level* row = field_.writable_row(first_row + y) + x;
        for (int i = 0; i < 16; ++i) row[i] = results[i * column_stride + y];
      }
    }
    for (int y = 0; y < height; ++y) {
      std::copy_n(field_.row(first_row + y), stride_, line_.squares());
      finish_row(first_row + y);
    }
  }

  const BitGrid& blocked_;
  const Shape& shape_;
  ClearanceField& field_;
  const BuildContext& context_;
  int first_;
  int end_;
  int stride_;
  LineTransform line_;
  std::vector<Level> result_;
};

}  // namespace

ClearanceField compute_distance_transform(const BitGrid& blocked, const BuildContext& context) {
  const Shape& shape = blocked.shape();
  const Point diagonal = centre(shape.box().high);
  const bool has_obstacles = blocked.any();
  if (has_obstacles && dot(diagonal, diagonal) >= Kernels::no_obstacle) {
    return compute_long_distance_transform(blocked, context.cancellation);
  }
  ClearanceField field(shape);
  if (!has_obstacles) {
    for (std::size_t row = 0; row < shape.rows(); ++row) {
      context.cancellation.check_sometimes(row);
      std::fill_n(field.writable_row(row), field.stride(), infinite_level);
    }
    return field;
  }
  // A thin band stays in the cache between its sweeps, and many bands balance the load. Each band
  // also scans the rest of the map, so their count is bounded.
  const std::int64_t bands =
      std::clamp(shape.layers() / 32, std::min(context.threads, shape.layers()),
                 std::max(12, 2 * context.threads));
  parallel_for(context.threads, bands, [&](std::size_t band, int) {
    const auto first_layer = [&](std::size_t i) {
      return static_cast<int>(shape.layers() * i / bands);
    };
    Band(blocked, field, first_layer(band), first_layer(band + 1), context).run();
  });
  return field;
}

}  // namespace clearway
