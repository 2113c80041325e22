#include <geometry_msgs/msg/pose_array.hpp>
#include <pluginlib/class_list_macros.hpp>
#include <std_msgs/msg/string.hpp>

#include "clearway_nav2/costmap_controller.hpp"
#include "controller_parameters.hpp"
#include "costmap_reader.hpp"
#include "distro/interfaces.hpp"
#include "distro/traits.hpp"
#include "messages.hpp"
#include "odometry_listener.hpp"
#include "rule_listener.hpp"
#include "scan_listener.hpp"
#include "sensor_monitor.hpp"
#include "topics.hpp"
#include "traffic_listener.hpp"

namespace clearway_nav2 {
namespace {

/// The stock tree requests FollowPath, and a server with a single controller needs no name.
bool is_default_controller(const rclcpp_lifecycle::LifecycleNode& node, const std::string& name) {
  std::vector<std::string> names;
  node.get_parameter("controller_plugins", names);
  return name == "FollowPath" || names.size() == 1;
}

constexpr ServerTraits server_traits{.resets_controller = distro::resets_controller,
                                     .requires_path_in_costmap = distro::requires_path_in_costmap};

}  // namespace

/// The nav2_core::Controller plugin. Converts messages between Nav2 and CostmapController.
class ClearwayController final : public AnyDistroController {
 public:
  void configure(const ParentNode& parent, std::string name, Transforms transforms,
                 std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap) override {
    const auto node = lock_node(parent);
    clock_ = node->get_clock();
    logger_ = node->get_logger().get_child(name);
    transforms_ = std::move(transforms);
    costmap_ = std::move(costmap);
    try {
      parameters_ = declare_controller_parameters(*node, name);
      traffic_ = std::make_unique<TrafficListener>(
          *node, name, transforms_, costmap_->getGlobalFrameID(),
          [this] { return parameters_->get_latest()->detection_radius; });
    } catch (const clearway::Error& error) {
      RCLCPP_ERROR(logger_, "%s", error.what());
      throw ControllerError(name + ": " + error.what());
    }
    scans_ = std::make_unique<ScanListener>(
        *node, name, costmap_,
        [this](const StampedDetections& tracks) { traffic_->relay(tracks); });
    rules_ = std::make_unique<RuleListener>(*node, costmap_);
    odometry_ = std::make_unique<OdometryListener>(*node, costmap_->getBaseFrameID());
    sensors_ = std::make_unique<SensorMonitor>(costmap_);
    statuses_ = make_publisher<std_msgs::msg::String>(*node, status_topic);
    if (is_default_controller(*node, name)) {
      announcement_ = make_publisher<std_msgs::msg::String>(
          *node, std::string("~") + default_controller_topic, make_latched_qos());
      announcement_->publish(std_msgs::msg::String().set__data(name));
    }
    trajectories_ =
        make_publisher<nav_msgs::msg::Path>(*node, make_plugin_topic(name, "trajectory"));
    tracks_ =
        make_publisher<geometry_msgs::msg::PoseArray>(*node, make_plugin_topic(name, "tracks"));
    RCLCPP_INFO(logger_,
                "Clearway %s is loaded. It is no safety function: keep the collision monitor on",
                CLEARWAY_VERSION);
  }
  void activate() override {}
  void deactivate() override { reset(); }
  void cleanup() override {
    const std::lock_guard lock(mutex_);
    scans_.reset();
    traffic_.reset();
    rules_.reset();
    odometry_.reset();
    sensors_.reset();
    parameters_.reset();
    statuses_.reset();
    announcement_.reset();
    trajectories_.reset();
    tracks_.reset();
    controller_ = CostmapController(server_traits);
    costmap_.reset();
    transforms_.reset();
  }
  void reset() override {
    const std::lock_guard lock(mutex_);
    controller_.reset();
    last_status_.reset();
  }

  void setSpeedLimit(const double& limit, const bool& is_percentage) override {
    const std::lock_guard lock(mutex_);
    controller_.set_speed_limit(limit, is_percentage);
  }

 private:
  void set_path(const PathMessage& path) override {
    std::vector<clearway::Pose> poses;
    poses.reserve(path.poses.size());
    for (const auto& stamped : path.poses) poses.push_back(to_planar_pose(stamped.pose));
    const std::lock_guard lock(mutex_);
    try {
      controller_.set_path(std::move(poses));
    } catch (const clearway::Error& error) {
      throw ControllerError(error.what());
    }
    path_frame_ = path.header.frame_id;
  }

  TwistStamped compute_command(const Request& request) override {
    const std::lock_guard lock(mutex_);
    std_msgs::msg::Header header;
    header.stamp = clock_->now();
    header.frame_id = costmap_->getGlobalFrameID();
    CostmapController::UpdateResult result;
    try {
      if (const std::optional<ControllerConfig> config = parameters_->take_if_changed())
        controller_.configure(*config);
      if (request.goal_checker != nullptr) update_goal_tolerances(*request.goal_checker);
      result = update(request.pose, to_seconds(header.stamp));
    } catch (const tf2::TransformException& error) {
      throw ControllerTransformError(
          std::string(
              "the path, detections, zones or masks cannot be transformed to the costmap: ") +
          error.what());
    } catch (const clearway::Error& error) {
      throw ControllerError(error.what());
    }
    const clearway::ControlResult& control = result.control;
    publish_status(control);
    publish_visualisation(control, header);
    if (result.has_failed)
      throw NoValidControl(to_string(control.status) + (": " + control.message));

    TwistStamped command;
    command.header.stamp = header.stamp;
    command.header.frame_id = costmap_->getBaseFrameID();
    command.twist.linear.x = control.command.forward;
    command.twist.linear.y = control.command.left;
    command.twist.angular.z = control.command.turn;
    return command;
  }

  void update_goal_tolerances(nav2_core::GoalChecker& checker) {
    const std::optional<PoseMessage> pose = get_pose_tolerance(checker);
    if (!pose) return controller_.set_goal_tolerances(-1, -1);
    // Computed from the half angle, since a tolerance may be up to a full turn.
    controller_.set_goal_tolerances(
        pose->position.x, 2 * std::abs(std::atan2(pose->orientation.z, pose->orientation.w)));
  }

  CostmapController::UpdateResult update(const PoseStamped& pose, double now) {
    const auto state = odometry_->get_state(*transforms_, pose, now);
    if (!state) throw NoValidControl(state.error());
    clearway::Observations observations =
        traffic_->take(now, controller_.config().other_robot_radius);
    observations.path_frame = lookup_pose(*transforms_, costmap_->getGlobalFrameID(), path_frame_);
    auto rules = rules_->get_rules(*transforms_);
    if (!rules) throw NoValidControl(rules.error());
    controller_.set_site_rules(std::move(*rules));
    visit_costmap(*costmap_, [&](const CostmapView& view) { controller_.observe(view); });
    const double timeout = controller_.config().timeout;
    observations.sensor_fault = sensors_->find_stale_sensor(now, timeout).value_or("");
    scans_->fill_observations(observations, now, timeout);
    return controller_.update(*state, observations);
  }

  void publish_status(const clearway::ControlResult& control) {
    const bool has_changed = std::exchange(last_status_, control.status) != control.status;
    if (has_changed || is_yielding(control.status))
      statuses_->publish(std_msgs::msg::String().set__data(to_string(control.status)));
    if (!control.warning.empty())
      RCLCPP_WARN_THROTTLE(logger_, *clock_, warning_period_ms, "%s", control.warning.c_str());
    if (!has_changed || control.message.empty()) return;
    // In milliseconds. The status may change often in a crowd, so the log is throttled.
    constexpr int log_period = 2000;
    if (control.status == clearway::ControlStatus::waiting) {
      RCLCPP_INFO_THROTTLE(logger_, *clock_, log_period, "%s", control.message.c_str());
    } else {
      RCLCPP_WARN_THROTTLE(logger_, *clock_, log_period, "braking: %s", control.message.c_str());
    }
  }

  void publish_visualisation(const clearway::ControlResult& control,
                             const std_msgs::msg::Header& header) const {
    if (trajectories_->get_subscription_count() > 0) {
      nav_msgs::msg::Path path;
      path.header = header;
      for (const clearway::TimedPose& row : control.trajectory) {
        auto& stamped = path.poses.emplace_back();
        stamped.header = header;
        stamped.header.stamp = rclcpp::Time(std::llround(row.time * 1e9));
        stamped.pose = to_pose_message({row.position, row.yaw});
      }
      trajectories_->publish(path);
    }
    if (tracks_->get_subscription_count() > 0) {
      geometry_msgs::msg::PoseArray track_poses;
      track_poses.header = header;
      for (const clearway::TrackedObstacle& track : control.tracks)
        track_poses.poses.push_back(
            to_pose_message({track.position, std::atan2(track.velocity[1], track.velocity[0])}));
      tracks_->publish(track_poses);
    }
  }

  rclcpp::Clock::SharedPtr clock_;
  rclcpp::Logger logger_ = rclcpp::get_logger("clearway_nav2");
  Transforms transforms_;
  std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap_;
  std::unique_ptr<Parameters<ControllerConfig>> parameters_;
  std::unique_ptr<TrafficListener> traffic_;
  std::unique_ptr<ScanListener> scans_;
  std::unique_ptr<RuleListener> rules_;
  std::unique_ptr<OdometryListener> odometry_;
  std::unique_ptr<SensorMonitor> sensors_;
  rclcpp::Publisher<std_msgs::msg::String>::SharedPtr statuses_;
  rclcpp::Publisher<std_msgs::msg::String>::SharedPtr announcement_;
  rclcpp::Publisher<nav_msgs::msg::Path>::SharedPtr trajectories_;
  rclcpp::Publisher<geometry_msgs::msg::PoseArray>::SharedPtr tracks_;
  /// Speed limits and lifecycle transitions arrive in the node's thread, and all other calls in the
  /// control loop's.
  std::mutex mutex_;
  CostmapController controller_{server_traits};
  std::string path_frame_;
  std::optional<clearway::ControlStatus> last_status_;
};

}  // namespace clearway_nav2

PLUGINLIB_EXPORT_CLASS(clearway_nav2::ClearwayController, nav2_core::Controller)
