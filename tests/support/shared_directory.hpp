#pragma once

#include <cstdlib>
#include <filesystem>

namespace clearway::testing {

/// The directory of public maps and expected results, which are not part of the repository.
inline std::filesystem::path get_shared_directory() {
  const char* override_path = std::getenv("CLEARWAY_SHARED");
  return override_path != nullptr ? override_path : CLEARWAY_SOURCE_DIR "/../shared";
}

}  // namespace clearway::testing
