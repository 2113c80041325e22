#include "clearway/planners/registry.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "planners/builtin.hpp"

namespace clearway {

const Registry& Registry::builtin() {
  static const Registry registry = [] {
    Registry all;
    all.add(get_pareto_info());
    all.add(get_upp_info());
    all.add(get_astar_info());
    all.add(get_widest_info());
#ifdef CLEARWAY_WITH_BASELINES
    all.add(get_voronoi_info());
    all.add(get_rrt_info());
    all.add(get_cbf_rrt_info());
#endif
    all.add(get_sdf_astar_info());
#ifdef CLEARWAY_WITH_BASELINES
    all.add(get_opt_astar_info());
#endif
    all.add(get_fs_info());
    all.add(get_pilot_info());
    return all;
  }();
  return registry;
}

void Registry::add(PlannerInfo info) {
  for (const PlannerInfo& registered : planners_) {
    if (lower_case(registered.name) == lower_case(info.name)) {
      throw Error("there is already a planner named " + in_quotes(info.name));
    }
  }
  planners_.push_back(std::move(info));
}

const PlannerInfo& Registry::at(std::string_view name) const {
  const std::string lower_case_name = lower_case(trimmed(name));
  std::vector<std::string> names;
  for (const PlannerInfo& info : planners_) {
    if (lower_case(info.name) == lower_case_name ||
        (!lower_case_name.empty() && lower_case(info.alias) == lower_case_name)) {
      return info;
    }
    names.push_back(info.name);
  }
  throw Error("there is no planner " + in_quotes(name) + "; choose from " + joined(names, ", "));
}

}  // namespace clearway
