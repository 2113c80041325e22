#pragma once

namespace clearway {

/// The rounding error of a few floating-point operations on values of the order of cell
/// coordinates.
constexpr double float_error = 1e-9;
/// In cells: the rounding error of a round trip through world coordinates. A body overlaps an
/// obstacle only if the penetration exceeds this tolerance.
constexpr double frame_error = 1e-6;

/// In cells. The collision checks treat a gap or a penetration below this as a contact.
constexpr double contact_tolerance = 1e-7;

}  // namespace clearway
