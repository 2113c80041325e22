#pragma once

#include <string>
#include <string_view>

namespace clearway {

/// Like std::ranges::any_of, but without an early exit, so that it vectorises.
template <typename Predicate>
bool has_any_byte(std::string_view bytes, Predicate predicate) {
  unsigned char any = 0;
  for (const char byte : bytes) any |= predicate(static_cast<unsigned char>(byte)) ? 1 : 0;
  return any != 0;
}

/// Converts line ends to "\n" and no-break spaces to spaces in UTF-8 `text`, and removes byte-order
/// marks and a Markdown code fence. Throws Error for a NUL byte.
std::string normalise_text(std::string text);

}  // namespace clearway
