#include "clearway/base/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace clearway {

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  constexpr std::string_view unicode_minus = "\xE2\x88\x92";
  const bool is_negative = text.starts_with(unicode_minus);
  if (is_negative || text.starts_with('+')) {
    text.remove_prefix(is_negative ? unicode_minus.size() : 1);
    if (text.starts_with('-')) return std::nullopt;
  }
  double value = 0;
  const char* last = text.data() + text.size();
  const auto [end, error_code] = std::from_chars(text.data(), last, value);
  if (error_code != std::errc{} || end != last || !std::isfinite(value)) return std::nullopt;
  return is_negative ? -value : value;
}

std::optional<std::vector<double>> parse_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (std::size_t first = 0; first <= text.size();) {
    const std::size_t end = std::min(text.find(',', first), text.size());
    const std::optional<double> number = parse_number(text.substr(first, end - first));
    if (!number) return std::nullopt;
    numbers.push_back(*number);
    first = end + 1;
  }
  return numbers;
}

std::optional<bool> parse_boolean(std::string_view text) {
  const std::string word = lower_case(trimmed(text));
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  return std::nullopt;
}

std::string exact_text(double value) {
  std::array<char, 64> buffer{};
  const bool is_fixed_notation = std::abs(value) >= 1e-6 && std::abs(value) < 1e15;
  const auto format = is_fixed_notation ? std::chars_format::fixed : std::chars_format::general;
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value, format).ptr};
}

std::string short_text(double value) {
  // Adding 0 turns -0 into 0.
  return exact_text(std::abs(value) < 1e11 ? std::round(value * 1e4) / 1e4 + 0.0 : value);
}

std::string format_time(double seconds) {
  return exact_text(std::round(seconds * 100) / 100 + 0.0);
}

std::string list_text(std::span<const double> numbers) {
  std::vector<std::string> texts;
  for (const double number : numbers) texts.push_back(short_text(number));
  return joined(texts, ",");
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view whitespace = " \t\r\n\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(whitespace), text.size()));
  return text.substr(0, text.find_last_not_of(whitespace) + 1);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& character : result) {
    if (character >= 'A' && character <= 'Z') character = static_cast<char>(character - 'A' + 'a');
  }
  return result;
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) text += separator;
    text += parts[i];
  }
  return text;
}

std::string in_quotes(std::string_view text) {
  std::size_t size = std::min<std::size_t>(text.size(), 60);
  while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) --size;
  std::string excerpt(text.substr(0, size));
  for (char& character : excerpt) {
    if (static_cast<unsigned char>(character) < ' ') character = ' ';
  }
  return "'" + excerpt + (size < text.size() ? "...'" : "'");
}

}  // namespace clearway
