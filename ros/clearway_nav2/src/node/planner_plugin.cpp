#include <pluginlib/class_list_macros.hpp>
#include <std_msgs/msg/float64.hpp>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway_nav2/costmap_planner.hpp"
#include "controller_listener.hpp"
#include "costmap_reader.hpp"
#include "distro/interfaces.hpp"
#include "distro/traits.hpp"
#include "filter_listener.hpp"
#include "messages.hpp"
#include "planner_parameters.hpp"
#include "stage_markers.hpp"
#include "zone_source.hpp"

namespace clearway_nav2 {
namespace {

/// Never throws StartOccupied or GoalOccupied. On those the stock tree ends the task, although
/// clearing the costmap, waiting or reversing often frees a blocked start or goal.
[[noreturn]] void throw_failure(clearway::Status status, std::string message) {
  using clearway::Status;
  // Humble's only exception does not identify the cause.
  if (distro::is_humble) message = std::string(to_string(status)) + ": " + message;
  if (status == Status::start_outside) throw StartOutsideMapBounds(message);
  if (status == Status::goal_outside) throw GoalOutsideMapBounds(message);
  if (status == Status::timeout) throw PlannerTimedOut(message);
  if (status == Status::cancelled) throw PlannerCancelled(message);
  throw NoValidPathCouldBeFound(message);
}

}  // namespace

/// The nav2_core::GlobalPlanner plugin. Converts messages between Nav2 and CostmapPlanner.
class ClearwayPlanner final : public AnyDistroPlanner {
 public:
  void configure(const ParentNode& parent, std::string name, Transforms /*transforms*/,
                 std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap) override {
    const auto node = lock_node(parent);
    clock_ = node->get_clock();
    logger_ = node->get_logger().get_child(name);
    costmap_ = std::move(costmap);
    try {
      parameters_ = declare_planner_parameters(*node, name);
    } catch (const clearway::Error& error) {
      RCLCPP_ERROR(node->get_logger(), "%s: %s", name.c_str(), error.what());
      throw nav2_core::PlannerException(name + ": " + error.what());
    }
    stages_ = make_publisher<MarkerArray>(*node, make_plugin_topic(name, "stages"));
    time_left_ = make_publisher<Number>(*node, make_plugin_topic(name, "time_left"));
    collision_risk_ = make_publisher<Number>(*node, make_plugin_topic(name, "collision_risk"));
    const auto declare_topic = [&](const char* key, const char* default_value, const char* help) {
      return declare_fixed_parameter(
                 *node, {name + "." + key, rclcpp::ParameterValue(default_value), help})
          .as_string();
    };
    const std::string speed_topic =
        declare_topic("speed_limit_topic", "speed_limit",
                      "Topic on which the zones' speed limits are published; empty disables it");
    const FilterSource speed_filter{
        declare_topic("speed_filter_info_topic", "",
                      "The filter_info_topic of a speed filter that is not in the global costmap"),
        node->get_namespace(), true};
    const auto get_filters = [this, speed_filter] {
      std::set<FilterSource> filters = get_mask_filters(*costmap_);
      if (!speed_filter.info_topic.empty()) filters.insert(speed_filter);
      return filters;
    };
    zones_ = std::make_unique<ZoneSource>(
        *node, logger_, name, speed_topic, costmap_, [this] { return parameters_->get_latest(); },
        get_filters);
    filters_ = std::make_unique<FilterListener>(*node, get_filters);
    controller_ = std::make_unique<ControllerListener>(*node);
    RCLCPP_INFO(logger_, "Clearway %s is loaded", CLEARWAY_VERSION);
  }
  void activate() override { active_ = true; }
  void deactivate() override { active_ = false; }
  void cleanup() override {
    const std::lock_guard lock(planning_mutex_);
    zones_.reset();
    parameters_.reset();
    stages_.reset();
    time_left_.reset();
    collision_risk_.reset();
    filters_.reset();
    controller_.reset();
    planner_ = CostmapPlanner();
    costmap_.reset();
  }

 private:
  using MarkerArray = visualization_msgs::msg::MarkerArray;
  using Number = std_msgs::msg::Float64;

  PathMessage plan(const PoseStamped& start, const PoseStamped& goal,
                   const std::vector<PoseStamped>& via,
                   const std::function<bool()>& cancelled) override {
    // The server's two actions run in different threads.
    const std::lock_guard lock(planning_mutex_);
    clearway::OnlineRequest request{.start = to_costmap_pose(start),
                                    .goal = to_costmap_pose(goal),
                                    .stages = stages_->get_subscription_count() > 0};
    for (const PoseStamped& pose : via) request.via.push_back(to_costmap_pose(pose).position);
    clearway::OnlinePlan result;
    try {
      update_parameters();
      if (planner_.config().controller == ControllerKind::clearway) update_detections();
      update_site_rules();

      visit_costmap(*costmap_, [&](const CostmapView& view) {
        planner_.observe(view, request.start.position);
      });
      result = planner_.plan(request, [&] { return !active_ || (cancelled && cancelled()); });
    } catch (const tf2::TransformException& error) {
      throw TransformError(std::string("a mask cannot be transformed to the costmap: ") +
                           error.what());
    } catch (const clearway::Error& error) {
      throw nav2_core::PlannerException(error.what());
    }
    if (request.stages) stages_->publish(make_stage_markers(planner_.stages(), make_header()));
    if (result.status != clearway::Status::found) throw_failure(result.status, result.message);
    zones_->set_path(clearway::positions(result.poses), planner_.tracker().frame());
    if (!result.warnings.empty()) {
      RCLCPP_WARN_THROTTLE(logger_, *clock_, warning_period_ms, "%s",
                           clearway::joined(result.warnings, "; ").c_str());
    }
    if (!result.times.empty()) time_left_->publish(Number().set__data(result.times.back()));
    if (result.collision_risk) collision_risk_->publish(Number().set__data(*result.collision_risk));
    return make_path_message(result.poses, result.times);
  }

  void update_parameters() {
    const std::optional<Config> changed = parameters_->take_if_changed();
    if (changed) configured_controller_ = changed->controller;
    ControllerKind controller = configured_controller_;
    if (controller == ControllerKind::automatic)
      controller =
          controller_->has_clearway_controller() ? ControllerKind::clearway : ControllerKind::other;
    const ControllerKind last = planner_.config().controller;
    if (!changed && controller == last) return;
    Config config = changed.value_or(planner_.config());
    config.controller = controller;
    planner_.configure(config);
    if (controller == ControllerKind::clearway && last != ControllerKind::clearway)
      RCLCPP_INFO(
          logger_,
          "planning for Clearway's controller; set controller: other if another one is in use");
  }

  void update_site_rules() {
    const auto zones = zones_->load_zones();
    if (!zones) throw clearway::Error(zones.error());
    planner_.set_zones(*zones);
    auto masks = filters_->get_masks(*costmap_->getTfBuffer(), costmap_->getGlobalFrameID());
    if (!masks) throw clearway::Error(masks.error());
    planner_.set_masks(std::move(*masks));
  }

  /// On an error, the pedestrians' lethal cells remain obstacles, which is slower but as safe.
  void update_detections() {
    const auto ignore = [this](const std::exception& error) {
      RCLCPP_WARN_THROTTLE(logger_, *clock_, warning_period_ms, "detections are ignored: %s",
                           error.what());
    };
    try {
      planner_.observe_detections(
          controller_->take(*costmap_->getTfBuffer(), costmap_->getGlobalFrameID()),
          controller_->get_detector_time());
    } catch (const tf2::TransformException& error) {
      ignore(error);
    } catch (const clearway::Error& error) {
      ignore(error);
    }
  }

  [[nodiscard]] clearway::Pose to_costmap_pose(const PoseStamped& stamped) const {
    const std::string& frame = stamped.header.frame_id;
    if (!frame.empty() && frame != costmap_->getGlobalFrameID()) {
      throw TransformError("a pose's frame_id is " + frame + ", but must be " +
                           costmap_->getGlobalFrameID());
    }
    return to_planar_pose(stamped.pose);
  }

  [[nodiscard]] std_msgs::msg::Header make_header() const {
    std_msgs::msg::Header now;
    now.stamp = clock_->now();
    now.frame_id = costmap_->getGlobalFrameID();
    return now;
  }

  [[nodiscard]] PathMessage make_path_message(const std::vector<clearway::Pose>& poses,
                                              const std::vector<double>& times) const {
    PathMessage path;
    path.header = make_header();
    path.poses.reserve(poses.size());
    for (const clearway::Pose& pose : poses) {
      PoseStamped& stamped = path.poses.emplace_back();
      stamped.header = path.header;
      // The controller server transforms the last pose at its stamp, and fails for a future one.
      if (path.poses.size() < times.size()) {
        stamped.header.stamp = rclcpp::Time(path.header.stamp) +
                               rclcpp::Duration::from_seconds(times[path.poses.size() - 1]);
      }
      stamped.pose = to_pose_message(pose);
    }
    return path;
  }

  rclcpp::Clock::SharedPtr clock_;
  rclcpp::Logger logger_ = rclcpp::get_logger("clearway_nav2");
  std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap_;
  std::unique_ptr<Parameters<Config>> parameters_;
  rclcpp::Publisher<MarkerArray>::SharedPtr stages_;
  rclcpp::Publisher<Number>::SharedPtr time_left_;
  rclcpp::Publisher<Number>::SharedPtr collision_risk_;
  std::unique_ptr<FilterListener> filters_;
  std::unique_ptr<ZoneSource> zones_;
  std::unique_ptr<ControllerListener> controller_;
  /// The parameter's value. The configuration of `planner_` is never `automatic`.
  ControllerKind configured_controller_ = ControllerKind::automatic;
  std::mutex planning_mutex_;
  std::atomic<bool> active_ = false;
  CostmapPlanner planner_;
};

}  // namespace clearway_nav2

PLUGINLIB_EXPORT_CLASS(clearway_nav2::ClearwayPlanner, nav2_core::GlobalPlanner)
