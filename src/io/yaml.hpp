#pragma once

#include <yaml-cpp/yaml.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace clearway {

/// Throws Error for invalid YAML, or if `text` exceeds the size or nesting limit.
YAML::Node parse_yaml(std::string text);

/// The entries of a YAML mapping, by lower-case key. Errors include the line number.
class YamlKeys {
 public:
  struct Entry {
    YAML::Node node;
    int line;
    /// The key as written in the file, for messages.
    std::string origin;
    /// Line of an overridden duplicate of this key; 0 if there is none.
    int overridden_line = 0;
  };
  using Entries = std::map<std::string, Entry>;

  explicit YamlKeys(Entries entries) : entries_(std::move(entries)) {}
  /// `expected` describes the document type, for the error if `mapping` is not a mapping.
  YamlKeys(const YAML::Node& mapping, std::string_view expected);

  [[nodiscard]] bool has(const std::string& key) const { return entries_.contains(key); }
  [[nodiscard]] std::vector<std::string> list_keys() const;
  [[nodiscard]] const YAML::Node& node(const std::string& key) const;
  [[nodiscard]] std::string text(const std::string& key) const;
  [[nodiscard]] double number(const std::string& key, double min, double max) const;
  [[nodiscard]] bool boolean(const std::string& key) const;
  /// Returns the entries whose keys start with `name` and a dot, without that prefix. May be empty.
  [[nodiscard]] YamlKeys get_section(const std::string& name) const;
  [[noreturn]] void reject(const std::string& key, std::string_view expected) const;

  /// The entries that were accessed, including through get_section(), in access order.
  [[nodiscard]] const std::vector<Entry>& reads() const { return *reads_; }
  void clear_reads() const { reads_->clear(); }

 private:
  Entries entries_;
  std::shared_ptr<std::vector<Entry>> reads_ = std::make_shared<std::vector<Entry>>();
};

}  // namespace clearway
