#pragma once

#include "cost/footprint_cost.hpp"

/// FootprintCost resolves gaps only to about a cell, and may trade a few centimetres for a gear
/// change. A replan must not do so, since the controller needs those gaps for its tracking error.
namespace clearway {

/// Whether the body's exact gap along `legs` falls below the protected gap.
bool has_small_gap(std::span<const ArcPath> legs, const FootprintCost& cost);
/// Whether `legs` have such a gap, and it is distinctly smaller than that of `other_legs`.
bool narrows_gap(std::span<const ArcPath> legs, std::span<const ArcPath> other_legs,
                 const FootprintCost& cost);

}  // namespace clearway
