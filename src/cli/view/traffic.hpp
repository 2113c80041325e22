#pragma once

#include "clearway/io/value.hpp"
#include "cli/inputs.hpp"

namespace clearway::cli::view {

/// The moving obstacles of --moving, and the pedestrians drawn on the page.
class ViewTraffic {
 public:
  ViewTraffic(const Options& options, const Map& map);

  /// Each obstacle's body and rows, with times relative to start_time, for playback.
  [[nodiscard]] Record describe() const;

  /// The obstacles of --moving, plus the CSV text in `pedestrians` of `body`.
  [[nodiscard]] Traffic get_traffic(const Value& body) const;

 private:
  int dims_;
  Traffic file_traffic_;
  double start_time_;
};

/// Returns `options` without the traffic files, which are read only at startup.
Options without_moving(Options options);

/// Appends pedestrians.csv to --moving if `body` has pedestrians, for the copied command.
Options with_pedestrians(Options options, const Value& body);

}  // namespace clearway::cli::view
