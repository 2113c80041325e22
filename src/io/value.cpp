#include "clearway/io/value.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

[[noreturn]] void throw_type_error(const Value& value, std::string_view description,
                                   const char* expected_type) {
  throw Error(std::string(description) + " must be " + expected_type + ", not " +
              in_quotes(to_json(value)));
}

}  // namespace

Value::Value() = default;
Value::Value(bool value) : data(value) {}
Value::Value(int value) : data(std::int64_t{value}) {}
Value::Value(std::int64_t value) : data(value) {}
Value::Value(std::size_t value) : data(static_cast<std::int64_t>(value)) {}
Value::Value(double value) : data(value) {}
Value::Value(const std::optional<double>& value) {
  if (value) data = *value;
}
Value::Value(const char* value) : data(std::string(value)) {}
Value::Value(std::string value) : data(std::move(value)) {}
Value::Value(List value) : data(std::move(value)) {}
Value::Value(Record value) : data(std::move(value)) {}
Value::Value(const Value& other) = default;
Value::Value(Value&& other) noexcept = default;
Value& Value::operator=(const Value& other) = default;
Value& Value::operator=(Value&& other) noexcept = default;
Value::~Value() = default;

const Value* Value::find(std::string_view key) const {
  if (!is_record()) return nullptr;
  const std::string lower_key = lower_case(key);
  for (const Field& field : std::get<Record>(data)) {
    if (lower_case(trimmed(field.key)) == lower_key && !field.value.is_null()) return &field.value;
  }
  return nullptr;
}

const Value& Value::at(std::string_view key) const {
  const Value* value = find(key);
  if (value == nullptr) throw Error("the key '" + std::string(key) + "' is missing");
  return *value;
}

double Value::number(std::string_view description) const {
  if (const auto* real = std::get_if<double>(&data)) return *real;
  if (const auto* integer_value = std::get_if<std::int64_t>(&data))
    return static_cast<double>(*integer_value);
  if (const auto* string_value = std::get_if<std::string>(&data)) {
    if (const std::optional<double> parsed = parse_number(*string_value)) return *parsed;
  }
  throw_type_error(*this, description, "a finite number");
}

std::int64_t Value::integer(std::string_view description) const {
  if (const auto* integer_value = std::get_if<std::int64_t>(&data)) return *integer_value;
  const double value = number(description);
  if (value != std::floor(value) || std::abs(value) > 1e18)
    throw_type_error(*this, description, "an integer within the limits");
  return static_cast<std::int64_t>(value);
}

bool Value::boolean(std::string_view description) const {
  const std::optional<bool> value =
      is_list() || is_record() ? std::nullopt : parse_boolean(text(description));
  if (!value) throw_type_error(*this, description, "true or false");
  return *value;
}

std::string Value::text(std::string_view description) const {
  if (const auto* string_value = std::get_if<std::string>(&data)) return *string_value;
  if (is_null() || is_list() || is_record())
    throw_type_error(*this, description, "text or a number");
  return to_json(*this);
}

const List& Value::list(std::string_view description) const {
  if (!is_list()) throw_type_error(*this, description, "a list");
  return std::get<List>(data);
}

const Record& Value::record(std::string_view description) const {
  if (!is_record()) throw_type_error(*this, description, "an object");
  return std::get<Record>(data);
}

}  // namespace clearway
