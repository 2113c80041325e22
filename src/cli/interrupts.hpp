#pragma once

#include <cstddef>
#include <functional>

namespace clearway::cli {

constexpr int interrupted_exit_code = 130;

/// Makes Ctrl-C end the process at once, with interrupted_exit_code.
void exit_on_interrupt();
/// Makes Ctrl-C and SIGTERM set is_interrupted() instead. A second signal ends the process.
void catch_interrupts();
bool is_interrupted();

/// Calls `run_query` with each index below `query_count`, until Ctrl-C. It then prints a note and
/// returns normally, so that the caller saves the finished queries. `run_query` throws Interrupted
/// if it does not finish its query. If none was finished, that exception is passed on.
void run_queries(std::size_t query_count, const std::function<void(std::size_t)>& run_query);

}  // namespace clearway::cli
