#pragma once

#include <cstring>
#include <memory>
#include <vector>

#include "clearway/geometry/shape.hpp"

namespace clearway {

/// Partitions a grid along its last axis into slabs: the unit of threading and of repair.
class Slabs {
 public:
  explicit Slabs(const Shape& shape) : shape_(shape), thickness_(shape.dims() == 2 ? 16 : 8) {}

  [[nodiscard]] std::size_t count() const { return of_layer(shape_.layers() - 1) + 1; }
  [[nodiscard]] std::size_t of_layer(int layer) const { return layer / thickness_; }
  [[nodiscard]] std::size_t of(const Cell& cell) const { return of_layer(cell[shape_.dims() - 1]); }
  /// The first row of a slab; for count(), the number of rows.
  [[nodiscard]] std::size_t first_row(std::size_t slab) const {
    return std::min(slab * thickness_ * shape_.rows_per_layer(), shape_.rows());
  }
  [[nodiscard]] Box box(std::size_t slab) const {
    Box box = shape_.box();
    const int axis = shape_.dims() - 1;
    box.low[axis] = static_cast<int>(slab) * thickness_;
    box.high[axis] = std::min(box.high[axis], box.low[axis] + thickness_ - 1);
    return box;
  }

 private:
  Shape shape_;
  int thickness_;
};

/// Advises the kernel to back the range with huge pages. The contents are unchanged.
void prefer_huge_pages(void* start, std::size_t bytes);
/// Allocates uninitialised, SIMD-aligned memory, in huge pages if `bytes` is large.
std::shared_ptr<void> allocate_block(std::size_t bytes);

/// One value per cell, with copy-on-write slabs: copies share a slab until detach() is called. A
/// repair therefore copies only the changed slabs, and does not affect readers of the old version.
template <typename T>
class SlabArray {
 public:
  /// Rows are padded to this many values, and as many may be read past a row's padded end.
  static constexpr std::size_t vector_width = 16;

  /// The values start uninitialised.
  explicit SlabArray(const Shape& shape)
      : shape_(shape),
        stride_((shape.size(0) + vector_width - 1) / vector_width * vector_width),
        blocks_(Slabs(shape).count(), allocate(shape.rows())),
        rows_(shape.rows()) {
    assign_row_pointers(0, shape.rows(), blocks_.front());
  }

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] std::size_t stride() const { return stride_; }
  [[nodiscard]] const T* row(std::size_t row) const { return rows_[row]; }
  /// Write only to a new array, or to a slab after detach().
  T* writable_row(std::size_t row) { return rows_[row]; }
  [[nodiscard]] T at(const Cell& cell) const { return rows_[shape_.row(cell)][cell[0]]; }

  /// Replaces `slab` with an unshared copy.
  void detach(std::size_t slab) {
    const std::size_t first = Slabs(shape_).first_row(slab);
    const std::size_t end = Slabs(shape_).first_row(slab + 1);
    const std::shared_ptr<void> block = allocate(end - first);
    std::memcpy(block.get(), rows_[first], (end - first) * stride_ * sizeof(T));
    blocks_[slab] = block;
    assign_row_pointers(first, end, block);
  }

  /// Returns a read-only view in which the rows outside [first, end) are 0.
  [[nodiscard]] SlabArray only_rows(std::size_t first, std::size_t end) const {
    SlabArray view = *this;
    auto* zeros = static_cast<T*>(view.blocks_.emplace_back(allocate(1)).get());
    std::fill_n(zeros, stride_ + vector_width, T{});
    std::fill_n(view.rows_.begin(), first, zeros);
    std::fill_n(view.rows_.rbegin(), rows_.size() - end, zeros);
    return view;
  }

 private:
  [[nodiscard]] std::shared_ptr<void> allocate(std::size_t rows) const {
    return allocate_block((rows * stride_ + vector_width) * sizeof(T));
  }
  void assign_row_pointers(std::size_t first, std::size_t end, const std::shared_ptr<void>& block) {
    for (std::size_t row = first; row < end; ++row) {
      rows_[row] = static_cast<T*>(block.get()) + (row - first) * stride_;
    }
  }

  Shape shape_;
  std::size_t stride_;
  std::vector<std::shared_ptr<void>> blocks_;
  std::vector<T*> rows_;
};

}  // namespace clearway
