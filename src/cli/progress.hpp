#pragma once

#include <string>
#include <thread>

namespace clearway::cli {

/// After 1 s, shows `activity` and the elapsed time on stderr, if that is a terminal. The
/// destructor erases the line; nothing else may print before then.
class Progress {
 public:
  explicit Progress(std::string activity);

 private:
  std::jthread thread_;
};

template <typename Work>
auto run_with_progress(std::string activity, Work work) {
  const Progress progress(std::move(activity));
  return work();
}

}  // namespace clearway::cli
