#pragma once

#include <functional>
#include <memory>

#include "clearway/planners/continuous_algorithm.hpp"
#include "clearway/planners/parameters.hpp"

namespace clearway {

struct PlannerInfo {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;
  /// May throw Error for parameters that contradict each other.
  std::function<std::unique_ptr<Algorithm>(const ParameterValues&)> create;
  /// Whether it can prove that there is no path. A `whole_body` planner may still give up.
  bool complete = true;
  /// Whether it supports Request::clearance, Request::max_detour and Request::previous.
  bool takes_preferences = false;
  /// Another accepted name, such as the one in the authors' run files.
  std::string alias{};
  /// Whether it plans for the robot's exact body: between exact poses, through via points, and
  /// across soft costs. `create` must then return a ContinuousAlgorithm.
  bool whole_body = false;
  /// Whether it returns the shortest grid path. If that path violates the robot's body or a lane,
  /// Planner then replaces all of it, since a locally repaired path would not be the shortest.
  bool is_length_optimal = false;
};

/// The planners by name. Every front end reads names, parameters and limits from here.
class Registry {
 public:
  /// The built-in planners. Copy this registry to add more.
  static const Registry& builtin();

  /// Throws Error if info.name is already registered.
  void add(PlannerInfo info);
  [[nodiscard]] const std::vector<PlannerInfo>& all() const { return planners_; }
  /// Throws Error, listing the names, when there is no such planner.
  [[nodiscard]] const PlannerInfo& at(std::string_view name) const;

 private:
  std::vector<PlannerInfo> planners_;
};

}  // namespace clearway
