#include <csignal>
#include <cstdio>
#include <map>

#include "clearway/base/cancellation.hpp"
#include "cli/interrupts.hpp"
#include "cli/options.hpp"
#include "cli/terminal.hpp"

int main(int count, char** arguments) {
  using namespace clearway::cli;
  // Past a file size limit, a write should fail with a message rather than kill the process.
  std::signal(SIGXFSZ, SIG_IGN);
  exit_on_interrupt();
  try {
    const std::optional<Options> options = parse_arguments(count, arguments);
    if (!options) return 0;
    const std::map<std::string, int (*)(const Options&)> commands{
        {"plan", run_plan},         {"score", run_score}, {"front", run_front},
        {"info", run_info},         {"bench", run_bench}, {"convert", run_convert},
        {"planners", run_planners}, {"view", run_view},   {"drive", run_drive}};
    const int exit_code = commands.at(options->command)(*options);
    return is_interrupted() ? interrupted_exit_code : exit_code;
  } catch (const clearway::Interrupted&) {
    return interrupted_exit_code;
  } catch (const std::bad_alloc&) {
    print_diagnostic("error", "there is not enough memory for this input");
  } catch (const std::exception& error) {
    print_diagnostic("error", error.what());
  }
  return 2;
}
