#include "planners/traffic/schedule_planner.hpp"

#include "cost/length_scale.hpp"
#include "search/space_time/schedule_tightening.hpp"
#include "search/tuning.hpp"
#include "smoothing/corner_rounding.hpp"
#include "trajectory/time_parameterization.hpp"
#include "trajectory/tuning.hpp"

namespace clearway {
namespace {

/// Tiles built without exposure also have vertices next to walls, where a robot can yield.
CostModel make_tile_cost_model(CostModel model) {
  model.exposure = 0;
  return model;
}

bool is_stop(const Schedule& leg, std::size_t i) {
  constexpr auto& constants = tuning::schedule_planner;
  const double turn = angle_degrees(offset(leg[i - 1].position, leg[i].position),
                                    offset(leg[i].position, leg[i + 1].position)) *
                      degree;
  return turn >
         (leg[i].wait > constants.stop_wait ? constants.stop_wait_turn : constants.stop_turn);
}

}  // namespace

SchedulePlanner::SchedulePlanner(const CostField& cost_field, const TrafficCost& traffic,
                                 const ContinuousQuery& query, const Range& times,
                                 StageRecorder& stages)
    : map_(cost_field.checker().map()),
      traffic_(traffic),
      query_(query),
      start_time_(times.low),
      earliest_arrival_(times.high),
      stages_(stages),
      half_width_(compute_disc_cover(map_.world_robot().body).front().radius),
      tile_field_(cost_field.checker(), make_tile_cost_model(cost_field.model()),
                  query.cancellation()) {
  const auto is_busy = [&grid = map_.grid(), &index = traffic.index()](const Box& box) {
    const Vec2 middle =
        Vec2::from_point(grid.to_world(between(centre(box.low), centre(box.high), 0.5)));
    return index.has_traffic(
        Bounds2{middle, middle}.expand(box.extent(0) * grid.frame().resolution() / 2));
  };
  const int block =
      std::clamp(static_cast<int>(std::lround(tuning::sipp.block_side * length_scale(map_))), 1,
                 tuning::lazy_theta_star.max_block_side);
  const Path waypoints = query.get_distinct_waypoints();
  for (const auto detail : {AdaptiveCells::Detail::coarse, AdaptiveCells::Detail::complete}) {
    legs_.clear();
    cells_.reset(tile_field_, block, detail, is_busy);
    for (std::size_t leg = 0; leg + 1 < waypoints.size(); ++leg)
      legs_.emplace_back(cells_, tile_field_, cost_field,
                         std::array{waypoints[leg], waypoints[leg + 1]}, query.cancellation());
    if (std::ranges::all_of(
            legs_, [](Leg& leg) { return leg.cost_to_go.evaluate(TileGraph::start) < infinity; }))
      break;
  }
}

SippQuery SchedulePlanner::make_sipp_query(const tuning::Slack& slack) const {
  const RobotModel& robot = map_.world_robot();
  const double speed = query_.limits.max_speed.value_or(1);
  const double acceleration_time = speed / query_.limits.max_acceleration.value_or(infinity);
  const double speed_deficit = std::max(1 - std::abs(query_.start_speed) / speed, 0.0);
  const double turn_time = std::max(half_turn / query_.limits.max_turn_rate.value_or(infinity),
                                    half_turn * robot.turning_radius / map_.resolution() / speed);
  const double body_radius = std::lerp(half_width_, std::max(half_width_, robot.bounding_radius()),
                                       slack.footprint_fraction);
  // The margin must not put the start position in collision.
  const double start_gap =
      traffic_.evaluate(map_.grid().to_world(query_.waypoints().front()), 0, start_time_).gap;
  return {.start_time = start_time_ + length(query_.escape) / speed,
          .collision_radius =
              std::min(body_radius + slack.margin * length_scale(map_) * map_.resolution(),
                       std::max(start_gap * (1 - slack.start_gap_reserve), robot.radius())),
          .exposure_radius = half_width_,
          .max_speed = speed,
          .speed_fraction = slack.speed_fraction,
          .start_delay = acceleration_time * speed_deficit * speed_deficit / 2,
          .reversal_delay = acceleration_time + (robot.may_reverse() ? 0 : turn_time),
          .heuristic_weight = slack.is_exact ? 1 : tuning::schedule_planner.heuristic_weight};
}

std::vector<Schedule> SchedulePlanner::find(const tuning::Slack& slack) {
  const LocalSpeedLimit speed_limit(map_, query_.limits, 0);
  SippQuery sipp_query = make_sipp_query(slack);
  if (query_.start_yaw && query_.escape.empty() && !map_.robot().may_reverse())
    sipp_query.heading = Vec2::from_angle(*query_.start_yaw).to_point();
  std::vector<Schedule> schedules;
  for (std::size_t leg = 0; leg < legs_.size() && schedules.size() == leg; ++leg) {
    stages_.set_leg(leg);
    StageTimer stage(stages_, "sipp");
    if (leg + 1 == legs_.size()) sipp_query.earliest_arrival = earliest_arrival_;
    auto [found, has_reached_horizon] =
        find_schedule(legs_[leg].graph, legs_[leg].cost_to_go, traffic_, speed_limit, sipp_query,
                      query_.cancellation(), stage.log());
    has_reached_horizon_ = has_reached_horizon_ || has_reached_horizon;
    if (found.empty()) continue;
    // Other schedules are smoothed instead.
    if (slack.is_exact)
      found = tighten_schedule(std::move(found), legs_[leg].graph.cost_field(), traffic_.index(),
                               sipp_query, cells_.block(), query_.cancellation());
    stage.finish(get_schedule_path(found));
    sipp_query.start_time = found.back().arrival;
    sipp_query.heading = {};
    schedules.push_back(std::move(found));
  }
  stages_.set_leg({});
  if (schedules.size() < legs_.size()) schedules.clear();
  return schedules;
}

bool can_drive_schedule_exactly(const Map& map, const ContinuousQuery& query) {
  const RobotModel& robot = map.robot();
  return (robot.holonomic || map.shape().dims() == 3) && robot.is_round() &&
         query.world.limits == MotionLimits{.max_speed = query.world.limits.max_speed} &&
         query.escape.empty() && map.grid().speeds().empty() &&
         !map.grid().zones().has(ZoneKind::speed_limit);
}

Solution sample_schedule(const Map& map, std::span<const Schedule> legs, double first_yaw,
                         double last_yaw) {
  double total_length = 0;
  for (const Schedule& leg : legs) total_length += length(get_schedule_path(leg));
  const double turn_per_cell = wrapped_angle(last_yaw - first_yaw) / total_length;
  const double spacing = std::min(max_pose_spacing, max_pose_turn / std::abs(turn_per_cell));

  Solution solution;
  solution.poses = {{legs.front().front().position, first_yaw}};
  const auto add_row = [&](double time, const Pose& pose, double speed) {
    solution.trajectory.push_back({time, map.grid().to_world(pose.position),
                                   wrapped_angle(map.frame().yaw_to_world(pose.yaw)),
                                   speed * map.resolution()});
  };
  const auto add_motion = [&](const Point& to, double arrival) {
    const Pose from = solution.poses.back();
    const double step_length = distance(from.position, to);
    const auto interpolate_pose = [&](double fraction) {
      return Pose{fraction == 1 ? to : between(from.position, to, fraction),
                  wrapped_angle(from.yaw + turn_per_cell * step_length * fraction)};
    };
    const double step_count = std::ceil(step_length / spacing);
    for (int step = 1; step <= static_cast<int>(step_count); ++step)
      solution.poses.push_back(interpolate_pose(step / step_count));
    const double departure = solution.trajectory.back().time;
    if (step_length == 0 && arrival - departure < tuning::timing.min_period) return;
    if (step_length == 0) solution.trajectory.back().speed = 0;
    const double row_count = std::ceil((arrival - departure) / tuning::timing.row_period);
    check_row_count(static_cast<double>(solution.trajectory.size()) + row_count);
    for (int row = 1; row <= static_cast<int>(row_count); ++row)
      add_row(std::lerp(departure, arrival, row / row_count), interpolate_pose(row / row_count),
              step_length / (arrival - departure));
  };
  add_row(0, solution.poses.front(), 0);
  for (const Schedule& leg : legs) {
    for (std::size_t i = 1; i < leg.size(); ++i) {
      add_motion(leg[i - 1].position, leg[i - 1].departure);
      add_motion(leg[i].position, leg[i].arrival);
    }
  }
  solution.trajectory.back().speed = 0;
  return solution;
}

std::vector<std::vector<Schedule>> split_at_stops(std::span<const Schedule> legs) {
  std::vector<std::vector<Schedule>> parts(1);
  for (const Schedule& leg : legs) {
    parts.back().push_back({leg.front()});
    for (std::size_t i = 1; i < leg.size(); ++i) {
      parts.back().back().push_back(leg[i]);
      if (i + 1 < leg.size() && is_stop(leg, i)) parts.push_back({{leg[i]}});
    }
  }
  return parts;
}

}  // namespace clearway
