#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace clearway {

/// An option change that may resolve a failure. Each front end has its own name for the option.
enum class Remedy : std::uint8_t {
  allow_unknown,
  /// Advice::amount is the suggested tolerance, in world units.
  raise_tolerance,
  use_cells,
  allow_more_time,
  change_seed,
  block_border,
  give_as_queries,
  ignore_yaw,
  read_as_occupancy,
  read_one_as_free,
  read_with_threshold,
  use_another_folder,
  /// Advice::amount is the suggested count.
  raise_count,
  allow_reversing,
  /// Advice::amount is the tolerance that allows leaving a blocked start.
  lead_out,
  /// Advice::numbers is the suggested box: the minimum x, y and z, then the maximum.
  crop,
  raise_min_points,
  change_resolution,
  slice,
  /// Advice::amount is the suggested resolution.
  coarsen_cells,
  follow_ground,
  fill_ground,
  raise_max_z
};

struct Advice {
  Remedy remedy{};
  double amount = 0;
  std::vector<double> numbers{};
  bool operator==(const Advice&) const = default;
};

/// Formats advice with a front end's option names. An empty result omits the advice.
using Wording = std::string (*)(const Advice&);

/// Formats advice without naming any flag, argument or parameter.
std::string plain_wording(const Advice& advice);

/// A diagnostic: a description (`fact`) and suggested remedies (`advice`).
struct Notice {
  std::string fact;
  std::vector<Advice> advice{};
  /// The position of a planning failure, in world units: the invalid endpoint, or the bottleneck.
  std::optional<std::array<double, 3>> place{};

  /// Formats `fact` followed by `advice` as one line.
  [[nodiscard]] std::string text(Wording formatter = plain_wording) const;
};

}  // namespace clearway
