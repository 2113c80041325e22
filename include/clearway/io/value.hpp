#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace clearway {

struct Value;
struct Field;
using List = std::vector<Value>;
/// Named values, in order.
using Record = std::vector<Field>;

/// What JSON can hold. Results reach the command's output and Python in this form.
struct Value {
  std::variant<std::monostate, bool, std::int64_t, double, std::string, List, Record> data;

  Value();
  Value(bool value);
  Value(int value);
  Value(std::int64_t value);
  Value(std::size_t value);
  Value(double value);
  Value(const std::optional<double>& value);
  Value(const char* value);
  Value(std::string value);
  Value(List value);
  Value(Record value);
  Value(const Value& other);
  Value(Value&& other) noexcept;
  Value& operator=(const Value& other);
  Value& operator=(Value&& other) noexcept;
  ~Value();

  [[nodiscard]] bool is_null() const { return data.index() == 0; }
  [[nodiscard]] bool is_list() const { return std::holds_alternative<List>(data); }
  [[nodiscard]] bool is_record() const { return std::holds_alternative<Record>(data); }
  /// The field of that name in any letter case, or null if there is none or it holds null.
  [[nodiscard]] const Value* find(std::string_view key) const;

  /// These throw Error, saying that `what` is missing or of the wrong kind. Numbers and booleans
  /// may be written as text.
  [[nodiscard]] const Value& at(std::string_view key) const;
  [[nodiscard]] double number(std::string_view description) const;
  [[nodiscard]] std::int64_t integer(std::string_view description) const;
  [[nodiscard]] bool boolean(std::string_view description) const;
  [[nodiscard]] std::string text(std::string_view description) const;
  [[nodiscard]] const List& list(std::string_view description) const;
  [[nodiscard]] const Record& record(std::string_view description) const;
};

struct Field {
  std::string key;
  Value value;
};

/// One line at full precision. Infinity becomes null.
std::string to_json(const Value& value);
/// Allows comments. Throws Error with the line, also for a repeated key or past the limits.
Value parse_json(std::string_view text);

}  // namespace clearway
