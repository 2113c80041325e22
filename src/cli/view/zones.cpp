#include "cli/view/zones.hpp"

#include "clearway/io/records.hpp"
#include "clearway/io/zone_file.hpp"
#include "clearway/render/zone_colours.hpp"

namespace clearway::cli::view {

Record describe_zones(const OpenedMap& opened_map) {
  const Grid& grid = opened_map.map.grid();
  Record colours;
  for (int i = 0; i <= static_cast<int>(ZoneKind::action); ++i) {
    const auto [red, green, blue] = colour_of(static_cast<ZoneKind>(i));
    colours.push_back({to_string(static_cast<ZoneKind>(i)), List{int{red}, int{green}, int{blue}}});
  }
  const Frame& frame = grid.zone_frame();
  return {
      {"initial", zone_records(grid.zones())}, {"map_id", opened_map.zones_map_id},
      {"colours", std::move(colours)},         {"first_cell", to_value(frame.to_world({}, 2), 2)},
      {"resolution", frame.resolution()},      {"yaw", frame.yaw()}};
}

}  // namespace clearway::cli::view
