#pragma once

#include "clearway/planners/registry.hpp"

/// Each planner's file defines one of these, and registry.cpp lists them.
namespace clearway {

PlannerInfo get_pareto_info();
PlannerInfo get_pilot_info();
PlannerInfo get_upp_info();
PlannerInfo get_astar_info();
PlannerInfo get_widest_info();
PlannerInfo get_voronoi_info();
PlannerInfo get_rrt_info();
PlannerInfo get_cbf_rrt_info();
PlannerInfo get_sdf_astar_info();
PlannerInfo get_opt_astar_info();
PlannerInfo get_fs_info();

/// PlannerInfo::create for an algorithm that is constructed from its parameters.
template <typename AlgorithmType>
std::unique_ptr<Algorithm> create_algorithm(const ParameterValues& values) {
  return std::make_unique<AlgorithmType>(values);
}

}  // namespace clearway
