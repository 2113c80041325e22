#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace clearway {

/// Parameter values by name, as unparsed text.
using Settings = std::map<std::string, std::string>;

/// One setting of a planner.
struct Parameter {
  enum class Kind : std::uint8_t { real, integer, boolean, choice };

  std::string name;
  Kind kind = Kind::real;
  /// For Kind::choice, the index of the default in `choices`.
  double default_value = 0;
  double min = 0;
  double max = 0;
  std::string help;
  /// Another accepted name, such as the one in the authors' run files.
  std::string alias;
  std::vector<std::string> choices;

  static Parameter real(std::string name, double default_value, double min, double max,
                        std::string help, std::string alias = {});
  static Parameter integer(std::string name, int default_value, int min, int max, std::string help,
                           std::string alias = {});
  static Parameter boolean(std::string name, bool default_value, std::string help);
  /// The first choice is the default.
  static Parameter choice(std::string name, std::vector<std::string> choices, std::string help);

  /// Whether `key` equals `name` or `alias`, ignoring case.
  [[nodiscard]] bool is_called(std::string_view key) const;
  [[nodiscard]] std::string default_text() const;
  /// Such as "0 to 1" or "jump or none".
  [[nodiscard]] std::string range_text() const;
};

/// Validated settings, with default values for unset parameters.
class ParameterValues {
 public:
  /// Throws Error for an unknown name or a value out of range.
  ParameterValues(std::string_view planner, const std::vector<Parameter>& parameters,
                  const Settings& settings);

  [[nodiscard]] double real(const std::string& name) const { return values_.at(name); }
  /// For Kind::choice, returns the index in Parameter::choices.
  [[nodiscard]] int integer(const std::string& name) const { return static_cast<int>(real(name)); }
  [[nodiscard]] bool boolean(const std::string& name) const { return real(name) != 0; }

 private:
  std::map<std::string, double> values_;
};

}  // namespace clearway
