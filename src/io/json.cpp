// The only file that includes nlohmann/json, which is slow to compile.

#include <algorithm>
#include <array>
#include <cmath>
#include <format>
#include <nlohmann/json.hpp>
#include <set>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/value.hpp"

namespace clearway {
namespace {

using Json = nlohmann::ordered_json;

/// Bounds the time of ordered_json's insertion, which is linear in the object's size.
constexpr std::size_t max_object_keys = 1000;

/// Throws for invalid syntax, a duplicate key or an exceeded limit, without storing the document.
/// This is a separate pass, since parse() with a callback takes quadratic time in what it stores.
void validate_json(std::string_view text) {
  using Event = Json::parse_event_t;
  std::size_t value_count = 0;
  // Indexed by depth, since the parser reports no end event for a discarded object.
  std::array<std::set<std::string>, limits::max_nesting> keys_by_depth;
  const auto validate_event = [&](int depth, Event event, Json& parsed) {
    const bool is_start = event == Event::object_start || event == Event::array_start;
    if (is_start && depth >= limits::max_nesting) {
      throw Error(
          std::format("the JSON's nesting exceeds the limit of {} levels", limits::max_nesting));
    }
    const bool is_end = event == Event::object_end || event == Event::array_end;
    if (!is_end && ++value_count > limits::max_json_values)
      throw Error(std::format("the JSON exceeds the limit of {} values", limits::max_json_values));
    if (event == Event::object_start) keys_by_depth.at(depth).clear();
    if (event != Event::key) return is_start;
    std::set<std::string>& keys = keys_by_depth.at(depth - 1);
    const auto& key = parsed.get_ref<const std::string&>();
    if (!keys.insert(lower_case(key)).second)
      throw Error("the key " + in_quotes(key) + " is given twice");
    if (keys.size() > max_object_keys)
      throw Error(std::format("a JSON object exceeds the limit of {} keys", max_object_keys));
    return false;
  };
  std::ignore = Json::parse(text, validate_event, true, true);
}

Value convert_to_value(const Json& json) {
  if (json.is_array()) {
    List list;
    for (const Json& item : json) list.push_back(convert_to_value(item));
    return list;
  }
  if (json.is_object()) {
    Record record;
    for (const auto& [key, item] : json.get_ref<const Json::object_t&>())
      record.push_back({key, convert_to_value(item)});
    return record;
  }
  if (json.is_string()) return json.get<std::string>();
  if (json.is_boolean()) return json.get<bool>();
  if (json.is_null()) return {};
  const bool is_int64 =
      json.is_number_unsigned() ? json.get<std::uint64_t>() <= INT64_MAX : json.is_number_integer();
  return is_int64 ? Value(json.get<std::int64_t>()) : Value(json.get<double>());
}

void append_string(std::string& out, const std::string& text) {
  out += Json(text).dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Json::dump() formats doubles differently, and stored bench runs hold hashes of this text.
void append_value(std::string& out, const Value& value) {
  if (const auto* list = std::get_if<List>(&value.data)) {
    out += '[';
    for (const Value& item : *list) {
      if (&item != list->data()) out += ',';
      append_value(out, item);
    }
    out += ']';
  } else if (const auto* record = std::get_if<Record>(&value.data)) {
    out += '{';
    for (const Field& field : *record) {
      if (&field != record->data()) out += ',';
      append_string(out, field.key);
      out += ':';
      append_value(out, field.value);
    }
    out += '}';
  } else if (const auto* text = std::get_if<std::string>(&value.data)) {
    append_string(out, *text);
  } else if (const auto* real = std::get_if<double>(&value.data)) {
    out += std::isfinite(*real) ? exact_text(*real) : "null";
  } else if (const auto* integer_value = std::get_if<std::int64_t>(&value.data)) {
    out += std::to_string(*integer_value);
  } else {
    out += value.is_null() ? "null" : std::get<bool>(value.data) ? "true" : "false";
  }
}

}  // namespace

std::string to_json(const Value& value) {
  std::string out;
  append_value(out, value);
  return out;
}

Value parse_json(std::string_view text) {
  if (text.size() > limits::max_json_bytes) {
    throw Error("the JSON exceeds the limit of " + std::to_string(limits::max_json_bytes >> 20) +
                " MiB");
  }
  try {
    validate_json(text);
  } catch (const Json::exception& error) {
    // what() is such as "[json.exception.parse_error.101] parse error at line 1, column 2: ...".
    std::string_view cause = error.what();
    cause.remove_prefix(cause.find("] ") + 2);
    // The rest quotes the input, which may be long and need not be UTF-8.
    cause = cause.substr(0, std::min<std::size_t>(cause.find("; last read"), 200));
    throw Error(std::format("not valid JSON, or a number is not finite: {}{}", cause,
                            cause.contains("UTF-8") ? "; save the file as UTF-8" : ""));
  }
  return convert_to_value(Json::parse(text, nullptr, true, true));
}

}  // namespace clearway
