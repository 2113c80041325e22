#include "search/lazy_array.hpp"

#include <sys/mman.h>

namespace clearway {

void discard_pages(void* start, std::size_t bytes, const Cancellation& cancellation) {
  constexpr std::size_t chunk_bytes = std::size_t{16} << 20;
  for (; std::align(chunk_bytes, chunk_bytes, start, bytes) != nullptr; bytes -= chunk_bytes) {
    cancellation.check();
    madvise(start, chunk_bytes, MADV_DONTNEED);
    start = static_cast<char*>(start) + chunk_bytes;
  }
}

}  // namespace clearway
