// Two plugins that let a simulation step Nav2's servers as fast as they compute, with results
// independent of that speed.
#include <nav2_costmap_2d/costmap_2d_ros.hpp>
#include <nav2_costmap_2d/layer.hpp>
#include <pluginlib/class_list_macros.hpp>
#include <pluginlib/class_loader.hpp>
#include <std_srvs/srv/trigger.hpp>
#include <thread>

#include "node/distro/interfaces.hpp"

namespace clearway_nav2 {

using namespace std::chrono_literals;
using std_srvs::srv::Trigger;

/// Delegates to the goal checker named by the parameter `wrapped`. The server calls it once per
/// cycle, and it blocks until the simulation has applied the last command.
class LockstepChecker final : public GoalCheckerDecorator {
 public:
  /// The wrapped checker must be destroyed before its loader.
  ~LockstepChecker() override { wrapped_.reset(); }

  void initialize(const ParentNode& parent, const std::string& name,
                  const std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap) override {
    const auto node = lock_node(parent);
    // Lyrical initialises its checkers again at each activation.
    if (!wrapped_) {
      wrapped_ =
          loader_.createSharedInstance(node->declare_parameter<std::string>(name + ".wrapped"));
    }
    wrapped_->initialize(parent, name, costmap);
    costmap_ = costmap;
    clock_ = node->get_clock();
    step_ = node->create_client<Trigger>("step");
  }

 private:
  void handle_unreached_goal() override {
    const rclcpp::Time before = clock_->now();
    step_->wait_for_service();
    // The node processes the earlier odometry message before this response.
    const bool has_moved =
        step_->async_send_request(std::make_shared<Trigger::Request>()).get()->success;
    while (has_moved && rclcpp::ok() && !has_pose_after(before)) std::this_thread::sleep_for(20us);
  }

  /// The clock and the transforms arrive on separate threads.
  [[nodiscard]] bool has_pose_after(const rclcpp::Time& before) const {
    const rclcpp::Time now = clock_->now();
    const tf2::BufferCore& transforms = *costmap_->getTfBuffer();
    return now > before && transforms.canTransform("map", costmap_->getBaseFrameID(),
                                                   tf2_ros::fromRclcpp(now), nullptr);
  }

  pluginlib::ClassLoader<nav2_core::GoalChecker> loader_{"nav2_core", "nav2_core::GoalChecker"};
  std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap_;
  rclcpp::Clock::SharedPtr clock_;
  rclcpp::Client<Trigger>::SharedPtr step_;
};

/// Writes no cost. Its service `update` updates the costmap, and succeeds if that is then current.
class LockstepLayer final : public nav2_costmap_2d::Layer {
 public:
  void reset() override {}
  bool isClearable() override { return false; }
  void updateBounds(double, double, double, double*, double*, double*, double*) override {}
  void updateCosts(nav2_costmap_2d::Costmap2D&, int, int, int, int) override {}

 private:
  void onInitialize() override {
    enabled_ = true;
    current_ = true;
    const auto update = [this](const Trigger::Request::SharedPtr&,
                               const Trigger::Response::SharedPtr& response) {
      dynamic_cast<nav2_costmap_2d::Costmap2DROS&>(*node_.lock()).updateMap();
      response->success = layered_costmap_->isCurrent();
    };
    update_ = lock_node(node_)->create_service<Trigger>("update", update);
  }

  rclcpp::Service<Trigger>::SharedPtr update_;
};

}  // namespace clearway_nav2

PLUGINLIB_EXPORT_CLASS(clearway_nav2::LockstepChecker, nav2_core::GoalChecker)
PLUGINLIB_EXPORT_CLASS(clearway_nav2::LockstepLayer, nav2_costmap_2d::Layer)
