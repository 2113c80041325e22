#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "clearway/base/error.hpp"

namespace clearway {

/// Reads an entire file or pipe. Throws Error, with the file name, if it is unreadable or exceeds
/// `max_bytes`.
std::string read_file(const std::filesystem::path& file, std::size_t max_bytes);

/// Writes `bytes` atomically: on failure, an existing file is unchanged. Throws Error.
void write_file(const std::filesystem::path& file, std::string_view bytes);

/// Converts text in UTF-8, or in UTF-16 or UTF-32 with a byte-order mark, to valid UTF-8. Each
/// invalid byte sequence becomes U+FFFD.
std::string convert_to_utf8(std::string_view bytes);

/// Like convert_to_utf8(), and converts line ends to "\n". Throws Error for binary data. A parser
/// must call find_encoding_error() on any text that affects its result.
std::string decode_text(std::string_view bytes);

/// Returns an error message if `text` contains U+FFFD, which marks bytes that were not decoded.
std::optional<std::string> find_encoding_error(std::string_view text);

/// Returns the file extension in lower case, including the dot.
std::string extension_of(const std::filesystem::path& file);

/// Calls `parse`, and prefixes the message of any Error with the file name.
template <typename Parse>
auto naming(const std::filesystem::path& file, Parse parse) {
  try {
    return parse();
  } catch (const Error& error) {
    throw Error(file.string() + ": " + error.what());
  }
}

/// Appends `new_warnings` to `warnings`, each prefixed with the file name.
inline void add_warnings(std::vector<std::string>& warnings, const std::filesystem::path& file,
                         const std::vector<std::string>& new_warnings) {
  for (const std::string& warning : new_warnings)
    warnings.push_back(file.string() + ": " + warning);
}

}  // namespace clearway
