#include "io/yaml.hpp"

#include <algorithm>
#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "io/lines.hpp"

namespace clearway {
namespace {

/// `line` counts from 0.
bool is_indented_by_tab(std::string_view text, int line) {
  for (; line > 0 && text.find('\n') != std::string_view::npos; --line)
    text.remove_prefix(text.find('\n') + 1);
  const std::size_t first = text.find_first_not_of(' ');
  return first != std::string_view::npos && text[first] == '\t';
}

}  // namespace

YAML::Node parse_yaml(std::string text) {
  if (text.size() > limits::max_yaml_bytes) {
    throw Error(std::format("the YAML exceeds the limit of {} MiB", limits::max_yaml_bytes >> 20));
  }
  for (Lines lines(text); lines.next();) {
    if (const auto error = find_encoding_error(lines.line().substr(0, lines.line().find(" #"))))
      lines.fail(*error);
  }
  int depth = 0;
  for (const char character : text) {
    depth = std::max(
        depth + (character == '[' || character == '{') - (character == ']' || character == '}'), 0);
    if (depth > limits::max_nesting) {
      throw Error(
          std::format("the YAML's nesting exceeds the limit of {} levels", limits::max_nesting));
    }
  }
  while (true) {
    try {
      return YAML::Load(text);
    } catch (const YAML::Exception& error) {
      // In double quotes, a Windows path reads as bad escapes.
      if (text.find('\\') == std::string::npos) {
        throw Error(std::format("line {}: not valid YAML: {}", error.mark.line + 1,
                                is_indented_by_tab(text, error.mark.line)
                                    ? "it is indented with a tab; use spaces"
                                    : in_quotes(error.msg)));
      }
      std::replace(text.begin(), text.end(), '\\', '/');
    }
  }
}

YamlKeys::YamlKeys(const YAML::Node& mapping, std::string_view expected) {
  if (!mapping.IsMap())
    throw Error(std::format("the file is not {}: it has no 'key: value' lines", expected));
  for (const auto& entry : mapping) {
    const std::string key = lower_case(trimmed(entry.first.Scalar()));
    const int line = entry.first.Mark().line + 1;
    if (!entries_.emplace(key, Entry{entry.second, line, entry.first.Scalar()}).second) {
      throw Error(std::format("line {}: the key {} is given twice", line, in_quotes(key)));
    }
  }
}

std::vector<std::string> YamlKeys::list_keys() const {
  std::vector<std::string> keys;
  keys.reserve(entries_.size());
  for (const auto& entry : entries_) keys.push_back(entry.first);
  return keys;
}

const YAML::Node& YamlKeys::node(const std::string& key) const {
  if (!has(key)) throw Error("the key '" + key + "' is missing");
  const Entry& entry = entries_.at(key);
  const auto has_same_origin = [&](const Entry& read) { return read.origin == entry.origin; };
  if (std::none_of(reads_->begin(), reads_->end(), has_same_origin)) reads_->push_back(entry);
  return entry.node;
}

std::string YamlKeys::text(const std::string& key) const {
  return std::string(trimmed(node(key).Scalar()));
}

double YamlKeys::number(const std::string& key, double min, double max) const {
  const std::optional<double> value = parse_number(text(key));
  if (!value || *value < min || *value > max) {
    reject(key, "a number from " + exact_text(min) + " to " + exact_text(max));
  }
  return value.value_or(0);
}

bool YamlKeys::boolean(const std::string& key) const {
  const std::optional<bool> value = parse_boolean(text(key));
  if (!value) reject(key, "true or false");
  return value.value_or(false);
}

YamlKeys YamlKeys::get_section(const std::string& name) const {
  YamlKeys keys(Entries{});
  keys.reads_ = reads_;
  const std::string prefix = name + '.';
  for (auto entry = entries_.lower_bound(prefix);
       entry != entries_.end() && entry->first.starts_with(prefix); ++entry) {
    keys.entries_.emplace(entry->first.substr(prefix.size()), entry->second);
  }
  return keys;
}

void YamlKeys::reject(const std::string& key, std::string_view expected) const {
  throw Error(std::format("line {}: {} must be {}{}", entries_.at(key).line, key, expected,
                          node(key).IsScalar() ? ", not " + in_quotes(text(key)) : ""));
}

}  // namespace clearway
