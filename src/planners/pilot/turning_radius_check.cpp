#include "planners/pilot/turning_radius_check.hpp"

#include "base/float_tolerances.hpp"
#include "clearway/map/grid_messages.hpp"
#include "geometry/angles.hpp"
#include "planners/pilot/tuning.hpp"

namespace clearway {
namespace {

// All lengths are in cells.

double get_diagonal(const Map& map) { return std::hypot(map.shape().size(0), map.shape().size(1)); }

/// Returns the maximum length of a cusp-free curve between points `chord` apart that cannot
/// complete a loop: an arc of the minimum `radius` (Schur's comparison theorem).
double compute_max_curve_length(double chord, double radius) {
  return 2 * radius * std::asin(chord / (2 * radius));
}

/// Returns a lower bound on the path length. A length L changes the heading by at most L / radius,
/// and so the lateral offset by at most L^2 / (2 radius).
double compute_min_path_length(const ContinuousQuery& query, const Vec2& displacement,
                               double radius, bool reverses) {
  // After an escape, the start heading differs from the requested one.
  const std::optional<double> start_yaw = query.escape.empty() ? query.start_yaw : std::nullopt;
  double min_length = 0;
  if (start_yaw && query.goal_yaw)
    min_length = radius * std::abs(normalise_angle(*query.goal_yaw - *start_yaw));
  for (const std::optional<double>& yaw : {start_yaw, query.goal_yaw}) {
    if (!yaw) continue;
    const Vec2 local_displacement = displacement.rotate_inverse(Vec2::from_angle(*yaw));
    min_length = std::max(
        min_length,
        std::sqrt(2 * radius * std::max(std::abs(local_displacement.y) - float_error, 0.0)));
    if (local_displacement.x < -float_error && !reverses)
      min_length = std::max(min_length, radius * half_turn / 2);
  }
  return min_length;
}

std::string describe_turning_radius(const Map& map) {
  return "the turning radius of " + format_distance(map.grid(), map.robot().turning_radius) +
         " is too large for these endpoints, on a map whose diagonal is " +
         format_distance(map.grid(), get_diagonal(map)) + "; check the turning radius and its unit";
}

}  // namespace

std::expected<void, Failure> validate_turning_radius(const Map& map, const ContinuousQuery& query) {
  const double radius = map.robot().turning_radius;
  if (radius <= get_diagonal(map)) return {};
  const bool reverses = map.robot().reverses;
  const Vec2 displacement =
      Vec2::from_point(query.waypoints().back()) - Vec2::from_point(query.waypoints().front());
  const double max_length = reverses ? tuning::pilot.max_map_crossings *
                                           compute_max_curve_length(get_diagonal(map), radius)
                                     : compute_max_curve_length(displacement.norm(), radius);
  // The search treats a yaw error of 1e-6 radians as rounding.
  if (compute_min_path_length(query, displacement, radius, reverses) <= max_length + 1e-6 * radius)
    return {};
  return std::unexpected(Failure{{describe_turning_radius(map)}, !reverses});
}

Failure attribute_failure_to_turning_radius(const Map& map, Failure failure) {
  if (!failure.is_proven && map.robot().turning_radius > get_diagonal(map))
    failure.notice = {describe_turning_radius(map), {}, failure.notice.place};
  return failure;
}

}  // namespace clearway
