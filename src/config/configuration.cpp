#include "clearway/config/configuration.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

using Numbers = std::vector<double>;
using Texts = std::vector<std::string>;

std::optional<double> to_number(const OptionValue& value) {
  if (const auto* number = std::get_if<double>(&value)) return *number;
  if (const auto* integer = std::get_if<std::int64_t>(&value)) return static_cast<double>(*integer);
  if (const auto* text = std::get_if<std::string>(&value)) return parse_number(*text);
  return std::nullopt;
}

std::optional<std::int64_t> to_integer(const OptionValue& value) {
  // Through text, since a double has only 53 bits.
  const std::string text = format_option_value(value);
  std::int64_t integer = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), integer);
  if (error == std::errc{} && end == text.data() + text.size()) return integer;
  const std::optional<double> number = to_number(value);
  if (!number || *number != std::floor(*number) || std::abs(*number) > 0x1p53) return std::nullopt;
  return static_cast<std::int64_t>(*number);
}

/// `value` as the alternative of `option.type`, if it can be converted.
std::optional<OptionValue> convert_value(const Option& option, OptionValue value) {
  const auto* text = std::get_if<std::string>(&value);
  switch (option.type) {
    case Option::Type::number:
      return to_number(value);
    case Option::Type::integer:
      return to_integer(value);
    case Option::Type::flag:
      return parse_boolean(format_option_value(value));
    case Option::Type::vector: {
      if (text != nullptr) value = parse_numbers(*text).value_or(Numbers{});
      const auto* numbers = std::get_if<Numbers>(&value);
      if (numbers == nullptr ||
          std::ssize(*numbers) != std::ranges::count(option.placeholder, ',') + 1)
        return std::nullopt;
      return value;
    }
    case Option::Type::polygon:
      return std::holds_alternative<Path>(value) ? std::optional(value) : std::nullopt;
    case Option::Type::path_list:
      if (text != nullptr) return Texts{*text};
      return std::holds_alternative<Texts>(value) ? std::optional(value) : std::nullopt;
    default:
      if (text == nullptr && !to_number(value)) return std::nullopt;
      return format_option_value(value);
  }
}

/// What convert_value() accepts, for an error message.
std::string describe_type(const Option& option) {
  if (option.type == Option::Type::vector || option.type == Option::Type::choice)
    return std::string(option.placeholder);
  return std::array{"a finite number", "a 64-bit integer", "true or false", "", "text", "",
                    "a polygon",       "a file name",      "file names"}
      .at(static_cast<std::size_t>(option.type));
}

/// The elements of two numbers, or of text with a comma.
std::optional<std::array<OptionValue, 2>> split_pair(const OptionValue& value) {
  if (const auto* numbers = std::get_if<Numbers>(&value);
      numbers != nullptr && numbers->size() == 2)
    return {{numbers->front(), numbers->back()}};
  const auto* text = std::get_if<std::string>(&value);
  const std::size_t comma = text != nullptr ? text->find(',') : std::string::npos;
  if (comma == std::string::npos) return std::nullopt;
  return {{text->substr(0, comma), text->substr(comma + 1)}};
}

}  // namespace

void Configuration::set(std::string_view name, const OptionValue& value) {
  const Option& option = get_option(name);
  if (const auto pair = split_pair(value); pair && !option.components[0].empty()) {
    set(option.components[0], pair->front());
    set(option.components[1], pair->back());
    return;
  }
  const std::string spelled_name = format_name(name);
  std::optional<OptionValue> converted = convert_value(option, value);
  if (!converted) {
    throw Error(std::format("{} is {}, but must be {}", spelled_name,
                            in_quotes(format_option_value(value)), describe_type(option)));
  }
  if (option.is_number()) option.range.check(spelled_name, to_number(*converted));
  values_.insert_or_assign(&option, std::move(*converted));
}

void Configuration::erase(std::string_view name) { values_.erase(&get_option(name)); }

void Configuration::check_prerequisites() const {
  for (const auto& [option, value] : values_) {
    std::vector<std::string> names;
    bool is_satisfied = true;
    for (const std::string_view name : option->prerequisites) {
      if (name.empty()) continue;
      names.push_back(format_name(name));
      is_satisfied = is_satisfied && contains(name) && *find(name) != OptionValue(false);
    }
    if (!is_satisfied) throw Error(format_name(option->name) + " needs " + joined(names, " and "));
  }
}

const OptionValue* Configuration::find(std::string_view name) const {
  const auto entry = values_.find(&get_option(name));
  return entry != values_.end() ? &entry->second : nullptr;
}

std::string Configuration::format_name(std::string_view name) const {
  return spelling_ == Spelling::flag ? "--" + Option{.name = name}.flag_name() : std::string(name);
}

std::string format_option_value(const OptionValue& value) {
  return std::visit(
      []<typename T>(const T& alternative) -> std::string {
        if constexpr (std::is_same_v<T, double>) {
          return exact_text(alternative);
        } else if constexpr (std::is_same_v<T, Numbers> || std::is_same_v<T, Texts>) {
          Texts parts;
          for (const auto& element : alternative) parts.push_back(format_option_value(element));
          return joined(parts, ",");
        } else if constexpr (std::is_same_v<T, Path>) {
          Texts corners;
          for (const Point& corner : alternative)
            corners.push_back("[" + format_option_value(Numbers{corner[0], corner[1]}) + "]");
          return "[" + joined(corners, ",") + "]";
        } else {
          return std::format("{}", alternative);
        }
      },
      value);
}

}  // namespace clearway
