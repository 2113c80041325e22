#include "clearway/base/value_range.hpp"

#include <cmath>
#include <format>

#include "clearway/base/error.hpp"

namespace clearway {

std::string ValueRange::describe() const {
  if (std::isfinite(max)) {
    return std::format("in {}{:.15g}, {:.15g}{}", includes_min ? '[' : '(', min, max,
                       includes_max ? ']' : ')');
  }
  if (!std::isfinite(min)) return "finite";
  return std::format("{}{} {:.15g}", includes_max ? "" : "finite and ", includes_min ? ">=" : ">",
                     min);
}

void ValueRange::throw_out_of_range(std::string_view name, double value) const {
  throw Error(std::format("{} is {}, but must be {}", name, value, describe()));
}

}  // namespace clearway
