#pragma once

#include <geometry_msgs/msg/pose_array.hpp>
#include <nav2_msgs/srv/clear_entire_costmap.hpp>
#include <nav_msgs/msg/odometry.hpp>
#include <rosgraph_msgs/msg/clock.hpp>
#include <sensor_msgs/msg/laser_scan.hpp>
#include <std_srvs/srv/trigger.hpp>
#include <tf2_msgs/msg/tf_message.hpp>

#include "clearway/simulation/detector.hpp"
#include "clearway/simulation/plant.hpp"
#include "clearway/simulation/pose_noise.hpp"
#include "ros_session.hpp"

namespace clearway_nav2 {

inline geometry_msgs::msg::PoseStamped make_map_pose(const clearway::Pose2& pose) {
  return make_map_pose(pose.position.x, pose.position.y, pose.yaw);
}

struct SimulationOptions {
  /// In cycles per simulated second, from the user's parameters.
  double control_rate = 20;
  double local_costmap_rate = 5;
  double global_costmap_rate = 1;
  bool lidar = false;
  double pose_noise = 0;
  /// In metres; 0 turns in place.
  double turning_radius = 0;
  /// The maximum of simulated seconds per real second; 0 is unlimited.
  double real_time_factor = 0;
  /// In seconds: the latency from a command to its execution.
  double drive_delay = 0;
  /// The range of the lidar and the detector in metres. The default is a TurtleBot 3's.
  double sensing_range = 3.5;
  /// Pedestrians, which appear in the scans.
  clearway::Traffic people{};
  /// The topic of a detector that reports `people`. If it is empty, there is no detector.
  std::string detections_topic{};
};

/// Publishes the robot's state, its sensors and the clock to Nav2's servers. Time advances only in
/// step().
class Simulation {
 public:
  /// Activates both servers. `ground_truth` may contain obstacles that their map lacks.
  Simulation(RosSession& session, const clearway::Grid& ground_truth,
             const SimulationOptions& options);

  /// Places the robot at `pose` at rest, and clears the costmaps. `start_time` is on the clock of
  /// the pedestrians' tracks.
  void reset(const clearway::Pose2& pose, std::uint64_t seed, double start_time = 0);
  /// Call before sending a path to an idle controller.
  void expect_new_task();
  /// Advances by one control cycle, and unblocks the controller if it is waiting.
  void step(const clearway::Twist& command);
  /// Calls `action` while the clock follows real time and the robot is stationary. A lifecycle
  /// transition needs that.
  void run_with_real_time_clock(const std::function<void()>& action);
  /// Stops or resumes the scans, as a lidar's failure does.
  void set_lidar_enabled(bool is_enabled) { options_.lidar = is_enabled; }
  void clear_local_costmap() { clear(local_); }
  void clear_global_costmap() { clear(global_); }

  /// The command of a controller that waits for the next step.
  [[nodiscard]] std::optional<clearway::Twist> command() const {
    return pending_request_ ? command_ : std::nullopt;
  }
  /// The latest command from any source since the last step, such as a recovery behaviour.
  [[nodiscard]] std::optional<clearway::Twist> last_command() const { return command_; }
  [[nodiscard]] const rclcpp::Time& now() const { return now_; }
  [[nodiscard]] const clearway::Plant& plant() const { return plant_; }
  [[nodiscard]] const clearway::DriveState& robot() const { return plant_.state(); }
  [[nodiscard]] bool is_car() const { return options_.turning_radius > 0; }
  [[nodiscard]] clearway::Pose2 get_estimated_pose() const { return noise_.apply_to(robot().pose); }
  [[nodiscard]] double period() const { return 1 / options_.control_rate; }
  /// The time since reset().
  [[nodiscard]] double seconds() const { return plant_.elapsed_time(); }
  /// Whether an event with a frequency of `rate` occurs at this step.
  [[nodiscard]] bool is_due(double rate) const;

 private:
  using Trigger = std_srvs::srv::Trigger;
  struct Costmap {
    std::string name;
    rclcpp::Client<Trigger>::SharedPtr update;
    rclcpp::Client<nav2_msgs::srv::ClearEntireCostmap>::SharedPtr clear;
  };

  Costmap connect_costmap(const std::string& name);
  /// Returns whether the costmap is current.
  bool update(const Costmap& costmap);
  void clear(const Costmap& costmap);
  void respond_to_controller(bool has_moved);
  void publish(bool with_scan);
  void publish_detections();

  RosSession& session_;
  const clearway::Grid& ground_truth_;
  SimulationOptions options_;
  clearway::Plant plant_;
  clearway::PoseNoise noise_{0, 0};
  rclcpp::Time now_{1, 0, RCL_ROS_TIME};
  double start_time_ = 0;
  std::optional<clearway::SimulatedDetector> detector_;
  std::optional<clearway::Twist> command_;
  std::shared_ptr<rmw_request_id_t> pending_request_;
  bool is_first_cycle_ = false;

  Costmap local_;
  Costmap global_;
  rclcpp::Publisher<rosgraph_msgs::msg::Clock>::SharedPtr clock_;
  rclcpp::Publisher<tf2_msgs::msg::TFMessage>::SharedPtr transforms_;
  rclcpp::Publisher<nav_msgs::msg::Odometry>::SharedPtr odometry_;
  rclcpp::Publisher<sensor_msgs::msg::LaserScan>::SharedPtr scans_;
  rclcpp::Publisher<geometry_msgs::msg::PoseArray>::SharedPtr detections_;
  rclcpp::Subscription<geometry_msgs::msg::Twist>::SharedPtr commands_;
  rclcpp::Service<Trigger>::SharedPtr step_;
};

}  // namespace clearway_nav2
