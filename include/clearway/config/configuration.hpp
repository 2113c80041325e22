#pragma once

#include "clearway/config/options.hpp"

namespace clearway {

/// Validated values of the options in option_schema(). Every front end fills one, and applies it to
/// the library's structs. All methods accept aliases, and throw Error for an unknown name.
class Configuration {
 public:
  /// How errors name an option: `max_speed` or `--max-speed`.
  enum class Spelling : std::uint8_t { keyword, flag };

  Configuration() = default;
  explicit Configuration(Spelling spelling) : spelling_(spelling) {}

  /// Converts `value` to the option's type, and checks its range. Text is parsed as on the command
  /// line, except for a polygon: see set_option() in io/configuration.hpp.
  void set(std::string_view name, const OptionValue& value);
  void erase(std::string_view name);
  /// Throws Error for an option that is set without its Option::prerequisites.
  void check_prerequisites() const;

  [[nodiscard]] bool contains(std::string_view name) const { return find(name) != nullptr; }
  /// Null if the option is not set.
  [[nodiscard]] const OptionValue* find(std::string_view name) const;
  /// `T` must be the alternative of the option's type.
  template <typename T>
  [[nodiscard]] std::optional<T> get(std::string_view name) const {
    const OptionValue* value = find(name);
    return value != nullptr ? std::optional(std::get<T>(*value)) : std::nullopt;
  }
  /// False for a flag that is not set.
  [[nodiscard]] bool is_enabled(std::string_view name) const {
    return get<bool>(name).value_or(false);
  }
  /// Empty for a list that is not set.
  [[nodiscard]] std::vector<std::string> get_paths(std::string_view name) const {
    return get<std::vector<std::string>>(name).value_or(std::vector<std::string>{});
  }
  /// The options that are set, in the order of the schema.
  [[nodiscard]] const std::map<const Option*, OptionValue>& entries() const { return values_; }

  /// Returns `target` with each option that has a field in it. `Target` is one of those of
  /// Option::Setter.
  template <typename Target>
  [[nodiscard]] Target apply(Target target = {}) const {
    for (const auto& [option, value] : values_) apply_option(target, *option, value);
    return target;
  }

 private:
  [[nodiscard]] std::string format_name(std::string_view name) const;

  Spelling spelling_ = Spelling::keyword;
  std::map<const Option*, OptionValue> values_;
};

/// `value` as on the command line. A flag is "true" or "false", and a list has commas between.
std::string format_option_value(const OptionValue& value);

}  // namespace clearway
