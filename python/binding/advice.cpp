#include "binding.hpp"
#include "clearway/base/text.hpp"

namespace clearway::python {

std::string format_advice_with_keywords(const Advice& advice) {
  switch (advice.remedy) {
    case Remedy::allow_unknown:
      return R"(allow unknown space with unknown="free")";
    case Remedy::raise_tolerance:
      return "use that, or tolerance=" + short_text(advice.amount);
    case Remedy::use_cells:
      return "if these are cell coordinates rather than metres, convert them with Map.to_world";
    case Remedy::allow_more_time:
      return "allow a longer timeout";
    case Remedy::give_as_queries:
      return "give it to bench as queries";
    case Remedy::raise_count:
      return "count=" + short_text(advice.amount) + " draws more";
    case Remedy::ignore_yaw:
      return "ignore_yaw=True gives Nav2's coordinates";
    case Remedy::read_as_occupancy:
      return R"(values="occupancy" reads it as an OccupancyGrid, with unknown cells)";
    case Remedy::read_one_as_free:
      return R"(if one means free, pass values="one-free")";
    case Remedy::read_with_threshold:
      return "values=NUMBER counts only values from there up as occupied";
    case Remedy::block_border:
      return R"(border="blocked" counts the map's edge as a wall)";
    case Remedy::allow_reversing:
      return "if the robot can reverse, pass reverse=True";
    case Remedy::lead_out:
      return "tolerance=" + short_text(advice.amount) + " allows that";
    case Remedy::crop:
      return "crop=(" + list_text(advice.numbers) + ") keeps the rest";
    case Remedy::raise_min_points:
      return "or min_points=2 drops isolated points";
    case Remedy::change_resolution:
      return "resolution=METRES changes the cell size";
    case Remedy::slice:
      return "slice=(ZMIN, ZMAX) makes a 2D map of it";
    case Remedy::coarsen_cells:
      return "resolution=" + short_text(advice.amount) + " closes the holes";
    case Remedy::follow_ground:
      return "with ground=True, the slice counts from the floor and unobserved cells are unknown";
    case Remedy::fill_ground:
      return "ground=True makes the ground solid";
    case Remedy::raise_max_z:
      return "max_z=Z raises the height limit";
    default:
      return plain_wording(advice);
  }
}

}  // namespace clearway::python
