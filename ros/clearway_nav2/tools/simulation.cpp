#include "simulation.hpp"

#include "clearway/simulation/lidar.hpp"
#include "node/distro/traits.hpp"

namespace clearway_nav2 {
namespace {

using namespace std::chrono_literals;

/// The limits of Nav2's default velocity smoother, in m/s^2 and rad/s^2.
constexpr double max_acceleration = 2.5;
constexpr double max_turn_acceleration = 3.2;
/// The scan rate of a TurtleBot 3's lidar, in Hz.
constexpr double lidar_rate = 5;
/// The number of scans and detection frames of the pedestrians before the robot starts.
constexpr int warm_up_frames = 20;
/// At this rate a control loop on the wall clock never sleeps. Its plugins have already read the
/// true rate.
constexpr double unbounded_rate = 1e6;

geometry_msgs::msg::TransformStamped make_transform(const char* parent, const char* child,
                                                    const clearway::Pose2& pose,
                                                    const rclcpp::Time& time) {
  geometry_msgs::msg::TransformStamped message;
  message.header.stamp = time;
  message.header.frame_id = parent;
  message.child_frame_id = child;
  message.transform.translation.x = pose.position.x;
  message.transform.translation.y = pose.position.y;
  message.transform.rotation = make_map_pose(0, 0, pose.yaw).pose.orientation;
  return message;
}

/// The pose of the odometry frame in the map that maps `ground_truth` to `estimated`.
clearway::Pose2 compute_odometry_origin(const clearway::Pose2& ground_truth,
                                        const clearway::Pose2& estimated) {
  const double turn = estimated.yaw - ground_truth.yaw;
  const clearway::Vec2 rotated = ground_truth.position.rotate(clearway::Vec2::from_angle(turn));
  return clearway::Pose2::create(estimated.position - rotated, turn);
}

/// Returns a base at rest at `pose`. Unless it is a car, it also executes sideways commands.
clearway::Plant make_plant(const SimulationOptions& options, const clearway::Pose2& pose) {
  clearway::RobotModel robot(
      {.turning_radius = options.turning_radius, .holonomic = options.turning_radius == 0});
  robot.set_limits({.max_acceleration = max_acceleration}, max_turn_acceleration);
  return clearway::Plant({1 / options.control_rate, options.drive_delay, robot}, {pose});
}

}  // namespace

Simulation::Simulation(RosSession& session, const clearway::Grid& ground_truth,
                       const SimulationOptions& options)
    : session_(session),
      ground_truth_(ground_truth),
      options_(options),
      local_(connect_costmap("local_costmap")),
      global_(connect_costmap("global_costmap")) {
  rclcpp::Node& node = *session.node();
  clock_ = node.create_publisher<rosgraph_msgs::msg::Clock>("clock", 1);
  transforms_ = node.create_publisher<tf2_msgs::msg::TFMessage>("tf", 100);
  odometry_ = node.create_publisher<nav_msgs::msg::Odometry>("odom", 10);
  scans_ = node.create_publisher<sensor_msgs::msg::LaserScan>("scan", 10);
  if (!options_.detections_topic.empty()) {
    detections_ = node.create_publisher<geometry_msgs::msg::PoseArray>(options_.detections_topic,
                                                                       2 * warm_up_frames);
  }
  commands_ = node.create_subscription<geometry_msgs::msg::Twist>(
      "cmd_vel", 10, [this](const geometry_msgs::msg::Twist& twist) {
        command_ = {twist.linear.x, twist.linear.y, twist.angular.z};
      });
  step_ = node.create_service<Trigger>("step", [this](std::shared_ptr<rmw_request_id_t> request,
                                                      const Trigger::Request::SharedPtr&) {
    pending_request_ = std::move(request);
    if (!std::exchange(is_first_cycle_, false)) return;
    // From Nav2 1.3.13 on, a cycle calls the goal checker before it publishes its command; earlier
    // versions call it after. In both orders, a command exists by the second call. A loop on the
    // simulated clock would sleep before that call, so it gets one stationary step instead.
    if (distro::loop_uses_sim_time) {
      command_ = clearway::Twist{};
    } else {
      respond_to_controller(false);
    }
  });

  const clearway::Point middle = ground_truth.to_world(
      clearway::moved({}, clearway::centre(ground_truth.shape().box().high), 0.5));
  plant_ = make_plant(options_, {clearway::Vec2::from_point(middle)});
  // A server becomes active only after it has received the robot's transform.
  run_with_real_time_clock([&] {
    session.activate_server(RosSession::planner_server);
    session.activate_server(RosSession::controller_server);
  });
  if (const auto error = session.set_parameters(RosSession::controller_server.name,
                                                {{"controller_frequency", unbounded_rate}})) {
    session.fail("controller_server rejected controller_frequency: " + *error);
  }
  if (!session.spin_until([this] {
        return commands_->get_publisher_count() > 0 && odometry_->get_subscription_count() > 0;
      })) {
    session.fail("controller_server does not publish cmd_vel or subscribe to odom");
  }
}

void Simulation::run_with_real_time_clock(const std::function<void()>& action) {
  const auto heartbeat = session_.node()->create_wall_timer(50ms, [this] {
    now_ += rclcpp::Duration(50ms);
    publish(false);
  });
  action();
}

Simulation::Costmap Simulation::connect_costmap(const std::string& name) {
  rclcpp::Node& node = *session_.node();
  return {name, node.create_client<Trigger>(name + "/update"),
          node.create_client<nav2_msgs::srv::ClearEntireCostmap>(name + "/clear_entirely_" + name)};
}

bool Simulation::update(const Costmap& costmap) {
  const auto request = std::make_shared<Trigger::Request>();
  return session_.await(costmap.update->async_send_request(request), costmap.name)->success;
}

void Simulation::clear(const Costmap& costmap) {
  if (!session_.spin_until(
          [&] { return costmap.clear->service_is_ready() && costmap.update->service_is_ready(); }))
    session_.fail(costmap.name + " has no clear or update service");
  const auto request = std::make_shared<nav2_msgs::srv::ClearEntireCostmap::Request>();
  session_.await(costmap.clear->async_send_request(request), costmap.name);
  if (!session_.spin_until([&] { return update(costmap); }))
    session_.fail(costmap.name + " did not become current");
}

void Simulation::reset(const clearway::Pose2& pose, std::uint64_t seed, double start_time) {
  plant_ = make_plant(options_, pose);
  noise_ = {options_.pose_noise, seed};
  command_.reset();
  // Exceeds the servers' retention of transforms and observations.
  now_ += rclcpp::Duration(60s);
  if (detections_)
    detector_.emplace(options_.people, clearway::SensorOptions{.range = options_.sensing_range},
                      seed);
  for (int frame = options_.people.empty() ? 0 : warm_up_frames; frame > 0; --frame) {
    start_time_ = start_time - frame * clearway::SimulatedDetector::period;
    publish(options_.lidar);
    now_ += rclcpp::Duration::from_seconds(clearway::SimulatedDetector::period);
    // A subscription to sensor data retains only 5 messages.
    std::this_thread::sleep_for(20ms);
  }
  start_time_ = start_time;
  publish(options_.lidar);
  // The servers do not acknowledge the clock jump. It takes about 0.1 ms to propagate.
  std::this_thread::sleep_for(100ms);
  clear(local_);
  clear(global_);
}

bool Simulation::is_due(double rate) const {
  return plant_.step_count() %
             std::max<std::size_t>(std::llround(options_.control_rate / rate), 1) ==
         0;
}

void Simulation::step(const clearway::Twist& command) {
  if (is_due(options_.local_costmap_rate)) update(local_);
  if (is_due(options_.global_costmap_rate)) update(global_);
  plant_.step(command);
  noise_.advance(period());
  now_ += rclcpp::Duration::from_seconds(period());
  if (options_.real_time_factor > 0)
    std::this_thread::sleep_for(
        std::chrono::duration<double>(period() / options_.real_time_factor));
  // With pedestrians, the lidar runs at the detector's rate.
  publish(options_.lidar &&
          is_due(options_.people.empty() ? lidar_rate : 1 / clearway::SimulatedDetector::period));
  respond_to_controller(true);
}

void Simulation::expect_new_task() { is_first_cycle_ = true; }

void Simulation::respond_to_controller(bool has_moved) {
  command_.reset();
  if (!pending_request_) return;
  Trigger::Response response;
  response.success = has_moved;
  step_->send_response(*std::exchange(pending_request_, nullptr), response);
}

void Simulation::publish_detections() {
  if (!detector_) return;
  for (const clearway::DetectionFrame& frame :
       detector_->observe(start_time_ + seconds(), robot().pose.position.to_point())) {
    geometry_msgs::msg::PoseArray message;
    message.header.stamp = now_;
    message.header.frame_id = "odom";
    for (const clearway::Detection& detection : frame.detections)
      message.poses.push_back(make_map_pose(detection.position[0], detection.position[1], 0).pose);
    detections_->publish(message);
  }
}

void Simulation::publish(bool with_scan) {
  tf2_msgs::msg::TFMessage frames;
  frames.transforms = {
      make_transform("map", "odom", compute_odometry_origin(robot().pose, get_estimated_pose()),
                     now_),
      make_transform("odom", "base_link", robot().pose, now_)};
  transforms_->publish(frames);

  nav_msgs::msg::Odometry odometry;
  odometry.header = frames.transforms.back().header;
  odometry.child_frame_id = "base_link";
  odometry.pose.pose = make_map_pose(robot().pose).pose;
  odometry.twist.twist.linear.x = robot().velocity.forward;
  odometry.twist.twist.linear.y = robot().velocity.left;
  odometry.twist.twist.angular.z = robot().velocity.turn;
  odometry_->publish(odometry);

  if (with_scan) {
    sensor_msgs::msg::LaserScan message;
    message.header.stamp = now_;
    message.header.frame_id = "base_link";
    clearway::LaserScan scan = clearway::SimulatedLidar{.range_max = options_.sensing_range}.scan(
        ground_truth_, robot().pose, options_.people, start_time_ + seconds());
    message.angle_min = static_cast<float>(scan.angle_min);
    message.angle_increment = static_cast<float>(scan.angle_increment);
    message.angle_max = -message.angle_min - message.angle_increment;
    message.range_max = static_cast<float>(scan.range_max);
    message.ranges = std::move(scan.ranges);
    scans_->publish(message);
  }
  publish_detections();

  rosgraph_msgs::msg::Clock time;
  time.clock = now_;
  clock_->publish(time);
}

}  // namespace clearway_nav2
