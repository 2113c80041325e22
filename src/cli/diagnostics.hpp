#pragma once

#include "clearway/scoring/score.hpp"

namespace clearway::cli {

/// Formats `advice` with the command's flags.
std::string format_advice_with_flags(const Advice& advice);

/// "STATUS: MESSAGE", for a failure.
std::string format_status(Status status, const Notice& notice);

/// Prints each notice as a warning, after `prefix`.
void print_warnings(const std::vector<Notice>& notices, const std::string& prefix = {});
/// Prints the score's violations and then its warnings to stderr, each after `prefix`.
void print_score_diagnostics(const Score& score, const std::string& prefix = {});

}  // namespace clearway::cli
