#include "clearway_nav2/costmap_planner.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway_nav2/keepout_zones.hpp"

namespace clearway_nav2 {

using clearway::Cancellation;
using clearway::Map;

void CostmapPlanner::configure(const Config& config) {
  config.validate();
  config_ = config;
  steering_ = get_steering(config.make_configuration());
  planner_ = clearway::OnlinePlanner(config.make_planner_options());
}

void CostmapPlanner::set_zones(const clearway::ZoneSet& zones) {
  if (std::exchange(zones_, zones) != zones) planner_.clear_routes();
}

void CostmapPlanner::set_masks(std::vector<LocatedMask> masks) {
  if (!std::ranges::equal(masks, mask_rules_.masks, {}, &LocatedMask::mask, &LocatedMask::mask))
    planner_.clear_routes();
  mask_rules_.masks = std::move(masks);
}

void CostmapPlanner::observe(const CostmapView& costmap,
                             const std::optional<clearway::Point>& start) {
  tracker_.observe(costmap);
  is_sensed_ = costmap.is_sensed;
  lowered_keepout_costs_ = costmap.lowered_keepout_costs;
  keepout_zones_ = start ? find_nearby_keepout_zones(costmap, *start) : std::nullopt;
}

void CostmapPlanner::observe_detections(std::span<const clearway::DetectionFrame> frames,
                                        double now) {
  for (const clearway::DetectionFrame& frame : frames) pedestrian_filter_.update(frame);
  detection_time_ = now;
}

CostmapInterpretation CostmapPlanner::get_interpretation() const {
  // A holonomic disc can follow any curve at any heading.
  const bool is_holonomic_disc = steering_.holonomic && tracker_.footprint().empty();
  return {.steering = is_holonomic_disc ? clearway::Vehicle{} : steering_,
          // An open border would attract paths that maximise clearance.
          .border = clearway::Border::blocked,
          .forbidden = config_.allow_unknown ? ForbiddenCells::inscribed
                                             : ForbiddenCells::inscribed_and_unknown,
          // A cost on forbidden cells would only slow the search.
          .unknown_cost = config_.allow_unknown ? 1.0 : 0.0,
          .reads_soft_costs = config_.uses_pilot(),
          .zones = zones_};
}

Map CostmapPlanner::get_map(const Cancellation& cancellation) {
  const Map& tracked = tracker_.update_map(get_interpretation(), cancellation);
  return prepare_map(
      keepout_zones_ ? with_keepout_zones(tracked, *keepout_zones_, cancellation) : tracked,
      overlay_, cancellation);
}

std::optional<Map> CostmapPlanner::get_window(const clearway::Box& box,
                                              const Cancellation& cancellation) {
  if (box.cells() >= tracker_.stale_cell_count()) return std::nullopt;
  return prepare_map(tracker_.crop(box).update_map(get_interpretation(), cancellation),
                     window_overlay_, cancellation);
}

Map CostmapPlanner::prepare_map(const Map& map, RuleOverlay& overlay,
                                const Cancellation& cancellation) {
  // The masks come last, so that no lethal cell that the overlay trusts is cleared afterwards.
  return overlay.apply(
      config_.controller == ControllerKind::clearway
          ? pedestrian_filter_.without_marks(map, detection_time_, is_sensed_, cancellation)
          : map,
      mask_rules_, cancellation);
}

clearway::OnlinePlan CostmapPlanner::plan(clearway::OnlineRequest request,
                                          const std::function<bool()>& cancelled) {
  // A stock controller takes any limit as its new maximum speed, and needs it early enough to
  // brake.
  if (zones_.has(clearway::ZoneKind::speed_limit) && !config_.options.contains("max_speed") &&
      config_.controller != ControllerKind::clearway) {
    throw clearway::Error(
        "zones_file has a SPEED_LIMIT zone, so set max_speed to the controller's top speed");
  }
  const std::vector<int> lowered_costs =
      config_.lowered_keepout_cost
          ? std::vector{static_cast<int>(*config_.lowered_keepout_cost)}
          : lowered_keepout_costs_.value_or(std::vector{Config::default_lowered_keepout_cost});
  std::ranges::transform(lowered_costs, std::back_inserter(request.keepout_costs), to_soft_cost);

  clearway::OnlinePlan result =
      planner_.plan(*this, request, Cancellation(config_.max_planning_time, cancelled));
  if (result.status == clearway::Status::timeout) {
    result.message = std::format("no path was found within max_planning_time ({} s); increase it",
                                 config_.max_planning_time);
  }
  return result;
}

}  // namespace clearway_nav2
