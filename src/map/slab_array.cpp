#include "clearway/map/slab_array.hpp"

#include <cstdlib>
#include <new>

#include <sys/mman.h>

namespace clearway {

constexpr std::size_t huge_page = std::size_t{2} << 20;

void prefer_huge_pages(void* start, std::size_t bytes) {
  if (std::align(huge_page, huge_page, start, bytes) != nullptr) {
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
}

std::shared_ptr<void> allocate_block(std::size_t bytes) {
  const std::size_t alignment = bytes >= huge_page ? huge_page : 64;
  // Align manually: malloc reuses freed blocks, whereas aligned_alloc would map new pages.
  std::size_t space = bytes + alignment;
  std::shared_ptr<void> block(std::malloc(space), std::free);
  void* start = block.get();
  if (start == nullptr) throw std::bad_alloc();
  std::align(alignment, bytes, start, space);
  // Faulting in small pages would take longer than computing the field.
  prefer_huge_pages(start, bytes);
  return {block, start};
}

}  // namespace clearway
