#include <format>

#include "clearway/io/map_output.hpp"
#include "clearway/io/records.hpp"
#include "cli/diagnostics.hpp"
#include "cli/grid_text.hpp"
#include "cli/inputs.hpp"
#include "cli/progress.hpp"
#include "cli/terminal.hpp"
#include "map/sky_layers.hpp"

namespace clearway::cli {

int run_convert(const Options& options) {
  const std::vector<std::filesystem::path> outputs = map_files_for(options.converted);
  LoadedMap loaded = load_input_map(options, outputs);
  for (const std::string& warning : loaded.warnings) print_diagnostic("warning", warning);
  // A saved map has no robot, so it ends at the top of a crop.
  const Grid grid = extend_to_crop(std::move(loaded.grid));
  for (const std::string& warning : run_with_progress("writing " + options.converted, [&] {
         return save_map(options.converted, grid, format_advice_with_flags);
       })) {
    print_diagnostic("warning", warning);
  }
  print_line(options.json ? to_json(grid_record(grid))
                          : std::format("wrote {}{}\n{}", options.converted,
                                        outputs.size() > 1 ? " and " + outputs[1].string() : "",
                                        format_grid(grid)));
  return 0;
}

}  // namespace clearway::cli
