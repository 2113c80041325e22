#pragma once

#include <vector>

#include "io/yaml.hpp"

namespace clearway {

/// A ROS parameter file, resolved as Nav2's launch files and rclcpp resolve it: merge keys (`<<`)
/// are expanded, wildcard sections apply to each node that they match, and the last of a repeated
/// key wins. Its methods throw Error when aliases repeat more than a real file could hold.
class RosParameters {
 public:
  /// ROS 2 keeps a node's parameters under `ros__parameters`. In ROS 1 any mapping is a namespace.
  enum class Version : std::uint8_t { ros1, ros2 };

  RosParameters(const YAML::Node& document, Version version);

  [[nodiscard]] bool empty() const { return sections_.empty(); }
  /// Returns the fully qualified names of the nodes that match `default_name`, such as
  /// "/global_costmap/global_costmap", in any namespace.
  [[nodiscard]] std::vector<std::string> find_nodes(const std::string& default_name);
  /// Returns the parameters of the node `name`, flattened to dotted keys.
  [[nodiscard]] YamlKeys resolve_node(const std::string& name);

 private:
  struct Section {
    /// A node's full name, in which `*` stands for one part and `**` for any number.
    std::string pattern;
    YAML::Node parameters;
  };
  using Entries = std::vector<std::pair<YAML::Node, YAML::Node>>;

  Entries expand_merge_keys(const YAML::Node& mapping, int depth = 0);
  void find_sections(const std::string& name, const YAML::Node& mapping, int depth);
  void flatten(const Section& section, const std::string& prefix, const YAML::Node& mapping,
               int depth, YamlKeys::Entries& flat);
  bool matches(const std::string& pattern, const std::string& name);
  void count_work(std::size_t bytes);

  Version version_;
  std::vector<Section> sections_;
  std::size_t processed_bytes_ = 0;
};

}  // namespace clearway
