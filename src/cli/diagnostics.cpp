#include "cli/diagnostics.hpp"

#include "clearway/base/text.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli {

std::string format_advice_with_flags(const Advice& advice) {
  switch (advice.remedy) {
    case Remedy::allow_unknown:
      return "allow unknown space with --unknown free";
    case Remedy::raise_tolerance:
      return "use that, or --tolerance " + short_text(advice.amount);
    case Remedy::use_cells:
      return "if these are cell coordinates rather than metres, add --cells";
    case Remedy::allow_more_time:
      return "allow more time with --timeout";
    case Remedy::change_seed:
      return "another --seed may succeed";
    case Remedy::give_as_queries:
      return "give it to --queries";
    case Remedy::use_another_folder:
      return "or choose another --out";
    case Remedy::raise_count:
      return "--count " + short_text(advice.amount) + " draws more";
    case Remedy::ignore_yaw:
      return "--ignore-yaw gives Nav2's coordinates";
    case Remedy::read_as_occupancy:
      return "--values occupancy reads it as an OccupancyGrid, with unknown cells";
    case Remedy::read_one_as_free:
      return "if one means free, add --values one-free";
    case Remedy::read_with_threshold:
      return "--values NUMBER counts only values from there up as occupied";
    case Remedy::block_border:
      return "--border blocked counts the map's edge as a wall";
    case Remedy::allow_reversing:
      return "if the robot can reverse, add --reverse";
    case Remedy::lead_out:
      return "--tolerance " + short_text(advice.amount) + " allows that";
    case Remedy::crop:
      return "--crop=" + list_text(advice.numbers) + " keeps the rest";
    case Remedy::raise_min_points:
      return "or --min-points 2 drops isolated points";
    case Remedy::change_resolution:
      return "--resolution changes the cell size";
    case Remedy::slice:
      return "--slice ZMIN,ZMAX makes a 2D map of it";
    case Remedy::coarsen_cells:
      return "--resolution " + short_text(advice.amount) + " closes the holes";
    case Remedy::follow_ground:
      return "with --ground, the slice counts from the floor and unobserved cells are unknown";
    case Remedy::fill_ground:
      return "--ground makes the ground solid";
    case Remedy::raise_max_z:
      return "--max-z Z raises the height limit";
    default:
      return plain_wording(advice);
  }
}

std::string format_status(Status status, const Notice& notice) {
  return std::string(to_string(status)) + ": " + notice.text(format_advice_with_flags);
}

void print_warnings(const std::vector<Notice>& notices, const std::string& prefix) {
  for (const Notice& notice : notices)
    print_diagnostic("warning", prefix + notice.text(format_advice_with_flags));
}

void print_score_diagnostics(const Score& score, const std::string& prefix) {
  for (const Violation& violation : score.violations)
    print_diagnostic("violation", prefix + violation.notice.text(format_advice_with_flags));
  print_warnings(score.warnings, prefix);
}

}  // namespace clearway::cli
