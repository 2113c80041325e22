#include "cli/view/browser.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>

namespace clearway::cli::view {
namespace {

std::string get_environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// Spawns `program` in a new session with its streams on /dev/null, so that it survives Ctrl-C.
bool spawn_detached(std::string program, std::string& argument) {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_RDWR, 0);
  sigset_t all_signals;
  sigfillset(&all_signals);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigdefault(&attributes, &all_signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF);

  const std::array<char*, 3> argv{program.data(), argument.data(), nullptr};
  const int error_code = posix_spawnp(nullptr, argv[0], &files, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error_code == 0;
}

}  // namespace

bool open_in_browser(std::string address) {
  const std::string browser = get_environment_variable("BROWSER");
  if (!browser.empty() && spawn_detached(browser, address)) return true;
  const bool has_desktop = !get_environment_variable("DISPLAY").empty() ||
                           !get_environment_variable("WAYLAND_DISPLAY").empty();
  return has_desktop && spawn_detached("xdg-open", address);
}

}  // namespace clearway::cli::view
