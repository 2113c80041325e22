#include "cli/view/cancellable_lock.hpp"

#include "cli/interrupts.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli::view {

std::shared_ptr<CancellableMutex::Flag> CancellableMutex::replace_flag(const std::string& page_id) {
  const std::scoped_lock lock(flags_mutex_);
  std::erase_if(flags_, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<Flag>& latest = flags_[page_id];
  if (const std::shared_ptr<Flag> previous_flag = latest.lock()) *previous_flag = true;
  auto flag = std::make_shared<Flag>(false);
  latest = flag;
  return flag;
}

CancellableMutex::Lock::Lock(CancellableMutex& mutex, const std::string& page_id)
    : cancelled([flag = mutex.replace_flag(page_id)] { return *flag || is_interrupted(); }),
      cancellation(Cancellation::never, cancelled),
      lock_(mutex.mutex_, std::defer_lock) {
  // Uses system_clock, since ThreadSanitizer does not intercept the steady_clock variant.
  while (!lock_.try_lock_until(std::chrono::system_clock::now() + std::chrono::milliseconds(5)))
    cancellation.check();
  cancellation.check();
}

}  // namespace clearway::cli::view
