#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// Locale-independent parsing and formatting.
namespace clearway {

/// Parses all of `text` as one finite number, ignoring surrounding whitespace.
std::optional<double> parse_number(std::string_view text);
/// Parses a comma-separated list of finite numbers.
std::optional<std::vector<double>> parse_numbers(std::string_view text);
/// Parses true/false, yes/no, on/off or 1/0, case-insensitively.
std::optional<bool> parse_boolean(std::string_view text);

/// Returns the shortest text that round-trips to `value`.
std::string exact_text(double value);
/// Formats `value` with at most four decimals, for messages.
std::string short_text(double value);
/// Formats a time in `seconds`, rounded to 0.01 s.
std::string format_time(double seconds);
/// Formats `numbers` as a comma-separated list, with at most four decimals each.
std::string list_text(std::span<const double> numbers);

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
std::string joined(const std::vector<std::string>& parts, std::string_view separator);
/// Quotes user input for a one-line message: truncated to 60 bytes, without control characters.
std::string in_quotes(std::string_view text);

}  // namespace clearway
