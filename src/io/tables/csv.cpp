#include "io/tables/csv.hpp"

#include <cmath>

namespace clearway {

std::string format_csv_text(std::string_view text) {
  constexpr std::size_t absent = std::string_view::npos;
  const std::size_t first = text.find_first_not_of(' ');
  const bool is_formula =
      first != absent && std::string_view("=+-@\t\r").find(text[first]) != absent;
  if (!is_formula && text.find_first_of(",;\"\n\r\t") == absent) return std::string(text);
  std::string field = is_formula ? "\"'" : "\"";
  for (const char character : text) field.append(character == '"' ? 2 : 1, character);
  return field + '"';
}

double remove_rounding_noise(double value) {
  // The tolerance is a few ULPs of `value`, or of an origin that was subtracted from it.
  constexpr double scale = 1e8;
  const double noise = 1e-12 + 1e-15 * std::abs(value);
  const double decimal = std::round(value * scale) / scale + 0.0;
  return std::abs(decimal - value) <= noise ? decimal : value;
}

}  // namespace clearway
