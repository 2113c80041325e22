#pragma once

#include <optional>
#include <string>

#include "clearway/geometry/path.hpp"

namespace clearway {

/// Whether a stage's output contributed to the result.
enum class StageOutcome : std::uint8_t {
  /// The result depends on the stage's output.
  used,
  /// Another attempt was selected.
  discarded,
  /// It found nothing, changed nothing, or was interrupted.
  no_result
};

const char* to_string(StageOutcome outcome);

/// One step of `pilot`'s work on a query, in world units. docs/reference/stages.md lists the names.
struct Stage {
  /// The algorithm, such as "hybrid_astar".
  std::string name;
  /// "first", or the name of the retry that the stage belongs to. Nested retries are joined by "/".
  std::string attempt{};
  /// The zero-based index of the leg, or nullopt for a stage that processes the full path.
  std::optional<std::size_t> leg{};
  StageOutcome outcome = StageOutcome::no_result;
  /// In milliseconds.
  double ms = 0;
  /// The number of expansions, optimiser steps or sampled poses.
  std::size_t work = 0;
  /// The cost of `path`, defined as Result::cost is.
  std::optional<double> cost{};
  /// The path after this stage. Empty if the stage outputs no path.
  Path path{};
  /// `path` with headings, if the stage computes them.
  std::vector<Pose> poses{};
  /// The positions of a search's first 20,000 expansions.
  Path expansions{};
};

}  // namespace clearway
