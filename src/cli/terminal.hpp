#pragma once

#include <string>
#include <string_view>

namespace clearway::cli {

/// Writes a line of results to stdout. Throws Error when that fails, unless after Ctrl-C.
void print_line(const std::string& line);
/// Replaces each control character with a space.
std::string replace_control_characters(std::string text);
/// Writes "clearway: KIND: MESSAGE" to stderr, on one line.
void print_diagnostic(std::string_view kind, std::string message);

}  // namespace clearway::cli
