#include "odometry_listener.hpp"

#include <format>

#include "parameters.hpp"

namespace clearway_nav2 {

OdometryListener::OdometryListener(rclcpp_lifecycle::LifecycleNode& node, std::string base_frame)
    : base_frame_(std::move(base_frame)) {
  // Before Lyrical, the server declares this parameter only after it has configured its plugins.
  const rclcpp::Parameter topic = declare_fixed_parameter(
      node, {"odom_topic", rclcpp::ParameterValue("odom"), "The base's nav_msgs/Odometry"});
  subscription_ = node.create_subscription<nav_msgs::msg::Odometry>(
      topic.as_string(), rclcpp::SensorDataQoS(),
      [this, clock = node.get_clock()](const nav_msgs::msg::Odometry& message) {
        const auto& [linear, angular] = message.twist.twist;
        const std::lock_guard lock(mutex_);
        history_.add({get_stamp_or_now(message.header, *clock), {linear.x, linear.y, angular.z}});
      });
}

std::expected<clearway::RobotState, std::string> OdometryListener::get_state(
    const tf2::BufferCore& transforms, const geometry_msgs::msg::PoseStamped& pose,
    double now) const {
  // Static transforms have no stamp, and some sources use future stamps.
  const double stamp = to_seconds(pose.header.stamp);
  const double pose_time = stamp > 0 ? std::min(stamp, now) : now;
  std::unique_lock lock(mutex_);
  const std::optional<VelocityHistory::Sample> sample = history_.find_sample(pose_time);
  lock.unlock();
  if (!sample) {
    return std::unexpected(
        std::format("no odometry has arrived on {}; check the server's odom_topic",
                    subscription_->get_topic_name()));
  }
  clearway::Pose robot = to_planar_pose(pose.pose);
  if (const tf2::TimePoint time = tf2::timeFromSec(sample->time);
      sample->time < stamp &&
      transforms.canTransform(pose.header.frame_id, base_frame_, time, nullptr))
    robot = lookup_pose(transforms, pose.header.frame_id, base_frame_, time);
  return clearway::RobotState{sample->time, robot.position, robot.yaw, sample->velocity};
}

}  // namespace clearway_nav2
