#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "clearway/base/cancellation.hpp"

namespace clearway::cli::view {

/// A mutex on which a page's new request cancels its previous one, whether running or waiting.
class CancellableMutex {
 public:
  /// Holds the mutex for its lifetime.
  class Lock {
   public:
    /// Blocks until the mutex is acquired. Throws Interrupted if it is cancelled first.
    Lock(CancellableMutex& mutex, const std::string& page_id);

    std::function<bool()> cancelled;
    Cancellation cancellation;

   private:
    std::unique_lock<std::timed_mutex> lock_;
  };

  /// Cancels the running or waiting request of `page_id`.
  void cancel(const std::string& page_id) { replace_flag(page_id); }

 private:
  using Flag = std::atomic<bool>;
  /// Sets the current cancellation flag of `page_id`, and installs a new one.
  std::shared_ptr<Flag> replace_flag(const std::string& page_id);

  std::timed_mutex mutex_;
  std::mutex flags_mutex_;
  std::map<std::string, std::weak_ptr<Flag>> flags_;
};

}  // namespace clearway::cli::view
