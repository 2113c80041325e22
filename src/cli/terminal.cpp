#include "cli/terminal.hpp"

#include <iostream>
#include <ostream>
#include <system_error>

#include "clearway/base/error.hpp"
#include "cli/interrupts.hpp"

namespace clearway::cli {

void print_line(const std::string& line) {
  std::println(std::cout, "{}", line);
  if (!std::cout.flush() && !is_interrupted())
    throw Error("cannot write the results: " + std::generic_category().message(errno));
}

std::string replace_control_characters(std::string text) {
  for (char& character : text) {
    if (static_cast<unsigned char>(character) < ' ') character = ' ';
  }
  return text;
}

void print_diagnostic(std::string_view kind, std::string message) {
  std::println(std::cerr, "clearway: {}: {}", kind, replace_control_characters(std::move(message)));
}

}  // namespace clearway::cli
