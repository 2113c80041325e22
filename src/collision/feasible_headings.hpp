#pragma once

#include "clearway/map/map.hpp"

namespace clearway {

/// One bit per yaw bin of 1/64 revolution, starting at a yaw of 0.
using HeadingMask = std::uint64_t;
constexpr HeadingMask all_headings = ~HeadingMask{0};

HeadingMask get_heading_bit(double yaw);

/// A lookup table for the headings at which a footprint might fit in a cell.
///
/// Suppose that the body covers a blocked cell's centre while its origin is at the centre of its
/// own cell. Moving the origin within its cell moves that point of the body within the blocked
/// cell. So that heading collides wherever in the cell the origin is, and the table rules it out.
class FeasibleHeadings {
 public:
  /// The table for a round body, which has every heading wherever it fits.
  FeasibleHeadings() = default;
  FeasibleHeadings(const Outline& outline, const Cancellation& cancellation);

  [[nodiscard]] bool matches(const Outline& outline) const { return outline.corners() == corners_; }
  /// Returns a superset of the headings at which the body fits somewhere in `cell`.
  [[nodiscard]] HeadingMask at(const Map& map, const Cell& cell) const;

 private:
  [[nodiscard]] std::size_t get_table_index(int x, int y) const {
    return static_cast<std::size_t>(y + table_radius_) * (2 * table_radius_ + 1) + x +
           table_radius_;
  }

  std::vector<Vec2> corners_;
  int table_radius_ = 0;
  /// The headings that a blocked cell makes infeasible, indexed by its offset from the origin's
  /// cell.
  std::vector<HeadingMask> infeasible_{0};
};

}  // namespace clearway
