#pragma once

#include <algorithm>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"

/// The names of a plan's maps and planner entries.
namespace clearway {

template <typename Named>
bool has_name(const std::vector<Named>& items, const std::string& name) {
  return std::ranges::contains(items, name, &Named::name);
}

/// Replaces invalid UTF-8 in `name`, since reports are UTF-8. Throws Error if it is blank.
inline std::string sanitise_name(const std::string& name) {
  if (trimmed(name).empty()) throw Error("a map or planner has an empty name");
  return convert_to_utf8(name);
}

}  // namespace clearway
