#include "ros_session.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <ament_index_cpp/get_package_prefix.hpp>
#include <csignal>
#include <fstream>
#include <lifecycle_msgs/msg/transition.hpp>
#include <sstream>
#include <thread>

namespace clearway_nav2 {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// A real robot on this host must not receive these servers' map, transforms or commands.
void isolate_ros_domain() {
  const char* robots_domain = std::getenv("ROS_DOMAIN_ID");
  int domain = 60 + getpid() % 40;
  if (robots_domain != nullptr && std::to_string(domain) == robots_domain) ++domain;
  setenv("ROS_DOMAIN_ID", std::to_string(domain).c_str(), 1);
  setenv("ROS_LOCALHOST_ONLY", "1", 1);
  setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST", 1);
  unsetenv("ROS_STATIC_PEERS");
  unsetenv("ROS_DISCOVERY_SERVER");
}

}  // namespace

std::filesystem::path find_package_prefix(const std::string& package) {
#ifdef CLEARWAY_NAV2_LYRICAL
  std::filesystem::path prefix;
  ament_index_cpp::get_package_prefix(package, prefix);
  return prefix;
#else
  return ament_index_cpp::get_package_prefix(package);
#endif
}

geometry_msgs::msg::PoseStamped make_map_pose(double x, double y, double yaw) {
  geometry_msgs::msg::PoseStamped message;
  message.header.frame_id = "map";
  message.pose.position.x = x;
  message.pose.position.y = y;
  message.pose.orientation.z = std::sin(yaw / 2);
  message.pose.orientation.w = std::cos(yaw / 2);
  return message;
}

RosSession::RosSession(const std::vector<Server>& servers, const std::string& parameters) {
  isolate_ros_domain();
  std::string name = std::filesystem::temp_directory_path() / "clearway-server-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
  directory_ = name;
  try {
    std::ofstream(directory_ / "params.yaml") << parameters;
    for (const Server& server : servers) start_server(server);
  } catch (...) {
    stop_servers();
    throw;
  }
  rclcpp::init(0, nullptr);
  node_ = std::make_shared<rclcpp::Node>("clearway_harness");
  executor_ = std::make_unique<rclcpp::executors::SingleThreadedExecutor>();
  executor_->add_node(node_);
  map_publisher_ = node_->create_publisher<nav_msgs::msg::OccupancyGrid>(
      "map", rclcpp::QoS(1).transient_local());
  plan_client_ = rclcpp_action::create_client<PlanAction>(node_, "compute_path_to_pose");
}

RosSession::~RosSession() {
  stop_servers();
  rclcpp::shutdown();
}

void RosSession::start_server(const Server& server) {
  const std::string file = directory_ / "params.yaml";
  const std::string log = directory_ / "log";
  const std::string program =
      find_package_prefix(server.package) / "lib" / server.package / server.name;
  // A stepped controller misses its rate in every cycle, and would log a warning each time. The
  // plugin has its own logger.
  const char* log_level =
      std::string_view(server.name) == controller_server.name ? "error" : "info";
  const pid_t id = fork();
  if (id < 0) throw std::runtime_error("cannot start " + program);
  if (id > 0) return processes_.push_back(id);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const int output = open(log.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0600);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  execl(program.c_str(), program.c_str(), "--ros-args", "--params-file", file.c_str(),
        "--log-level", log_level, "--log-level", "controller_server.FollowPath:=warn",
        "--disable-external-lib-logs", nullptr);
  _exit(127);
}

void RosSession::stop_servers() {
  for (const int id : processes_) {
    kill(id, SIGKILL);
    waitpid(id, nullptr, 0);
  }
  std::error_code ignored;
  std::filesystem::remove_all(directory_, ignored);
}

bool RosSession::spin_until(const std::function<bool()>& is_done, std::chrono::seconds timeout) {
  for (auto last_check_time = Clock::now(), deadline = last_check_time + timeout; !is_done();) {
    if (!rclcpp::ok()) throw std::runtime_error("interrupted");
    if (Clock::now() > deadline) return false;
    executor_->spin_once(20ms);
    if (Clock::now() < last_check_time + 1s) continue;
    last_check_time = Clock::now();
    const auto has_ended = [](int id) { return waitpid(id, nullptr, WNOHANG) == id; };
    if (std::erase_if(processes_, has_ended) > 0) fail("a server process has exited");
  }
  return true;
}

void RosSession::fail(const std::string& description) const {
  constexpr std::size_t max_log_length = 3000;
  const std::string text = log();
  const std::size_t line =
      text.size() > max_log_length ? text.find('\n', text.size() - max_log_length) + 1 : 0;
  throw std::runtime_error(description + ":\n" + text.substr(line));
}

void RosSession::publish_map(nav_msgs::msg::OccupancyGrid map) {
  map.header.frame_id = "map";
  map_publisher_->publish(map);
}

void RosSession::change_state(const Server& server, std::uint8_t transition) {
  using Service = lifecycle_msgs::srv::ChangeState;
  const std::string name = server.name;
  auto& client = lifecycle_clients_[name];
  if (!client) client = node_->create_client<Service>(name + "/change_state");
  if (!spin_until([&] { return client->service_is_ready(); })) fail(name + " did not start");
  auto request = std::make_shared<Service::Request>();
  request->transition.id = transition;
  if (!await(client->async_send_request(request), name)->success)
    fail(name + " did not change state");
}

void RosSession::activate_server(const Server& server) {
  change_state(server, lifecycle_msgs::msg::Transition::TRANSITION_CONFIGURE);
  change_state(server, lifecycle_msgs::msg::Transition::TRANSITION_ACTIVATE);
}

rclcpp::AsyncParametersClient& RosSession::get_parameter_client(const std::string& node) {
  rclcpp::AsyncParametersClient& client =
      parameter_clients_.try_emplace(node, node_, node).first->second;
  if (!spin_until([&] { return client.service_is_ready(); }))
    fail(node + " has no parameter service");
  return client;
}

std::optional<std::string> RosSession::set_parameters(
    const std::string& node, const std::vector<rclcpp::Parameter>& parameters) {
  const auto result = await(get_parameter_client(node).set_parameters_atomically(parameters), node);
  return result.successful ? std::nullopt : std::optional(result.reason);
}

std::optional<RosSession::PlanAction::Result> RosSession::plan(
    const geometry_msgs::msg::PoseStamped& start, const geometry_msgs::msg::PoseStamped& goal) {
  if (!spin_until([&] { return plan_client_->action_server_is_ready(); }))
    fail("the compute_path_to_pose action server is not available");
  PlanAction::Goal request;
  request.start = start;
  request.goal = goal;
  request.use_start = true;
  request.planner_id = "GridBased";
  // Humble's action server never executes a goal that arrives while the previous goal's thread
  // exits. A pause makes that rare, and the next goal then wakes the server.
  std::this_thread::sleep_until(last_plan_time_ + 10ms);
  for (int attempt = 0; attempt < 3; ++attempt) {
    const auto accepted = plan_client_->async_send_goal(request);
    if (!wait_for_future(accepted, 10s) || !accepted.get()) return std::nullopt;
    const auto finished = plan_client_->async_get_result(accepted.get());
    if (!wait_for_future(finished, 20s)) continue;
    last_plan_time_ = Clock::now();
    PlanAction::Result result = *finished.get().result;
    if (finished.get().code != rclcpp_action::ResultCode::SUCCEEDED) result.path.poses.clear();
    return result;
  }
  fail("planner_server did not respond");
}

std::string RosSession::log() const {
  std::ostringstream text;
  text << std::ifstream(directory_ / "log").rdbuf();
  return text.str();
}

}  // namespace clearway_nav2
