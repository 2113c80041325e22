#include "clearway/base/notice.hpp"

#include "clearway/base/text.hpp"

namespace clearway {

std::string plain_wording(const Advice& advice) {
  switch (advice.remedy) {
    case Remedy::allow_unknown:
      return "unknown space can be allowed";
    case Remedy::raise_tolerance:
      return "use that position, or a tolerance of " + short_text(advice.amount);
    case Remedy::use_cells:
      return "if these are cell coordinates rather than metres, load the map in cells";
    case Remedy::allow_more_time:
      return "allow more time";
    case Remedy::change_seed:
      return "another seed may succeed";
    case Remedy::block_border:
      return "a blocked border counts the map's edge as a wall";
    case Remedy::give_as_queries:
      return "load it as queries";
    case Remedy::ignore_yaw:
      return "ignore the yaw to get Nav2's coordinates";
    case Remedy::read_as_occupancy:
      return "read it as OccupancyGrid values if -1 means unknown";
    case Remedy::read_one_as_free:
      return "read one as free if that is what it means";
    case Remedy::read_with_threshold:
      return "give a threshold to count only values from there up as occupied";
    case Remedy::use_another_folder:
      return "or choose another directory";
    case Remedy::raise_count:
      return "a count of " + short_text(advice.amount) + " generates more";
    case Remedy::allow_reversing:
      return "if the robot can reverse, allow that";
    case Remedy::lead_out:
      return "a tolerance of " + short_text(advice.amount) + " allows that";
    case Remedy::crop:
      return "a crop to " + list_text(advice.numbers) + " retains the other points";
    case Remedy::raise_min_points:
      return "or require more points per cell";
    case Remedy::change_resolution:
      return "the resolution can be changed";
    case Remedy::slice:
      return "a slice projects it to a 2D map";
    case Remedy::coarsen_cells:
      return "a resolution of " + short_text(advice.amount) + " closes the holes";
    case Remedy::follow_ground:
      return "a slice can follow the ground instead";
    case Remedy::fill_ground:
      return "the ground can be made solid";
    case Remedy::raise_max_z:
      return "a maximum height extends the map upwards";
  }
  return {};
}

std::string Notice::text(Wording formatter) const {
  std::string line = fact;
  for (const Advice& suggestion : advice) {
    if (const std::string advice_text = formatter(suggestion); !advice_text.empty())
      line += "; " + advice_text;
  }
  return line;
}

}  // namespace clearway
