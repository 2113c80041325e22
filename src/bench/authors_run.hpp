#pragma once

#include "clearway/io/value.hpp"
#include "clearway/planners/registry.hpp"

namespace clearway {

/// Converts a run file in the format of the paper's authors to Clearway's. Appends to `notes` for
/// each unsupported planner or setting.
Record translate_authors_run(const Value& run, const Registry& registry,
                             std::vector<std::string>& notes);

}  // namespace clearway
