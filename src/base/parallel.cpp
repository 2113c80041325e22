#include "clearway/base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <format>
#include <string>
#include <thread>
#include <vector>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"

namespace clearway {

int thread_count(int requested) {
  if (requested < 0 || requested > limits::max_threads) {
    throw Error(std::format("threads is {}, but must be in [0, {}] (0 is one per core)", requested,
                            limits::max_threads));
  }
  if (requested > 0) return requested;
  return std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, limits::max_threads);
}

void parallel_for(int threads, std::size_t item_count,
                  const std::function<void(std::size_t, int)>& task) {
  std::atomic<std::size_t> next_item = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto run_worker = [&](int worker) {
    try {
      for (std::size_t item = next_item++; item < item_count && !failed; item = next_item++)
        task(item, worker);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> workers;
    for (int worker = 1; worker < threads && static_cast<std::size_t>(worker) < item_count;
         ++worker) {
      workers.emplace_back(run_worker, worker);
    }
    run_worker(0);
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace clearway
