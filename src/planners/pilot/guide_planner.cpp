#include "planners/pilot/guide_planner.hpp"

#include "base/float_tolerances.hpp"
#include "collision/lane_reachability.hpp"
#include "collision/reachability_2d.hpp"
#include "collision/reachability_3d.hpp"
#include "planners/endpoints/endpoints.hpp"
#include "planners/pilot/bottleneck_message.hpp"
#include "planners/pilot/lane_limits.hpp"
#include "planners/pilot/tuning.hpp"
#include "planners/previous_path.hpp"
#include "smoothing/corner_rounding.hpp"
#include "smoothing/pure_pursuit_shaping.hpp"

namespace clearway {

GuidePlanner::GuidePlanner(const CostField& cost_field, const ContinuousQuery& query,
                           LazyThetaStar& search, StageRecorder& stages)
    : cost_field_(cost_field),
      checker_(cost_field.checker()),
      query_(query),
      search_(search),
      stages_(stages),
      first_stage_(stages.next_index()),
      scale_(length_scale(checker_.map())),
      waypoints_(query.get_distinct_waypoints()) {
  if (const Path& escape = query.escape; !escape.empty())
    escape_direction_ = unit(offset(escape[escape.size() - 2], escape.back()));
}

std::expected<Legs, Failure> GuidePlanner::find_route() {
  std::expected<Legs, Failure> route;
  for (std::size_t leg = 0; route && leg + 1 < waypoints_.size(); ++leg) {
    stages_.set_leg(leg);
    if (auto path = find_leg_route(waypoints_[leg], waypoints_[leg + 1])) {
      route->push_back(std::move(*path));
    } else {
      route = std::unexpected(explain_failure(leg, path.error()));
    }
  }
  stages_.set_leg({});
  return route;
}

Failure GuidePlanner::explain_failure(std::size_t leg, const SearchFailure& failure) {
  StageTimer stage(stages_, "bottleneck");
  const Point& from = waypoints_[leg];
  const Point& to = waypoints_[leg + 1];
  const Cancellation& cancellation = query_.cancellation();
  const std::optional<Notice> lane_notice =
      checker_.lanes() != nullptr
          ? explain_lane_limits(cost_field_, from, to, failure.is_proven, cancellation)
          : std::nullopt;
  const Notice notice = lane_notice ? *lane_notice
                                    : explain_bottleneck(checker_.map(), from, to,
                                                         failure.is_proven, scale_, cancellation);
  stage.finish();
  return {.notice = notice, .is_proven = failure.is_proven, .is_trapped_at_start = leg == 0};
}

std::optional<Legs> GuidePlanner::find_route_below(double cost_limit) {
  Legs route;
  // The cost that the legs may add to their straight-line lower bounds.
  double slack = cost_limit - cost_field_.min_weight() * length(waypoints_);
  for (std::size_t leg = 0; leg + 1 < waypoints_.size() && slack > 0; ++leg) {
    stages_.set_leg(leg);
    const Point& from = waypoints_[leg];
    const Point& to = waypoints_[leg + 1];
    const double straight_cost = cost_field_.min_weight() * distance(from, to);
    const Path& found =
        route.emplace_back(search(from, to, AdaptiveCells::Detail::coarse, straight_cost + slack));
    slack = found.empty() ? 0 : slack + straight_cost - cost_field_.cost(found);
  }
  stages_.set_leg({});
  return slack > 0 ? std::optional(std::move(route)) : std::nullopt;
}

bool GuidePlanner::is_too_narrow(const Point& from, const Point& to) const {
  const Map& map = checker_.map();
  if (map.widest(map.allowed_cell(from), map.allowed_cell(to)) >= map.min_level()) return false;
  // The merge tree has only the layers whose centres are within the height limits. The body might
  // pass between the last such centre and the limit.
  return map.allowed() == map.shape().box() ||
         is_unreachable_3d(checker_, from, to, query_.cancellation());
}

Path GuidePlanner::search(const Point& from, const Point& to, AdaptiveCells::Detail detail,
                          double cost_limit) {
  StageTimer stage(stages_, "lazy_theta_star");
  // A straight line at the minimum weight is a lower bound on the cost of any route.
  const bool is_straight = cost_field_.estimate_edge_cost(from, to, 1) <=
                           cost_field_.lower_bound(from, to) + frame_error;
  Path route = is_straight ? Path{from, to}
                           : search_.find(from, to, cost_field_, scale_, query_.cancellation(),
                                          detail, stage.log(), cost_limit);
  if (!route.empty()) stage.finish(route);
  return route;
}

std::expected<Path, GuidePlanner::SearchFailure> GuidePlanner::find_leg_route(const Point& from,
                                                                              const Point& to) {
  const Map& map = checker_.map();
  if (!defers_connectivity_check(map) && is_too_narrow(from, to))
    return std::unexpected(SearchFailure{.is_proven = true});
  if (Path route = search(from, to, AdaptiveCells::Detail::coarse); !route.empty()) return route;
  {
    // An unreachability proof is far faster than a failing search at Detail::complete.
    StageTimer stage(stages_, "reachability_proof");
    const Cancellation& cancellation = query_.cancellation();
    bool is_unreachable =
        map.shape().dims() == 2
            ? is_too_narrow(from, to) || is_unreachable_2d(checker_, from, to, cancellation)
            : is_unreachable_3d(checker_, from, to, cancellation);
    if (!is_unreachable && checker_.lanes() != nullptr)
      is_unreachable = is_unreachable_by_lanes(checker_, from, to, cancellation);
    if (is_unreachable) {
      stage.finish();
      return std::unexpected(SearchFailure{.is_proven = true});
    }
  }
  const Attempt attempt(stages_, Fallback::full_detail);
  if (Path route = search(from, to, AdaptiveCells::Detail::complete); !route.empty()) return route;
  return std::unexpected(SearchFailure{.is_proven = false});
}

bool GuidePlanner::is_near_soft_cost_edge(const Legs& route) const {
  if (!cost_field_.has_soft_costs()) return false;
  const Shape& shape = checker_.shape();
  const Path positions_along = subdivide(join_legs(route), scale_);
  return !std::all_of(positions_along.begin(), positions_along.end(), [&](const Point& position) {
    const Cell cell = shape.nearest_cell(position);
    return cost_field_.has_uniform_soft_cost(shape.grown({cell, cell}, static_cast<int>(scale_)));
  });
}

Legs GuidePlanner::smooth_parts(std::span<const Legs> parts) {
  Legs curve;
  for (const Legs& part : parts)
    std::ranges::move(smooth(part, curve.empty() ? escape_direction_ : std::nullopt),
                      std::back_inserter(curve));
  return curve;
}

Legs GuidePlanner::smooth(Legs route, const std::optional<Point>& start_direction) {
  if (route.empty()) return route;
  if (cost_field_.zones() == nullptr)
    return optimise_curve(std::move(route), start_direction, false);

  // A zone can force a sharp turn, where a wide bend would cross cells of high cost.
  constexpr auto& constants = tuning::guide_planner;
  const std::size_t first_stage = stages_.next_index();
  Legs curve = optimise_curve(route, start_direction, false);
  const double cost = cost_field_.cost(join_legs(curve));
  if (cost < (1 - constants.min_smoothing_gain) * cost_field_.cost(join_legs(route)) ||
      !is_near_soft_cost_edge(route))
    return curve;
  Attempt attempt(stages_, Fallback::tight_bends);
  route = optimise_curve(std::move(route), start_direction, true);
  const bool is_cheaper =
      cost_field_.cost(join_legs(route)) < (1 - constants.tight_bend_gain) * cost;
  return attempt.resolve(is_cheaper, first_stage) ? std::move(route) : std::move(curve);
}

Legs GuidePlanner::optimise_curve(Legs route, const std::optional<Point>& start_direction,
                                  bool allows_tight_bends) {
  StageTimer stage(stages_, "smoothing");
  CostModel model = cost_field_.model();
  model.barrier = tuning::guide_planner.barrier_weight;
  model.lane_barrier = true;
  model.max_zone_factor = tuning::guide_planner.max_zone_factor;
  // The extra comfort distance covers a ground robot's tracking error; a drone's is negligible.
  // Near a soft-cost edge it could push the curve out of a low-cost lane, at a far higher cost.
  if (checker_.shape().dims() == 2 && !is_near_soft_cost_edge(route)) {
    model.band.comfort += tuning::guide_planner.extra_comfort * scale_;
    model.exposure *= tuning::guide_planner.exposure_factor;
  }
  const Cancellation& cancellation = query_.cancellation();
  stage.add_work(optimise_polyline(route, start_direction, CostField(checker_, model, cancellation),
                                   scale_, cancellation, allows_tight_bends));
  stage.finish(route);
  return route;
}

Legs GuidePlanner::straighten(Legs curve) {
  if (waypoints_.size() != 2 || escape_direction_ ||
      !checker_.is_segment_free(waypoints_[0], waypoints_[1]))
    return curve;
  Attempt attempt(stages_, Fallback::straight_line);
  StageTimer stage(stages_, "straight_line");
  const bool is_cheaper = cost_field_.cost(waypoints_) <= cost_field_.cost(curve.front());
  stage.finish(waypoints_);
  return attempt.resolve(is_cheaper, first_stage_) ? Legs{waypoints_} : std::move(curve);
}

std::optional<Legs> GuidePlanner::repair_previous_route(const Legs& previous) {
  Legs legs;
  for (std::size_t leg = 0; leg < previous.size(); ++leg) {
    // Samples `scale_` apart preserve the path's homotopy class.
    Path points =
        resample(previous[leg], static_cast<std::size_t>(length(previous[leg]) / scale_) + 1);
    points.back() = waypoints_[leg + 1];
    Path& route = legs.emplace_back(1, waypoints_[leg]);
    for (const Point& point : std::span(points).subspan(1)) {
      query_.cancellation().check();
      if (distance(route.back(), point) <= frame_error || !checker_.fits(point)) continue;
      const Path step = checker_.is_segment_free(route.back(), point)
                            ? Path{route.back(), point}
                            : find_leg_route(route.back(), point).value_or(Path{});
      if (!step.empty()) route.insert(route.end(), step.begin() + 1, step.end());
    }
    if (route.size() < 2 || route.back() != points.back()) return std::nullopt;
  }
  return legs;
}

Legs GuidePlanner::apply_route_hysteresis(Legs curve, double switch_margin) {
  if (curve.empty() || corners(query_.previous).size() < 2) return curve;
  const Path new_path = join_legs(curve);
  const double max_cost = cost_field_.cost(new_path) * (1 + switch_margin);
  const Legs previous = split_at_waypoints(query_.previous, waypoints_);
  // A caller's path can have any length, and smoothing would not halve it.
  if (!(length(join_legs(previous)) <= 2 * max_cost)) return curve;
  // Two paths that stay within the robot radius of each other are treated as homotopic.
  if (stay_within_distance(join_legs(previous), new_path, checker_.radius())) return curve;

  Attempt attempt(stages_, Fallback::previous_route);
  std::optional<Legs> repaired = repair_previous_route(previous);
  if (repaired) repaired = smooth(std::move(*repaired));
  const auto is_better = [&](const Path& previous_path) {
    // Routes can also differ around a soft-cost region, which does not block the line of sight.
    const bool is_same =
        !cost_field_.has_soft_costs() &&
        are_homotopic(previous_path, new_path, LineOfSight(checker_.map()), query_.cancellation());
    return !is_same && cost_field_.cost(previous_path) <= max_cost;
  };
  const bool retains_previous = repaired && is_better(join_legs(*repaired));
  attempt.resolve(retains_previous, first_stage_);
  return retains_previous ? std::move(*repaired) : std::move(curve);
}

// Adds a cubic offset that is tangent to the heading and decays to 0 over `blend_length`.
Legs GuidePlanner::start_along_preferred_heading(Legs curve) {
  constexpr auto& constants = tuning::guide_planner;
  if (curve.empty() || !query_.preferred_yaw || escape_direction_) return curve;
  StageTimer stage(stages_, "preferred_heading");
  Path& leg = curve.front();
  const Point heading{std::cos(*query_.preferred_yaw), std::sin(*query_.preferred_yaw), 0};
  const Point initial_direction = unit(offset(leg[0], leg[1]));
  if (dot(heading, initial_direction) < std::cos(constants.max_heading_error)) return curve;

  const std::vector<double> arc_lengths = lengths_along(leg);
  const double blend_length = std::min(constants.heading_blend_length * scale_, arc_lengths.back());
  const auto blend_end =
      std::lower_bound(arc_lengths.begin(), arc_lengths.end(), blend_length) - arc_lengths.begin();
  const Path prefix = subdivide({leg.begin(), leg.begin() + blend_end + 1},
                                blend_length / constants.heading_blend_segments);
  const std::vector<double> prefix_lengths = lengths_along(prefix);
  Path blended = prefix;
  for (std::size_t i = 1; i + 1 < blended.size(); ++i) {
    const double blend_weight = std::max(1 - prefix_lengths[i] / blend_length, 0.0);
    blended[i] = moved(blended[i], offset(initial_direction, heading),
                       prefix_lengths[i] * blend_weight * blend_weight);
  }
  if (!checker_.is_path_free(blended) ||
      cost_field_.cost(blended) > cost_field_.cost(prefix) + constants.heading_allowance * scale_) {
    return curve;
  }
  blended.insert(blended.end(), leg.begin() + blend_end + 1, leg.end());
  leg = corners(blended);
  stage.finish(curve);
  return curve;
}

Solution GuidePlanner::round_corners(Legs curve) {
  StageTimer stage(stages_, "corner_rounding");
  const bool has_escape = !query_.escape.empty();
  if (has_escape) curve.insert(curve.begin(), query_.escape);
  Solution solution;
  if (curve.empty()) {
    solution.poses = {{waypoints_.front()}};
  } else {
    SampledPath sampled = clearway::round_corners(curve, checker_, query_.cancellation());
    solution.poses = std::move(sampled.poses);
    solution.escape_pose_count = has_escape ? sampled.leg_ends.front() : 0;
  }
  stage.add_work(solution.poses.size());
  stage.finish(solution.poses);
  return solution;
}

Solution GuidePlanner::shape_for_controller(Solution solution) {
  // An escape must not be modified.
  if (query_.lookahead == 0 || escape_direction_ || waypoints_.size() < 2 ||
      checker_.shape().dims() == 3)
    return solution;
  StageTimer stage(stages_, "pursuit_shaping");
  std::vector<Pose>& poses = solution.poses;
  const auto leg_end = 1 + std::ranges::find(poses, waypoints_[1], &Pose::position);
  const double yaw = query_.preferred_yaw.value_or(poses.front().yaw);
  const std::optional<Path> shaped = shape_for_pure_pursuit(
      corners(positions({poses.begin(), leg_end})), yaw, query_.lookahead, checker_);
  if (!shaped) return solution;
  const std::vector<Pose> leg =
      clearway::round_corners({*shaped}, checker_, query_.cancellation()).poses;
  poses.insert(poses.erase(poses.begin(), leg_end), leg.begin(), leg.end());
  stage.add_work(leg.size());
  stage.finish(poses);
  return solution;
}

}  // namespace clearway
