#include "cli/score_text.hpp"

#include <format>

#include "clearway/base/text.hpp"
#include "clearway/map/comfort.hpp"

namespace clearway::cli {
namespace {

std::string format_optisafe(const Score& score) {
  if (!score.with_references) return "left out";
  if (!score.optisafe) return score.valid() ? "undefined (the start is the goal)" : "undefined";
  return std::format("{:.3f} (O {:.3f}, C {:.3f})", *score.optisafe, score.optimality.value_or(0),
                     score.safety.value_or(0));
}

std::string format_driving(const Map& map, const Driving& driving) {
  std::vector<std::string> parts{driving.reverse_length == 0
                                     ? "all forward"
                                     : std::format("{} in reverse, {} cusp{}",
                                                   format_distance(map, driving.reverse_length),
                                                   driving.cusps, driving.cusps == 1 ? "" : "s")};
  if (driving.turn_in_place_deg > 0) {
    parts.push_back(std::format("{:.0f} deg in place", driving.turn_in_place_deg));
  } else if (std::isfinite(driving.min_turning_radius)) {
    parts.push_back("least turning radius " + format_distance(map, driving.min_turning_radius));
  }
  if (driving.max_slip_deg >= 1)
    parts.push_back(std::format("up to {:.0f} deg sideways", driving.max_slip_deg));
  return "driving    " + joined(parts, ", ") +
         (driving.has_own_headings ? "\n" : " (facing along the path)\n");
}

std::string format_timing_and_risk(const Map& map, const Score& score) {
  std::string text;
  if (score.duration) text += std::format("duration   {:.2f} s\n", *score.duration);
  if (std::isfinite(score.moving_clearance))
    text += std::format("traffic    {} from the nearest moving obstacle; waits {:.2f} s\n",
                        format_distance(map, score.moving_clearance), score.wait_time);
  if (const std::optional<LimitCheck>& check = score.limit_check) {
    const MotionLimits& peaks = check->peaks;
    text += std::format(
        "peaks      {1:.3f} {0}/s, {2:.3f} {0}/s^2 along, {3:.3f} {0}/s^2 across, {4:.3f} rad/s\n",
        map.grid().frame().unit_name(), peaks.max_speed.value_or(0),
        peaks.max_acceleration.value_or(0), peaks.max_lateral_acceleration.value_or(0),
        peaks.max_turn_rate.value_or(0));
  }
  if (score.limit_check && score.limit_check->speeding_length > 0)
    text += "speeding   over " + format_distance(map, score.limit_check->speeding_length) + "\n";
  if (const std::optional<CollisionRisk>& risk = score.risk) {
    text += "risk       " + risk_text(risk->probability) + " of a collision";
    text += risk->place ? ", most of all at " + short_text(*risk->place, map.shape().dims()) + "\n"
                        : "\n";
  }
  return text;
}

std::string format_zones(const Map& map, const Score& score) {
  if (!score.zones) return "";
  std::vector<std::string> ids;
  for (const ZoneVisit& visit : score.zones->entered) ids.push_back(in_quotes(visit.id));
  return "zones      " + (ids.empty() ? "none entered" : joined(ids, ", ")) + "; " +
         format_distance(map, score.zones->wrong_way_length) + " the wrong way\n";
}

}  // namespace

std::string format_distance(const Map& map, double distance) {
  return std::isinf(distance) ? "infinite"
                              : std::format("{:.3f} {}", distance, map.grid().frame().unit_name());
}

std::string format_score(const Map& map, const Score& score) {
  const auto format_length = [&](double distance) { return format_distance(map, distance); };
  std::string length = format_length(score.length);
  if (score.detour_percent) {
    length += std::format(" ({:+.1f}% against the shortest grid path, {})", *score.detour_percent,
                          format_length(score.shortest_length.value_or(0)));
  }
  std::string clearance = format_length(score.min_clearance);
  if (std::isfinite(score.min_clearance)) {
    clearance += std::format(" at {} (mean {}", short_text(score.tightest, map.shape().dims()),
                             format_length(score.mean_clearance));
    clearance += score.widest_clearance
                     ? "; the widest route has " + format_length(*score.widest_clearance) + ")"
                     : ")";
  }
  std::string body = map.options().robot_radius > 0 || !map.options().vehicle.footprint.empty()
                         ? "body       " + format_length(score.body_clearance) +
                               " from the nearest obstacle's edge\n"
                         : "";
  // For a round robot that drives forward, the "turning" line makes "driving" redundant.
  const Driving driving = score.driving.value_or(Driving{});
  const bool is_steered = score.drivable || driving.reverse_length > 0 ||
                          driving.turn_in_place_deg > 0 || driving.max_slip_deg >= 1;
  if (is_steered) body += format_driving(map, driving);
  body += format_timing_and_risk(map, score) + format_zones(map, score);
  std::string reference = std::format("{} safe reference", to_string(score.safe_reference));
  if (score.reference_fell_back) reference += ", which fell back to UPP";
  if (!score.with_references) reference = "with the shortest path; --references computes them";
  const std::string soft =
      score.soft_cost > 0
          ? std::format(" + {} x soft cost {}", default_soft_weight, format_length(score.soft_cost))
          : "";
  const std::string delay = score.delay > 0 ? " + delay " + format_length(score.delay) : "";
  const std::string curvature_text =
      score.max_curvature > 0 && !is_steered
          ? "; the tightest bend has a radius of " + format_length(1 / score.max_curvature)
          : "";
  return std::format(
      "length     {}\nclearance  {}\n{}exposure   {} (within a clearance of {})\n"
      "cost       {} (length + {} x exposure{})\nturning    {:.1f} deg ({} waypoints){}\nOptiSafe  "
      " {}, {}",
      length, clearance, body, format_length(score.exposure), format_length(score.comfort),
      format_length(score.cost), default_exposure_weight, soft + delay, score.turning_deg,
      score.waypoints, curvature_text, format_optisafe(score), reference);
}

std::string format_score_summary(const Map& map, const Score& score) {
  return std::format(
             "length {}, clearance {}, exposure {}, cost {}, turning {:.0f} deg, OptiSafe {}",
             format_distance(map, score.length), format_distance(map, score.min_clearance),
             format_distance(map, score.exposure), format_distance(map, score.cost),
             score.turning_deg, format_optisafe(score)) +
         (score.duration ? std::format(", duration {:.1f} s", *score.duration) : "") +
         (std::isfinite(score.moving_clearance)
              ? ", moving clearance " + format_distance(map, score.moving_clearance)
              : "") +
         (score.risk ? ", risk " + risk_text(score.risk->probability) : "");
}

}  // namespace clearway::cli
