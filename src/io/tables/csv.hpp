#pragma once

#include <string>
#include <string_view>

#include "clearway/base/text.hpp"

/// CSV field formatting.
namespace clearway {

/// Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string format_csv_text(std::string_view text);

/// Rounds `value` to eight decimals if that removes only rounding noise, as in 1.0250000000000001.
/// Otherwise returns it unchanged.
double remove_rounding_noise(double value);
inline std::string format_csv_number(double value) {
  return exact_text(remove_rounding_noise(value));
}

}  // namespace clearway
