#pragma once

#include "clearway/core.hpp"

namespace clearway::benchmarks {

/// Returns rooms with doors and clutter, at a density that is independent of `shape`.
Grid make_site(const Shape& shape);
/// Returns a request between opposite corners of such a site.
Request make_diagonal_request(const Shape& shape);

/// Returns the process's peak resident memory since the last call, and resets it.
double take_peak_bytes();

}  // namespace clearway::benchmarks
