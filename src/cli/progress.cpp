#include "cli/progress.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <condition_variable>
#include <format>
#include <iostream>
#include <mutex>
#include <ostream>

#include "clearway/base/cancellation.hpp"

namespace clearway::cli {
namespace {

using namespace std::chrono_literals;

/// A line that wraps could not be redrawn. The byte count bounds the display width.
std::string truncate_to_terminal_width(std::string line) {
  winsize size{};
  const bool has_width = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  std::size_t max_length = (has_width ? size.ws_col : 80) - 1;
  while (max_length > 0 && max_length < line.size() && (line[max_length] & 0xC0) == 0x80)
    --max_length;
  line.resize(std::min(line.size(), max_length));
  for (char& character : line) {
    if (static_cast<unsigned char>(character) < ' ') character = ' ';
  }
  return line;
}

void display_progress(const std::stop_token& stop_token, const std::string& activity) {
  const Stopwatch stopwatch;
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any condition;
  const auto wait_for_stop = [&](std::chrono::milliseconds time) {
    return condition.wait_for(lock, stop_token, time, [&] { return stop_token.stop_requested(); });
  };
  if (wait_for_stop(1s)) return;
  do {
    const std::string line =
        std::format("clearway: {:.1f} s {}", stopwatch.milliseconds() / 1000, activity);
    std::print(std::cerr, "\r{}\x1B[K", truncate_to_terminal_width(line));
  } while (!wait_for_stop(100ms));
  std::print(std::cerr, "\r\x1B[K");
}

}  // namespace

Progress::Progress(std::string activity) {
  if (isatty(STDERR_FILENO) != 0) thread_ = std::jthread(display_progress, std::move(activity));
}

}  // namespace clearway::cli
