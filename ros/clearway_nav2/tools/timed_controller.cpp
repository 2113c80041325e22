#include <ctime>
#include <pluginlib/class_list_macros.hpp>
#include <pluginlib/class_loader.hpp>
#include <std_msgs/msg/float64.hpp>

#include "node/distro/interfaces.hpp"

namespace clearway_nav2 {

/// Delegates to the controller named by the parameter `wrapped`, and publishes each command's CPU
/// time on `update_ms`.
class TimedController final : public AnyDistroController {
 public:
  void configure(const ParentNode& parent, std::string name, Transforms transforms,
                 std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap) override {
    const auto node = lock_node(parent);
    wrapped_ =
        loader_.createSharedInstance(node->declare_parameter<std::string>(name + ".wrapped"));
    wrapped_->configure(parent, name, transforms, costmap);
    auto topics = node->get_node_topics_interface();
    times_ = rclcpp::create_publisher<std_msgs::msg::Float64>(topics, "update_ms", rclcpp::QoS(10));
  }
  void cleanup() override { wrapped_->cleanup(); }
  void activate() override { wrapped_->activate(); }
  void deactivate() override { wrapped_->deactivate(); }
  void setSpeedLimit(const double& limit, const bool& is_percentage) override {
    wrapped_->setSpeedLimit(limit, is_percentage);
  }
  bool cancel() override { return forward_cancel(*wrapped_); }
  void reset() override { forward_reset(*wrapped_); }

 private:
  void set_path(const PathMessage& path) override { forward_path(*wrapped_, path); }
  TwistStamped compute_command(const Request& request) override {
    const double before = thread_milliseconds();
    auto command = forward_request(*wrapped_, request);
    times_->publish(std_msgs::msg::Float64().set__data(thread_milliseconds() - before));
    return command;
  }

  /// Unlike the wall clock, thread CPU time excludes the simulation and other processes.
  static double thread_milliseconds() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) * 1e3 + static_cast<double>(time.tv_nsec) * 1e-6;
  }

  pluginlib::ClassLoader<nav2_core::Controller> loader_{"nav2_core", "nav2_core::Controller"};
  nav2_core::Controller::Ptr wrapped_;
  rclcpp::Publisher<std_msgs::msg::Float64>::SharedPtr times_;
};

}  // namespace clearway_nav2

PLUGINLIB_EXPORT_CLASS(clearway_nav2::TimedController, nav2_core::Controller)
