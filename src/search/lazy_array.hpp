#pragma once

#include <cstdlib>
#include <memory>
#include <new>

#include "clearway/base/cancellation.hpp"
#include "clearway/map/slab_array.hpp"

namespace clearway {

/// Releases the pages of a large block in chunks, so that it can be cancelled, unlike free(). The
/// released memory reads as zero.
void discard_pages(void* start, std::size_t bytes, const Cancellation& cancellation);

/// A zero-initialised array whose pages are allocated on first access.
template <typename T>
class LazyArray {
 public:
  /// Keeps the values unless the array has to grow.
  void reserve(std::size_t size) {
    if (size <= size_) return;
    size_ = 0;
    values_.reset(static_cast<T*>(std::calloc(size, sizeof(T))));
    if (!values_) throw std::bad_alloc();
    size_ = size;
    // On a map of moderate size, huge pages cost little memory and save many address translations.
    if (size * sizeof(T) <= std::size_t{32} << 20)
      prefer_huge_pages(values_.get(), size * sizeof(T));
  }
  void release(const Cancellation& cancellation) {
    discard_pages(values_.get(), size_ * sizeof(T), cancellation);
    values_.reset();
    size_ = 0;
  }
  [[nodiscard]] T* data() const { return values_.get(); }

 private:
  struct Free {
    void operator()(T* values) const { std::free(values); }
  };
  std::unique_ptr<T, Free> values_;
  std::size_t size_ = 0;
};

}  // namespace clearway
