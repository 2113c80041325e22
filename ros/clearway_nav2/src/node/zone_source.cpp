#include "zone_source.hpp"

#include "clearway/io/zone_file.hpp"
#include "messages.hpp"
#include "topics.hpp"
#include "zone_markers.hpp"

namespace clearway_nav2 {
namespace {

/// In seconds. The robot moves a few centimetres in that time.
constexpr double zone_check_period = 0.1;

}  // namespace

ZoneSource::ZoneSource(rclcpp_lifecycle::LifecycleNode& node, const rclcpp::Logger& logger,
                       const std::string& planner_name, const std::string& speed_topic,
                       std::shared_ptr<nav2_costmap_2d::Costmap2DROS> costmap,
                       std::function<std::shared_ptr<const Config>()> get_config,
                       std::function<std::set<FilterSource>()> get_filters)
    : logger_(logger),
      clock_(node.get_clock()),
      costmap_(std::move(costmap)),
      get_config_(std::move(get_config)),
      get_filters_(std::move(get_filters)),
      announcements_(make_publisher<std_msgs::msg::String>(node, rules_topic, make_latched_qos())),
      planner_name_(planner_name) {
  markers_ = make_publisher<visualization_msgs::msg::MarkerArray>(
      node, make_plugin_topic(planner_name, "zones"), make_latched_qos());
  if (!speed_topic.empty())
    speed_limit_ = make_publisher<nav2_msgs::msg::SpeedLimit>(node, speed_topic, 10);
  (void)load_zones();
  timer_ = rclcpp::create_timer(node.get_node_base_interface(), node.get_node_timers_interface(),
                                clock_, rclcpp::Duration::from_seconds(zone_check_period),
                                [this] { publish_speed_limit(); });
}

std::expected<clearway::ZoneSet, std::string> ZoneSource::load_zones() {
  const std::string file = get_config_()->zones_file;
  std::set<FilterSource> filters = get_filters_();
  const std::lock_guard lock(mutex_);
  reload_if_changed(file);
  RuleAnnouncement announcement{planner_name_, costmap_->getGlobalFrameID(), zones_,
                                std::move(filters), grid_};
  if (announcement != announced_) {
    announcements_->publish(
        std_msgs::msg::String().set__data(serialize_announcement(announcement)));
    announced_ = std::move(announcement);
  }
  if (load_error_) return std::unexpected(*load_error_);
  return zones_;
}

void ZoneSource::reload_if_changed(const std::string& file) {
  std::error_code stat_error;
  const Version version{file, std::filesystem::last_write_time(file, stat_error),
                        std::filesystem::file_size(file, stat_error)};
  if (std::exchange(version_, version) == version) return;
  try {
    const clearway::LoadedZones loaded =
        file.empty() ? clearway::LoadedZones{} : clearway::load_zones(file);
    zones_ = loaded.zones;
    load_error_.reset();
    if (!file.empty()) RCLCPP_INFO(logger_, "%zu zones from %s", zones_.all().size(), file.c_str());
    for (const std::string& warning : loaded.warnings) RCLCPP_WARN(logger_, "%s", warning.c_str());
    markers_->publish(make_zone_markers(zones_, costmap_->getGlobalFrameID()));
  } catch (const clearway::Error& error) {
    load_error_ = error.what();
    RCLCPP_ERROR(logger_, "%s; plans fail until zones_file can be read", error.what());
  }
}

void ZoneSource::set_path(clearway::Path path, const clearway::Frame& grid) {
  std::unique_lock lock(mutex_);
  path_ = std::make_shared<const clearway::Path>(std::move(path));
  const bool has_changed = std::exchange(grid_, grid) != grid;
  lock.unlock();
  if (has_changed) (void)load_zones();
}

void ZoneSource::publish_speed_limit() {
  (void)load_zones();
  if (!speed_limit_) return;
  const auto [zones, path] = [&] {
    const std::lock_guard lock(mutex_);
    return std::pair(zones_, path_);
  }();
  double speed = std::numeric_limits<double>::infinity();
  if (zones.has(clearway::ZoneKind::speed_limit)) {
    geometry_msgs::msg::PoseStamped pose;
    // Only a robot with a path needs a limit, and only then is its pose certain to be available.
    if (!path || !costmap_->getRobotPose(pose)) return;
    const clearway::MotionLimits limits =
        get_config_()->make_configuration().apply<clearway::Request>().limits;
    Braking braking{costmap_->getLayeredCostmap()->getCircumscribedRadius()};
    braking.max_speed = limits.max_speed.value_or(braking.max_speed);
    braking.deceleration = limits.max_acceleration.value_or(braking.deceleration);
    speed =
        compute_speed_limit(zones, {pose.pose.position.x, pose.pose.position.y, 0}, *path, braking);
    // A stock controller takes any limit as its new maximum speed, even a higher one.
    if (limits.max_speed && speed >= *limits.max_speed)
      speed = std::numeric_limits<double>::infinity();
  }
  if (std::exchange(published_speed_, speed) == speed) return;
  nav2_msgs::msg::SpeedLimit limit;
  limit.header.stamp = clock_->now();
  limit.header.frame_id = costmap_->getGlobalFrameID();
  limit.speed_limit = std::isfinite(speed) ? speed : 0;
  speed_limit_->publish(limit);
}

}  // namespace clearway_nav2
