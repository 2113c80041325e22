#include "cli/interrupts.hpp"

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <format>

#include "clearway/base/cancellation.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {
namespace {

std::atomic<bool> interrupt_received = false;

void exit_interrupted(int /*signal*/) { std::_Exit(interrupted_exit_code); }

void record_interrupt(int signal) {
  interrupt_received = true;
  std::signal(signal, exit_interrupted);
}

/// Ctrl-C also ends the reader of a pipe, and the output files are then still to be written.
void exit_unless_interrupted(int signal) {
  if (interrupt_received) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void exit_on_interrupt() { std::signal(SIGINT, exit_interrupted); }

void catch_interrupts() {
  std::signal(SIGINT, record_interrupt);
  std::signal(SIGTERM, record_interrupt);
  std::signal(SIGPIPE, exit_unless_interrupted);
}

bool is_interrupted() { return interrupt_received; }

void run_queries(std::size_t query_count, const std::function<void(std::size_t)>& run_query) {
  catch_interrupts();
  std::size_t finished_count = 0;
  try {
    for (; finished_count < query_count; ++finished_count) {
      if (is_interrupted()) throw Interrupted(false);
      run_query(finished_count);
    }
  } catch (const Interrupted&) {
    print_diagnostic(
        "note", std::format("interrupted after {} of {} queries", finished_count, query_count));
    if (finished_count == 0) throw;
  }
}

}  // namespace clearway::cli
