#include "io/robots/ros_parameters.hpp"

#include <algorithm>
#include <ranges>
#include <set>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"

namespace clearway {
namespace {

/// Maximum namespace depth above a node's parameters.
constexpr int max_namespaces = 6;
/// Bounds alias expansion, with which a small file can repeat a mapping billions of times. Each
/// visited name counts as its length plus `bytes_per_name`. No file without aliases reaches the
/// limit.
constexpr std::size_t max_processed_bytes = 64 * limits::max_yaml_bytes;
constexpr std::size_t bytes_per_name = 64;

using Parts = std::vector<std::string>;

Parts split_name(const std::string& name) {
  auto parts = name | std::views::split('/') | std::ranges::to<Parts>();
  std::erase(parts, "");
  return parts;
}

bool has_wildcard(const std::string& pattern) { return pattern.contains('*'); }

/// Returns the shortest node name that matches `pattern`.
std::string get_shortest_match(const std::string& pattern) {
  std::string name;
  for (const std::string& part : split_name(pattern)) {
    if (part != "**") name.append("/").append(part);
  }
  return name;
}

bool is_same_value(const YAML::Node& a, const YAML::Node& b) {
  return a.is(b) || (a.IsScalar() && b.IsScalar() && a.Scalar() == b.Scalar());
}

}  // namespace

RosParameters::RosParameters(const YAML::Node& document, Version version) : version_(version) {
  if (document.IsMap()) find_sections("", document, 0);
}

void RosParameters::count_work(std::size_t bytes) {
  processed_bytes_ += bytes + bytes_per_name;
  if (processed_bytes_ > max_processed_bytes)
    throw Error("the YAML has too many entries, once its aliases and wildcards are expanded");
}

/// As in YAML 1.1: a mapping's own keys hide merged ones, and the first merged hides later ones.
RosParameters::Entries RosParameters::expand_merge_keys(const YAML::Node& mapping, int depth) {
  if (depth > limits::max_nesting) throw Error("a merge key (<<) is recursive");
  Entries entries;
  std::vector<YAML::Node> merged;
  std::set<std::string> keys;
  for (const auto& entry : mapping) {
    count_work(entry.first.Scalar().size());
    if (entry.first.Scalar() != "<<") {
      entries.emplace_back(entry.first, entry.second);
      keys.insert(entry.first.Scalar());
    } else if (entry.second.IsSequence()) {
      for (const YAML::Node& item : entry.second) merged.push_back(item);
    } else {
      merged.push_back(entry.second);
    }
    count_work(merged.size());
  }
  for (const YAML::Node& other : merged) {
    if (!other.IsMap()) {
      throw Error("line " + std::to_string(other.Mark().line + 1) +
                  ": a merge key (<<) needs a mapping, or a list of them");
    }
    count_work(0);
    const Entries merged_entries = expand_merge_keys(other, depth + 1);
    for (const auto& entry : merged_entries) {
      if (!keys.contains(entry.first.Scalar())) entries.push_back(entry);
    }
    for (const auto& entry : merged_entries) keys.insert(entry.first.Scalar());
  }
  return entries;
}

void RosParameters::find_sections(const std::string& name, const YAML::Node& mapping, int depth) {
  count_work(name.size());
  // A ROS 1 costmap looks for its body in the namespaces above its own too.
  if (version_ == Version::ros1) {
    const bool is_parent_namespace = name.empty() || name.ends_with("/move_base");
    sections_.push_back({is_parent_namespace ? name + "/**" : name, mapping});
  }
  for (const auto& [key, value] : expand_merge_keys(mapping)) {
    if (!value.IsMap()) continue;
    if (key.Scalar() == "ros__parameters") {
      count_work(name.size());
      sections_.push_back({name, value});
    } else if (depth < max_namespaces) {
      find_sections(name + (key.Scalar().starts_with('/') ? "" : "/") + key.Scalar(), value,
                    depth + 1);
    }
  }
}

bool RosParameters::matches(const std::string& pattern, const std::string& name) {
  count_work(pattern.size() + name.size());
  if (!has_wildcard(pattern)) return pattern == name;
  const Parts parts = split_name(name);
  // Whether the pattern so far matches the first i parts.
  std::vector<bool> matched(parts.size() + 1);
  matched[0] = true;
  for (const std::string& pattern_part : split_name(pattern)) {
    count_work(name.size());
    std::vector<bool> next(matched.size());
    for (std::size_t i = 0; i < matched.size(); ++i) {
      next[i] = pattern_part == "**" ? matched[i] || (i > 0 && next[i - 1])
                                     : i > 0 && matched[i - 1] &&
                                           (pattern_part == "*" || pattern_part == parts[i - 1]);
    }
    matched = std::move(next);
  }
  return matched.back();
}

std::vector<std::string> RosParameters::find_nodes(const std::string& default_name) {
  const auto collect_names = [&](const auto& to_node_name) {
    std::vector<std::string> found;
    std::set<std::string> visited;
    for (const Section& section : sections_) {
      const std::string name = to_node_name(section.pattern);
      if (!name.empty() && visited.insert(name).second) found.push_back(name);
    }
    return found;
  };
  const std::string last = split_name(default_name).back();
  // Try the match criteria in order of decreasing specificity.
  std::vector<std::string> found = collect_names([&](const std::string& pattern) {
    return pattern.ends_with(last) && !has_wildcard(pattern) ? pattern : "";
  });
  if (found.empty()) {
    found = collect_names([&](const std::string& pattern) {
      return pattern.ends_with(last) ? get_shortest_match(pattern) : "";
    });
  }
  if (found.empty()) {
    found = collect_names([&](const std::string& pattern) {
      return pattern.ends_with('*') && matches(pattern, default_name) ? default_name : "";
    });
  }
  if (found.empty()) {
    found = collect_names([&](const std::string& pattern) {
      if (!pattern.ends_with('*')) return std::string();
      return get_shortest_match(pattern) + (pattern.ends_with("**") ? default_name : "");
    });
  }
  return found;
}

void RosParameters::flatten(const Section& section, const std::string& prefix,
                            const YAML::Node& mapping, int depth, YamlKeys::Entries& flat) {
  if (depth > limits::max_nesting) throw Error("an alias is recursive");
  const std::string node = has_wildcard(section.pattern)
                               ? section.pattern
                               : section.pattern.substr(section.pattern.rfind('/') + 1);
  const bool is_root = version_ == Version::ros1 && node == "/**";
  for (const auto& [key, value] : expand_merge_keys(mapping)) {
    const std::string name = prefix + std::string(trimmed(key.Scalar()));
    count_work(node.size() + name.size() + value.Scalar().size());
    if (value.IsMap()) {
      flatten(section, name + ".", value, depth + 1, flat);
      continue;
    }
    YamlKeys::Entry entry{value, key.Mark().line + 1, is_root ? name : joined({node, name}, ".")};
    // Assigning to a YAML::Node would change the document, so the entry is replaced whole.
    if (const auto previous = flat.extract(lower_case(name))) {
      // A node-specific key intentionally overrides an earlier wildcard key.
      const YamlKeys::Entry& old = previous.mapped();
      const bool is_intended_override = old.origin != entry.origin && old.line <= entry.line;
      if (!is_intended_override && !is_same_value(old.node, value))
        entry.overridden_line = old.line;
    }
    flat.emplace(lower_case(name), std::move(entry));
  }
}

/// rclcpp applies sections in the file's order. Nav2's launch files sort it, wildcards first.
YamlKeys RosParameters::resolve_node(const std::string& name) {
  YamlKeys::Entries flat;
  for (const bool wildcards : {true, false}) {
    for (const Section& section : sections_) {
      if (has_wildcard(section.pattern) == wildcards && matches(section.pattern, name))
        flatten(section, "", section.parameters, 0, flat);
    }
  }
  return YamlKeys(std::move(flat));
}

}  // namespace clearway
