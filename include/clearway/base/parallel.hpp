#pragma once

#include <cstddef>
#include <functional>

namespace clearway {

/// Returns `requested`, or the core count if it is 0. Throws Error unless it is in [0,
/// limits::max_threads].
int thread_count(int requested);

/// Runs task(item, worker) for every item in [0, item_count), on the calling thread and up to
/// `threads` - 1 more. The first exception ends the loop and is rethrown.
void parallel_for(int threads, std::size_t item_count,
                  const std::function<void(std::size_t item, int worker)>& task);

}  // namespace clearway
