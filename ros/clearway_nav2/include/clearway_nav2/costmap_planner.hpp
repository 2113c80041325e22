#pragma once

#include "clearway/perception/walker_marks.hpp"
#include "clearway_nav2/config.hpp"
#include "clearway_nav2/costmap_tracker.hpp"
#include "clearway_nav2/site_rules.hpp"

namespace clearway_nav2 {

/// The ROS-independent part of the planner plugin. It converts a costmap, its filters and the
/// parameters for clearway::OnlinePlanner.
class CostmapPlanner : private clearway::MapSource {
 public:
  CostmapPlanner() { configure({}); }

  /// Throws clearway::Error and keeps the old configuration if `config` is invalid.
  void configure(const Config& config);
  [[nodiscard]] const Config& config() const { return config_; }
  /// Call this with the costmap locked, then plan() unlocked. With `start`, the next plan may leave
  /// a keep-out zone that contains it.
  void observe(const CostmapView& costmap, const std::optional<clearway::Point>& start = {});
  /// `frames` are the detections since the last call, in the costmap's frame, and `now` is on their
  /// clock. With Clearway's controller, the lethal cells of moving pedestrians are then ignored.
  void observe_detections(std::span<const clearway::DetectionFrame> frames, double now);
  /// Sets the masks of the costmap's filters. A speed mask applies only with `max_speed`.
  void set_masks(std::vector<LocatedMask> masks);
  /// `zones` are in the costmap's frame.
  void set_zones(const clearway::ZoneSet& zones);

  /// Fills in `request.keepout_costs`, and plans. Throws clearway::Error if the zones cannot be
  /// applied with this configuration.
  clearway::OnlinePlan plan(clearway::OnlineRequest request,
                            const std::function<bool()>& cancelled = {});
  [[nodiscard]] const std::vector<clearway::Stage>& stages() const { return planner_.stages(); }
  [[nodiscard]] const CostmapTracker& tracker() const { return tracker_; }

 private:
  [[nodiscard]] const clearway::Shape& shape() const override { return tracker_.shape(); }
  [[nodiscard]] const clearway::Frame& frame() const override { return tracker_.frame(); }
  clearway::Map get_map(const clearway::Cancellation& cancellation) override;
  std::optional<clearway::Map> get_window(const clearway::Box& box,
                                          const clearway::Cancellation& cancellation) override;
  /// Returns `map` without the lethal cells of moving pedestrians, and with the masks applied.
  clearway::Map prepare_map(const clearway::Map& map, RuleOverlay& overlay,
                            const clearway::Cancellation& cancellation);
  [[nodiscard]] CostmapInterpretation get_interpretation() const;

  Config config_;
  clearway::Vehicle steering_;
  clearway::OnlinePlanner planner_;
  CostmapTracker tracker_;
  /// The masks only; `tracker_` applies the zones.
  SiteRules mask_rules_;
  /// One overlay for the full costmap and one for a replan's window, so that each keeps its cache.
  RuleOverlay overlay_{/*trusts_lethal_cells=*/true};
  RuleOverlay window_overlay_{/*trusts_lethal_cells=*/true};
  clearway::ZoneSet zones_;
  clearway::WalkerMarks pedestrian_filter_;
  double detection_time_ = 0;
  std::function<bool(const clearway::Point&)> is_sensed_;
  /// The override costs that the costmap's keep-out filters declare.
  std::optional<std::vector<int>> lowered_keepout_costs_;
  /// Set only while the start is in or beside a keep-out zone.
  std::optional<clearway::BitGrid> keepout_zones_;
};

}  // namespace clearway_nav2
