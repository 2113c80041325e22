// The controller plugin in a real controller_server. drive_test.py tests complete runs.
#include <gtest/gtest.h>

#include <format>
#include <fstream>
#include <lifecycle_msgs/msg/transition.hpp>
#include <nav2_msgs/action/follow_path.hpp>
#include <nav2_msgs/msg/costmap_filter_info.hpp>
#include <nav2_msgs/msg/speed_limit.hpp>
#ifdef CLEARWAY_WITH_VISION_MSGS
#include <vision_msgs/msg/detection3_d_array.hpp>
#endif

// Lyrical deprecates the first name of this header.
#if __has_include(<tf2_ros/static_transform_broadcaster.hpp>)
#include <tf2_ros/static_transform_broadcaster.hpp>
#else
#include <tf2_ros/static_transform_broadcaster.h>
#endif

#include "recovery_rules.hpp"
#include "simulation.hpp"

namespace clearway_nav2 {
namespace {

using namespace std::chrono_literals;
using lifecycle_msgs::msg::Transition;
using nav2_msgs::action::FollowPath;
using rclcpp_action::ResultCode;

constexpr const char* costmap_parameters = R"(
    use_sim_time: true
    robot_radius: 0.22
    resolution: 0.05
    update_frequency: 1.0
    plugins: [static_layer, obstacle_layer, lockstep]
    obstacle_layer: {plugin: "nav2_costmap_2d::ObstacleLayer", observation_sources: lidar bumper,
                     lidar: {topic: /scan, max_obstacle_height: 2.0},
                     bumper: {topic: /bumper, data_type: PointCloud2}}
    static_layer: {plugin: "nav2_costmap_2d::StaticLayer", map_topic: /map}
    lockstep: {plugin: "clearway_nav2::LockstepLayer"}
)";

/// Only the global costmap has these filters, so the controller must get them from the planner.
constexpr const char* global_filters = R"(
    filters: [keepout, speed]
    keepout: {plugin: "nav2_costmap_2d::KeepoutFilter", filter_info_topic: /keepout_info}
    speed: {plugin: "nav2_costmap_2d::SpeedFilter", filter_info_topic: /speed_info,
            speed_limit_topic: /unused_speed_limit}
)";

std::string make_parameters() {
  return std::string(R"(
planner_server:
  ros__parameters:
    use_sim_time: true
    bond_heartbeat_period: 0.0
    planner_plugins: [GridBased]
    GridBased: {plugin: "clearway_nav2::ClearwayPlanner"}
controller_server:
  ros__parameters:
    use_sim_time: true
    bond_heartbeat_period: 0.0
    enable_stamped_cmd_vel: false
    min_x_velocity_threshold: 9.0
    min_theta_velocity_threshold: 9.0
    progress_checker: {plugin: "clearway_nav2::ClearwayProgressChecker", max_wait: 25}
    goal_checker_plugins: [stepped]
    stepped: {plugin: "clearway_nav2::LockstepChecker", wrapped: "nav2_controller::SimpleGoalChecker"}
    controller_plugins: [FollowPath]
    FollowPath:
      plugin: clearway_nav2::ClearwayController
      time_limit: 0
      detection_timeout: 0
      path_topics: [/other/plan]
      scan_topics: [scan, rear_scan]
)")
#ifdef CLEARWAY_WITH_VISION_MSGS
         + "      detections_3d_topic: boxes\n"
#endif
         + "global_costmap/global_costmap:\n  ros__parameters:" + costmap_parameters +
         global_filters + "local_costmap/local_costmap:\n  ros__parameters:" + costmap_parameters +
         "    global_frame: odom\n    rolling_window: true\n    width: 3\n    height: 3\n";
}

/// 10 x 6 m, with a wall at x = 7 that has a door of 1 m at y = 3.
class ControllerServer : public ::testing::Test {
 protected:
  /// The simulation has one pedestrian, who exists only from this time on.
  static constexpr double pedestrian_start_time = 1000;
  static clearway::Vec2 get_pedestrian_position(double seconds) { return {6.5 - seconds, 3.05}; }

  static void SetUpTestSuite() {
    nav_msgs::msg::OccupancyGrid map;
    map.info.resolution = 0.05;
    map.info.width = 200;
    map.info.height = 120;
    map.data.resize(std::size_t{200} * 120);
    for (std::size_t y = 0; y < 120; ++y) map.data[y * 200 + 140] = y < 50 || y >= 70 ? 100 : 0;
    session = std::make_unique<RosSession>(
        std::vector{RosSession::planner_server, RosSession::controller_server}, make_parameters());
    session->publish_map(map);
    static const clearway::Grid world{clearway::Shape(200, 120), clearway::Frame(0.05)};
    clearway::MovingObstacle pedestrian;
    pedestrian.radius = 0.25;
    for (const double seconds : {0.0, 8.0})
      pedestrian.rows.push_back(
          {pedestrian_start_time + seconds, get_pedestrian_position(seconds).to_point()});
    simulation = std::make_unique<Simulation>(
        *session, world,
        SimulationOptions{
            .lidar = true, .sensing_range = 6, .people = clearway::Traffic({pedestrian})});
    follow_path_client = rclcpp_action::create_client<FollowPath>(session->node(), "follow_path");
    session->spin_until([] { return follow_path_client->action_server_is_ready(); });
  }
  static void TearDownTestSuite() {
    follow_path_client.reset();
    simulation.reset();
    session.reset();
  }
  void SetUp() override {
    ASSERT_TRUE(follow_path_client);
    simulation->reset({{1, 3}}, 0);
  }

  template <typename Message>
  static auto make_connected_publisher(const std::string& topic) {
    auto publisher = session->node()->create_publisher<Message>(topic, 10);
    EXPECT_TRUE(session->spin_until([&] { return publisher->get_subscription_count() > 0; }));
    // The subscriber completes discovery slightly later than the publisher.
    std::this_thread::sleep_for(300ms);
    return publisher;
  }

  /// Sends a straight path without headings, from the robot to the goal.
  void follow_straight_path(double goal_x, double goal_y) {
    const clearway::Vec2 from = simulation->robot().pose.position;
    FollowPath::Goal goal;
    goal.path.header.frame_id = "map";
    for (int i = 0; i <= 100; ++i)
      goal.path.poses.push_back(make_map_pose(std::lerp(from.x, goal_x, i / 100.0),
                                              std::lerp(from.y, goal_y, i / 100.0), 0));
    simulation->expect_new_task();
    const auto handle =
        session->await(follow_path_client->async_send_goal(goal), "controller_server");
    ASSERT_TRUE(handle);
    outcome = follow_path_client->async_get_result(handle);
  }
  /// Calls `each_step` before every step. Returns the task's result, if it ends within `seconds`.
  std::optional<ResultCode> run(double seconds, const std::function<void()>& each_step = {}) {
    const auto has_ended = [&] { return outcome.wait_for(0s) == std::future_status::ready; };
    for (const double end = simulation->seconds() + seconds; simulation->seconds() < end;) {
      if (!session->spin_until([&] { return has_ended() || simulation->command(); }))
        session->fail("no command");
      if (!simulation->command()) return outcome.get().code;
      if (each_step) each_step();
      clearway::Twist command = *simulation->command();
      command.forward = std::min(command.forward, base_max_speed);
      simulation->step(command);
    }
    return std::nullopt;
  }
  static geometry_msgs::msg::PoseArray make_detection(double x, double y,
                                                      const char* frame = "map") {
    geometry_msgs::msg::PoseArray people;
    people.header.frame_id = frame;
    people.header.stamp = simulation->now();
    people.poses.push_back(make_map_pose(x, y, 0).pose);
    return people;
  }
  static double distance_to(double x, double y) {
    return (simulation->robot().pose.position - clearway::Vec2{x, y}).norm();
  }

  static inline std::unique_ptr<RosSession> session;
  static inline std::unique_ptr<Simulation> simulation;
  static inline rclcpp_action::Client<FollowPath>::SharedPtr follow_path_client;
  std::shared_future<rclcpp_action::ClientGoalHandle<FollowPath>::WrappedResult> outcome;
  double base_max_speed = 9;
};

TEST_F(ControllerServer, YieldingPausesProgressCheck) {
  const auto detections = make_connected_publisher<geometry_msgs::msg::PoseArray>("detections");
  follow_straight_path(9, 3);
  EXPECT_EQ(run(30, [&] { detections->publish(make_detection(7, 3)); }), std::nullopt)
      << session->log();
  EXPECT_GT(distance_to(7, 3), 0.5);
  EXPECT_EQ(run(15), ResultCode::SUCCEEDED) << session->log();
}

TEST_F(ControllerServer, YieldingBeyondMaxWaitAbortsTask) {
  const auto detections = make_connected_publisher<geometry_msgs::msg::PoseArray>("detections");
  follow_straight_path(9, 3);
  ASSERT_EQ(run(90, [&] { detections->publish(make_detection(7, 3)); }), ResultCode::ABORTED);
  EXPECT_GT(simulation->seconds(), 30);
  EXPECT_TRUE(would_controller_recovery_help(*outcome.get().result));
}

TEST_F(ControllerServer, WallAbortsTaskWithRecoverableError) {
  simulation->reset({{5, 1.1}}, 0);
  follow_straight_path(9, 1.1);
  ASSERT_EQ(run(12), ResultCode::ABORTED);
  EXPECT_TRUE(would_controller_recovery_help(*outcome.get().result));
  EXPECT_LT(simulation->robot().pose.position.x, 7 - 0.22);
  EXPECT_NE(session->log().find("blocked: "), std::string::npos) << session->log();
}

TEST_F(ControllerServer, ObeysSpeedLimitsAndCancellation) {
  const auto limits = make_connected_publisher<nav2_msgs::msg::SpeedLimit>("speed_limit");
  follow_straight_path(6, 3);
  for (const auto& [limit, is_percentage, speed] :
       {std::tuple{0.2, false, 0.2}, {60.0, true, 0.3}, {0.0, false, 0.5}}) {
    limits->publish(
        nav2_msgs::msg::SpeedLimit().set__speed_limit(limit).set__percentage(is_percentage));
    run(2);
    EXPECT_NEAR(simulation->robot().velocity.forward, speed, 1e-6);
  }
  session->await(follow_path_client->async_cancel_all_goals(), "controller_server");
  EXPECT_EQ(run(0.5), ResultCode::CANCELED);
}

TEST_F(ControllerServer, DetectionsMayBeInTheRobotsFrame) {
  const auto detections = make_connected_publisher<geometry_msgs::msg::PoseArray>("detections");
  double min_distance = 9;
  follow_straight_path(6, 3);
  const auto detect = [&] {
    const auto [x, y] = simulation->robot().pose.inverse_transform({4, 3});
    auto people = make_detection(x, y, "base_link");
    people.poses.push_back(make_map_pose(std::nan(""), 0, 0).pose);
    detections->publish(people);
    min_distance = std::min(min_distance, distance_to(4, 3));
  };
  EXPECT_EQ(run(20, detect), ResultCode::SUCCEEDED) << session->log();
  EXPECT_GT(min_distance, 0.6);
}

TEST_F(ControllerServer, DetectionsInAnUnknownFrameFailTheTask) {
  const auto detections = make_connected_publisher<geometry_msgs::msg::PoseArray>("detections");
  follow_straight_path(6, 3);
  EXPECT_EQ(run(1, [&] { detections->publish(make_detection(4, 3, "no_such_camera")); }),
            ResultCode::ABORTED);
  EXPECT_NE(session->log().find("no_such_camera"), std::string::npos);
}

#ifdef CLEARWAY_WITH_VISION_MSGS
TEST_F(ControllerServer, AvoidsFullExtentOfDetectedBox) {
  const auto boxes = make_connected_publisher<vision_msgs::msg::Detection3DArray>("boxes");
  vision_msgs::msg::Detection3DArray message;
  message.header.frame_id = "map";
  auto& box = message.detections.emplace_back().bbox;
  box.center = make_map_pose(3.5, 3, 0).pose;
  box.size.x = box.size.y = 1.4;
  double min_distance = 9;
  follow_straight_path(6, 3);
  const auto detect = [&] {
    boxes->publish(message);
    min_distance = std::min(min_distance, distance_to(3.5, 3));
  };
  EXPECT_EQ(run(25, detect), ResultCode::SUCCEEDED) << session->log();
  EXPECT_GT(min_distance, 0.7 + 0.22);
}

/// A camera at (6, 3) and a height of 1 m looks along -x. Its optical frame has y down and z ahead.
class OpticalFrameInServer : public ControllerServer {
 protected:
  /// Drives along y = 3, and returns the minimum distance from (3.5, 3).
  double measure_clearance(const std::vector<vision_msgs::msg::Detection3D>& detections) {
    const auto transforms = make_connected_publisher<tf2_msgs::msg::TFMessage>("tf");
    const auto boxes = make_connected_publisher<vision_msgs::msg::Detection3DArray>("boxes");
    tf2_msgs::msg::TFMessage frames;
    auto& camera = frames.transforms.emplace_back();
    camera.header.frame_id = "odom";
    camera.child_frame_id = "oak_rgb_camera_optical_frame";
    camera.transform.translation.set__x(6).set__y(3).set__z(1);
    camera.transform.rotation.set__x(-0.5).set__y(-0.5).set__z(0.5).set__w(0.5);
    const auto publish_camera = [&] {
      camera.header.stamp = simulation->now();
      transforms->publish(frames);
    };
    publish_camera();
    vision_msgs::msg::Detection3DArray message;
    message.header.frame_id = camera.child_frame_id;
    message.detections = detections;
    double min_distance = 9;
    follow_straight_path(6, 3);
    const auto detect = [&] {
      publish_camera();
      boxes->publish(message);
      min_distance = std::min(min_distance, distance_to(3.5, 3));
    };
    EXPECT_EQ(run(25, detect), ResultCode::SUCCEEDED) << session->log();
    return min_distance;
  }
};

TEST_F(OpticalFrameInServer, PixelBoxTakesPositionFromHypothesis) {
  // As from depthai-ros. The second detection has no valid depth, and the camera is at the goal.
  std::vector<vision_msgs::msg::Detection3D> detections(2);
  for (auto& detection : detections) {
    detection.id = "15";
    detection.bbox.center.position.set__x(208).set__y(190);
    detection.bbox.size.set__x(60).set__y(220).set__z(0.01);
    detection.results.resize(1);
  }
  detections[0].results[0].pose.pose.position.z = 2.5;
  EXPECT_GT(measure_clearance(detections), 0.25 + 0.22);
}

TEST_F(OpticalFrameInServer, MetricBoxIsRotatedBeforeProjection) {
  // 0.3 m wide, 3 m high and 1.2 m deep.
  vision_msgs::msg::Detection3D detection;
  detection.bbox.center.position.z = 2.5;
  detection.bbox.size.set__x(0.3).set__y(3).set__z(1.2);
  const double clearance = measure_clearance({detection});
  EXPECT_GT(clearance, 0.6 + 0.22);
  EXPECT_LT(clearance, 1.5);
}
#endif

/// The server's thresholds make the velocity that it passes to the plugin always 0.
TEST_F(ControllerServer, UsesUnfilteredOdometry) {
  follow_straight_path(6, 3);
  run(1.5);
  double max_error = 0;
  const auto measure = [&] {
    max_error = std::max(max_error, std::abs(simulation->robot().velocity.forward - 0.5));
  };
  run(6, measure);
  EXPECT_LT(max_error, 1e-6);
  EXPECT_EQ(run(10), ResultCode::SUCCEEDED);
}

TEST_F(ControllerServer, LogsSaturationOfBase) {
  base_max_speed = 0.26;
  follow_straight_path(4, 3);
  EXPECT_EQ(run(20), ResultCode::SUCCEEDED);
  EXPECT_NE(session->log().find("but the base reaches only"), std::string::npos) << session->log();
}

TEST_F(ControllerServer, DeadLidarStopsRobotWithRecoverableError) {
  follow_straight_path(6, 3);
  run(2);
  simulation->set_lidar_enabled(false);
  const double x = simulation->robot().pose.position.x;
  EXPECT_EQ(run(4), ResultCode::ABORTED);
  simulation->set_lidar_enabled(true);
  EXPECT_LT(simulation->robot().pose.position.x, x + 0.5 * 1.2);
  EXPECT_TRUE(would_controller_recovery_help(*outcome.get().result));
  EXPECT_NE(session->log().find("sensor on /scan is"), std::string::npos) << session->log();
}

TEST_F(ControllerServer, AvoidsOncomingPedestrianWithLidarAlone) {
  simulation->reset({{1, 3}}, 0, pedestrian_start_time);
  double min_distance = 9;
  follow_straight_path(6, 3);
  const auto measure = [&] {
    const auto [x, y] = get_pedestrian_position(simulation->seconds());
    min_distance = std::min(min_distance, distance_to(x, y));
  };
  EXPECT_EQ(run(20, measure), ResultCode::SUCCEEDED) << session->log();
  EXPECT_GT(min_distance, 0.25 + 0.22 + 0.1);
}

/// A lidar that no costmap reads. It is upside down, 0.15 m behind the robot's origin, and faces
/// backward. It has a longer range than the simulation's, in a square hall of 18 m.
class SecondLidarInServer : public ControllerServer {
 protected:
  static constexpr double sweep_duration = 0.1;
  static constexpr int beam_count = 720;

  void SetUp() override {
    ControllerServer::SetUp();
    scans = make_connected_publisher<sensor_msgs::msg::LaserScan>("rear_scan");
    geometry_msgs::msg::TransformStamped mounting;
    mounting.header.frame_id = "base_link";
    mounting.child_frame_id = "rear_lidar";
    mounting.transform.translation.x = -0.15;
    mounting.transform.rotation.set__y(1).set__w(0);
    mountings.sendTransform(mounting);
    session->spin_until([] { return false; }, 1s);
  }

  /// Publishes the sweep that ends now, of a disc of 0.2 m at `centre`. The robot turns in place.
  void publish_sweep(const clearway::Vec2& centre) const {
    const clearway::DriveState& robot = simulation->robot();
    sensor_msgs::msg::LaserScan scan;
    scan.header.frame_id = "rear_lidar";
    scan.header.stamp = simulation->now() - rclcpp::Duration::from_seconds(sweep_duration);
    scan.angle_increment = 2 * std::numbers::pi_v<float> / beam_count;
    scan.time_increment = sweep_duration / beam_count;
    scan.range_max = 15;
    for (int i = 0; i < beam_count; ++i) {
      const double yaw =
          robot.pose.yaw - robot.velocity.turn * (beam_count - i) * scan.time_increment;
      const clearway::Vec2 origin = robot.pose.position - clearway::Vec2::from_angle(yaw) * 0.15;
      const auto direction = clearway::Vec2::from_angle(
          yaw + std::numbers::pi - i * static_cast<double>(scan.angle_increment));
      const auto [along, across] = (centre - origin).rotate_inverse(direction);
      const double wall = std::min((std::copysign(9, direction.x) - origin.x) / direction.x,
                                   (std::copysign(9, direction.y) - origin.y) / direction.y);
      const bool is_hit = along > 0 && std::abs(across) < 0.2;
      // A mast on the robot, within its radius of 0.22 m.
      const double background = std::abs(i - beam_count / 2) < 15 ? 0.33 : wall;
      scan.ranges.push_back(
          static_cast<float>(is_hit ? along - std::sqrt(0.04 - across * across) : background));
    }
    scans->publish(scan);
  }

  rclcpp::Publisher<sensor_msgs::msg::LaserScan>::SharedPtr scans;
  tf2_ros::StaticTransformBroadcaster mountings{*session->node()};
};

TEST_F(SecondLidarInServer, TracksWhileTurningAndBrakesWhenSilent) {
  geometry_msgs::msg::PoseArray tracks;
  const auto subscription = session->node()->create_subscription<geometry_msgs::msg::PoseArray>(
      "controller_server/FollowPath/tracks", 1,
      [&](const geometry_msgs::msg::PoseArray& message) { tracks = message; });
  ASSERT_TRUE(session->spin_until([&] { return subscription->get_publisher_count() > 0; }));
  const auto get_position = [] { return clearway::Vec2{7.5, 2 + simulation->seconds()}; };
  // No task runs yet, so the test turns the robot.
  for (int step = 0; step < 40; ++step) {
    simulation->step({.turn = 1.5});
    if (step % 2 == 1) publish_sweep(get_position());
    session->spin_until([end = std::chrono::steady_clock::now() + 20ms] {
      return std::chrono::steady_clock::now() > end;
    });
  }
  follow_straight_path(1, 5);
  run(0.1);
  ASSERT_TRUE(session->spin_until([&] { return !tracks.header.frame_id.empty(); }));
  ASSERT_EQ(tracks.poses.size(), 1U);
  const auto& [position, orientation] = tracks.poses[0];
  EXPECT_LT((clearway::Vec2{position.x, position.y} - get_position()).norm(), 0.2);
  EXPECT_NEAR(2 * std::atan2(orientation.z, orientation.w), std::numbers::pi / 2, 0.3);

  EXPECT_EQ(run(4), ResultCode::ABORTED);
  EXPECT_TRUE(would_controller_recovery_help(*outcome.get().result));
  EXPECT_NE(session->log().find("no valid scan on /rear_scan"), std::string::npos)
      << session->log();
}

/// Lyrical aborts a task once the path is outside the costmap, here 1.5 m from the robot.
TEST_F(ControllerServer, WideGroupDoesNotInvalidatePath) {
  const auto detections = make_connected_publisher<geometry_msgs::msg::PoseArray>("detections");
  const auto detect = [&] {
    auto people = make_detection(3.5, 3);
    for (const double offset : {-1.2, -0.6, 0.6, 1.2})
      people.poses.push_back(make_map_pose(3.5, 3 + offset, 0).pose);
    detections->publish(people);
  };
  follow_straight_path(6, 3);
  std::optional<ResultCode> code = run(14, detect);
  if (!code) code = run(20);
  EXPECT_EQ(code, ResultCode::SUCCEEDED) << session->log();
}

TEST_F(ControllerServer, YieldsToStampedPathOfAnotherRobot) {
  const auto paths = make_connected_publisher<nav_msgs::msg::Path>("/other/plan");
  nav_msgs::msg::Path path;
  path.header.frame_id = "map";
  for (int second = 0; second <= 12; ++second)
    path.poses.emplace_back(make_map_pose(6.5 - 0.5 * second, 3, 0)).header.stamp =
        simulation->now() + rclcpp::Duration(second, 0);
  paths->publish(path);
  double min_distance = 9;
  follow_straight_path(6, 3);
  EXPECT_EQ(run(20,
                [&] {
                  min_distance =
                      std::min(min_distance, distance_to(6.5 - 0.5 * simulation->seconds(), 3));
                }),
            ResultCode::SUCCEEDED);
  EXPECT_GT(min_distance, 0.3 + 0.22 + 0.1);
}

/// The controller has no parameter that names a zone or a mask.
class SiteRulesInServer : public ControllerServer {
 protected:
  /// Discovery and the controller's subscriptions take real time.
  static void wait_for_delivery() {
    session->spin_until([] { return false; }, 2s);
  }

  static std::string format_zone(const char* id, const char* type, double bottom, double top) {
    return std::format(R"({{"zoneId": "{}", "zoneType": "{}", "vertices": [{{"x": 0, "y": {}}},)"
                       R"({{"x": 7, "y": {}}}, {{"x": 7, "y": {}}}, {{"x": 0, "y": {}}}]}})",
                       id, type, bottom, bottom, top, top);
  }
  /// `get_value` takes a cell centre's x and y. The mask applies until it is published again.
  void publish_mask(const std::string& name, int type,
                    const std::function<int(double, double)>& get_value) {
    nav_msgs::msg::OccupancyGrid mask;
    mask.header.frame_id = "map";
    mask.info.set__resolution(0.05F).set__width(200).set__height(120);
    for (int y = 0; y < 120; ++y) {
      for (int x = 0; x < 200; ++x)
        mask.data.push_back(
            static_cast<std::int8_t>(get_value((x + 0.5) * 0.05, (y + 0.5) * 0.05)));
    }
    nav2_msgs::msg::CostmapFilterInfo info;
    info.set__type(type).set__filter_mask_topic("/" + name + "_mask").set__multiplier(1);
    const auto latched = rclcpp::QoS(1).transient_local();
    const auto masks =
        session->node()->create_publisher<decltype(mask)>(info.filter_mask_topic, latched);
    const auto infos =
        session->node()->create_publisher<decltype(info)>("/" + name + "_info", latched);
    masks->publish(mask);
    infos->publish(info);
    wait_for_delivery();
  }
  /// Returns the maximum distance from the path on y = 3, while a person stands on it.
  double measure_deviation() {
    simulation->reset({{1, 3}}, 0);
    const auto detections = make_connected_publisher<geometry_msgs::msg::PoseArray>("detections");
    double max_deviation = 0;
    follow_straight_path(6, 3);
    const auto measure = [&] {
      max_deviation = std::max(max_deviation, std::abs(simulation->robot().pose.position.y - 3));
    };
    std::optional<ResultCode> code = run(12, [&] {
      detections->publish(make_detection(3.5, 3));
      measure();
    });
    if (!code) code = run(15, measure);
    EXPECT_EQ(code, ResultCode::SUCCEEDED) << session->log();
    return max_deviation;
  }

  /// The walkway is 1.2 m wide, and the robot's radius is 0.22 m.
  static constexpr double allowed_deviation = 0.6 - 0.22;
};

TEST_F(SiteRulesInServer, StaysOutOfThePlannersBlockedZones) {
  EXPECT_GT(measure_deviation(), allowed_deviation);
  const std::string file =
      std::format("{}clearway-walkway-{}.json", ::testing::TempDir(), getpid());
  std::ofstream(file) << std::format("[{}, {}]", format_zone("below", "BLOCKED", 0, 2.4),
                                     format_zone("above", "BLOCKED", 3.6, 6));
  ASSERT_EQ(session->set_parameters("planner_server", {{"GridBased.zones_file", file}}),
            std::nullopt);
  wait_for_delivery();
  EXPECT_LE(measure_deviation(), allowed_deviation);
  session->set_parameters("planner_server", {{"GridBased.zones_file", ""}});
  wait_for_delivery();
  std::remove(file.c_str());
  EXPECT_GT(measure_deviation(), allowed_deviation);
}

TEST_F(SiteRulesInServer, StaysOutOfTheGlobalCostmapsKeepOutMask) {
  publish_mask("keepout", 0, [](double, double y) { return std::abs(y - 3) > 0.6 ? 100 : 0; });
  EXPECT_LE(measure_deviation(), allowed_deviation);
  publish_mask("keepout", 0, [](double, double) { return 0; });
}

TEST_F(SiteRulesInServer, BrakesBeforeTheGlobalCostmapsSpeedMask) {
  publish_mask("speed", 1, [](double x, double) { return x > 3 && x < 4 ? 40 : 0; });
  double max_speed_inside = 0;
  double max_speed_outside = 0;
  follow_straight_path(6, 3);
  const auto measure = [&] {
    const clearway::DriveState& robot = simulation->robot();
    double& max_speed = robot.pose.position.x > 3 && robot.pose.position.x < 4 ? max_speed_inside
                                                                               : max_speed_outside;
    max_speed = std::max(max_speed, robot.velocity.forward);
  };
  EXPECT_EQ(run(25, measure), ResultCode::SUCCEEDED) << session->log();
  EXPECT_LE(max_speed_inside, 0.4 * 0.5 + 1e-6);
  EXPECT_NEAR(max_speed_outside, 0.5, 1e-6);
}

TEST_F(ControllerServer, RejectsInvalidParametersAndAppliesValidOnes) {
  EXPECT_TRUE(session->set_parameters("controller_server", {{"FollowPath.occlusion_speed", -1}})
                  .value_or("")
                  .starts_with("occlusion_speed is -1"));
  EXPECT_EQ(session->set_parameters("controller_server", {{"FollowPath.max_speed", -1}}),
            "max_speed is -1, but must be finite and > 0");
  ASSERT_EQ(session->set_parameters("controller_server", {{"FollowPath.max_speed", 1}}),
            std::nullopt);
  follow_straight_path(6, 3);
  run(2);
  EXPECT_NEAR(simulation->robot().velocity.forward, 1, 1e-6);
  EXPECT_EQ(run(10), ResultCode::SUCCEEDED);
  session->set_parameters("controller_server", {{"FollowPath.max_speed", 0.5}});
}

TEST_F(ControllerServer, DrivesAgainAfterDeactivationAndCleansUp) {
  const auto change_state = [](std::uint8_t transition) {
    simulation->run_with_real_time_clock(
        [&] { session->change_state(RosSession::controller_server, transition); });
  };
  change_state(Transition::TRANSITION_DEACTIVATE);
  change_state(Transition::TRANSITION_ACTIVATE);
  simulation->reset({{1, 3}}, 0);
  follow_straight_path(3, 3);
  EXPECT_EQ(run(10), ResultCode::SUCCEEDED);
  change_state(Transition::TRANSITION_DEACTIVATE);
  change_state(Transition::TRANSITION_CLEANUP);
}

}  // namespace
}  // namespace clearway_nav2
