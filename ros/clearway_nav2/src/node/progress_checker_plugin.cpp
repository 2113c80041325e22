#include <nav2_core/progress_checker.hpp>
#include <pluginlib/class_list_macros.hpp>
#include <std_msgs/msg/string.hpp>

#include "clearway_nav2/costmap_controller.hpp"
#include "clearway_nav2/progress_monitor.hpp"
#include "distro/interfaces.hpp"
#include "messages.hpp"
#include "parameters.hpp"
#include "topics.hpp"

namespace clearway_nav2 {

/// Nav2's SimpleProgressChecker, but paused while ClearwayController yields to moving obstacles.
class ClearwayProgressChecker final : public nav2_core::ProgressChecker {
 public:
  void initialize(const ParentNode& parent, const std::string& name) override {
    using rclcpp::ParameterValue;
    const auto node = lock_node(parent);
    clock_ = node->get_clock();
    const ProgressConfig defaults;
    const Declarations declarations{
        {"required_movement_radius", ParameterValue(defaults.required_movement_radius),
         "Distance that the robot must move (m)"},
        {"movement_time_allowance", ParameterValue(defaults.movement_time_allowance),
         "Time allowed for that distance, excluding waits for moving obstacles (s)"},
        {"max_wait", ParameterValue(defaults.max_wait),
         "Maximum wait for moving obstacles at one position (s)"}};
    parameters_ = std::make_unique<Parameters<ProgressConfig>>(
        *node, name, declarations, [](const ParameterTexts& values) {
          return ProgressConfig{values.get_number("required_movement_radius"),
                                values.get_number("movement_time_allowance"),
                                values.get_number("max_wait")};
        });
    statuses_ = node->create_subscription<std_msgs::msg::String>(
        status_topic, 1, [this](const std_msgs::msg::String& status) {
          const bool is_waiting =
              std::ranges::any_of(yielding_statuses, [&](clearway::ControlStatus candidate) {
                return status.data == to_string(candidate);
              });
          wait_deadline_ = is_waiting ? clock_->now().seconds() + status_lifetime : 0;
        });
  }

  bool check(geometry_msgs::msg::PoseStamped& pose) override {
    if (const std::optional<ProgressConfig> config = parameters_->take_if_changed())
      monitor_.configure(*config);
    const double now = clock_->now().seconds();
    return monitor_.check(now, to_planar_pose(pose.pose).position, now < wait_deadline_);
  }

  void reset() override {
    monitor_.reset();
    wait_deadline_ = 0;
  }

 private:
  /// In seconds. A status expires, since another controller, which publishes none, may take over.
  static constexpr double status_lifetime = 1;

  rclcpp::Clock::SharedPtr clock_;
  std::unique_ptr<Parameters<ProgressConfig>> parameters_;
  ProgressMonitor monitor_;
  std::atomic<double> wait_deadline_ = 0;
  rclcpp::Subscription<std_msgs::msg::String>::SharedPtr statuses_;
};

}  // namespace clearway_nav2

PLUGINLIB_EXPORT_CLASS(clearway_nav2::ClearwayProgressChecker, nav2_core::ProgressChecker)
