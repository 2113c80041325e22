#pragma once

#include "collision/disc_checker.hpp"

namespace clearway {

/// Whether a cell lies on the medial axis of free space, and on which part.
enum class MedialKind : std::uint8_t {
  /// There is one nearest obstacle, or several with no passage between them.
  none,
  /// The cell is equidistant from two obstacles that the body might pass between.
  ridge,
  /// A ridge cell near the narrowest point of the passage.
  saddle
};

/// Returns `saddle` if any valid cell of `box` is a saddle, else `ridge` if any is a ridge, else
/// `none`. Only cells with a squared clearance below `limit` count.
MedialKind classify_medial_box(const DiscChecker& checker, const Box& box,
                               Level limit = infinite_level);

/// A valid cell on a ridge or a saddle.
struct MedialCell {
  Cell cell;
  Level level;
  MedialKind kind;
};

/// The medial cells of `box`, in row order.
std::vector<MedialCell> find_medial_cells(const DiscChecker& checker, const Box& box);

}  // namespace clearway
