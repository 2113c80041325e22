#include <unicode/ucnv.h>

#include <format>

#include "clearway/io/file.hpp"
#include "io/text.hpp"

namespace clearway {

std::string convert_to_utf8(std::string_view bytes) {
  if (!has_any_byte(bytes, [](unsigned char byte) { return byte >= 0x80; }))
    return std::string(bytes);
  // ICU's lengths are 32-bit, and an invalid byte becomes the three bytes of U+FFFD.
  constexpr std::size_t max_size = INT32_MAX / 3;
  if (bytes.size() > max_size)
    throw Error(std::format("non-ASCII text exceeds the limit of {} MiB", max_size >> 20));
  const auto size = static_cast<std::int32_t>(bytes.size());
  UErrorCode status = U_ZERO_ERROR;
  const char* encoding = ucnv_detectUnicodeSignature(bytes.data(), size, nullptr, &status);
  std::string text;
  text.resize_and_overwrite(3 * bytes.size(), [&](char* output, std::size_t /*capacity*/) {
    const std::int32_t length = ucnv_convert("UTF-8", encoding != nullptr ? encoding : "UTF-8",
                                             output, 3 * size, bytes.data(), size, &status);
    return U_SUCCESS(status) ? length : 0;
  });
  if (U_FAILURE(status))
    throw Error(std::format("cannot decode the text ({}); save it as UTF-8", u_errorName(status)));
  return text;
}

std::string decode_text(std::string_view bytes) { return normalise_text(convert_to_utf8(bytes)); }

}  // namespace clearway
