#pragma once

#include "clearway/geometry/box.hpp"

namespace clearway {

/// The maximum number of listed violations of one constraint.
constexpr std::size_t max_episode_count = 100;

/// An interval in which a quantity exceeds its limit, with its worst value.
struct Episode {
  /// In time, in length along the path, or in indices.
  Range span;
  double value = 0;
  double limit = 0;
  /// Of two episodes that merge, the one with the higher severity gives the other fields.
  double severity = 0;
  /// The waypoint or row at which `value` is reached.
  std::size_t index = 0;
};

/// Merges the episodes that are at most `max_gap` apart, and any beyond max_episode_count.
inline std::vector<Episode> merge_episodes(std::vector<Episode> episodes, double max_gap) {
  std::ranges::stable_sort(episodes, {}, [](const Episode& episode) { return episode.span.low; });
  std::vector<Episode> merged;
  for (const Episode& episode : episodes) {
    if (merged.empty() || (episode.span.low > merged.back().span.high + max_gap &&
                           merged.size() < max_episode_count)) {
      merged.push_back(episode);
      continue;
    }
    Episode& last = merged.back();
    const Range span{last.span.low, std::max(last.span.high, episode.span.high)};
    if (episode.severity > last.severity) last = episode;
    last.span = span;
  }
  return merged;
}

}  // namespace clearway
