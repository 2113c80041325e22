#include <format>

#include "clearway/io/records.hpp"
#include "cli/options.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {

int run_planners(const Options& options) {
  for (const PlannerInfo& info : Registry::builtin().all()) {
    if (options.json) {
      print_line(to_json(planner_record(info)));
      continue;
    }
    print_line(
        std::format("{}: {}{}", info.name, info.summary, info.complete ? "" : "; may give up"));
    for (const Parameter& parameter : info.parameters) {
      print_line(std::format("  {:<22} {:<17} {}", parameter.name + "=" + parameter.default_text(),
                             parameter.range_text(), parameter.help));
    }
    print_line("");
  }
  return 0;
}

}  // namespace clearway::cli
