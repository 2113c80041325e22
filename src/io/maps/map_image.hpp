#pragma once

#include <string_view>

#include "clearway/io/map_file.hpp"

namespace clearway {

/// map_server's rules for converting pixels to occupancy. The defaults are map_saver's.
struct ImageRules {
  enum class Mode : std::uint8_t { trinary, scale, raw };
  Mode mode = Mode::trinary;
  bool negate = false;
  double occupied_thresh = 0.65;
  double free_thresh = 0.196;
  /// Suppresses the warnings about soft costs and about the absence of free cells.
  bool is_mask = false;
  int reader_version = current_reader_version;
};

/// Reads an image as Nav2 Jazzy and later do, with its bottom row at y = 0, except that two kinds
/// of pixel are never free: map_saver's grey 205 in the trinary mode, and those that satisfy both
/// thresholds.
LoadedMap parse_map_image(std::string_view bytes, const ImageRules& rules);

}  // namespace clearway
