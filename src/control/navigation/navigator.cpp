#include "clearway/control/navigator.hpp"

#include "clearway/base/value_range.hpp"
#include "control/controller_input.hpp"
#include "control/navigation/map_window.hpp"
#include "control/navigation/route_keeper.hpp"
#include "control/navigation/scan_monitor.hpp"
#include "control/navigation/tuning.hpp"

namespace clearway {
namespace {

/// Returns `options` with one set of limits, clearance and halved goal tolerances in both parts.
NavigatorOptions resolve_options(NavigatorOptions options, const MapOptions& map_options) {
  ValueRange::positive_or_infinite().check("scan_timeout", options.scan_timeout);
  ControllerOptions& controller = options.controller;
  controller.validate();
  Request& request = options.request;
  request.limits = controller.limits;
  request.clearance = controller.clearance;
  request.goal_tolerance = controller.goal_tolerance;
  request.goal_yaw_tolerance = controller.goal_yaw_tolerance;
  request = control::halve_tolerances(request, map_options);
  controller.goal_tolerance = request.goal_tolerance;
  controller.goal_yaw_tolerance = request.goal_yaw_tolerance;
  controller.map_shows_detections = false;
  return options;
}

}  // namespace

class Navigator::Impl {
 public:
  Impl(OccupancyMapper initial_mapper, const NavigatorOptions& options)
      : mapper(std::move(initial_mapper)),
        options_(resolve_options(options, mapper.options())),
        settings_(mapper.get_map(), options_.controller, infinity),
        tracker_(settings_.scale),
        window_(mapper.get_map(), settings_) {
    controller.set_options(options_.controller);
    if (!options_.planner) options_.planner = std::make_shared<Planner>(mapper.get_map());
    control::check_planner(*options_.planner);
  }

  void set_goal(const Point& goal, std::optional<double> yaw, const Path& via) {
    Request request = options_.request;
    request.goal = {goal[0], goal[1], 0};
    request.goal_yaw = yaw;
    request.via = via;
    request.validate();
    Path positions = via;
    positions.push_back(request.goal);
    mapper.cover(positions, tuning::route_keeper.section_margin * settings_.scale +
                                2 * settings_.robot.turning_radius);
    clear_goal();
    keeper.emplace(request, settings_, *options_.planner, mapper);
  }

  void clear_goal() {
    if (keeper) {
      past_plan_count += keeper->replanner().plan_count();
      past_plan_ms += keeper->replanner().plan_ms();
    }
    keeper.reset();
    controller.set_path(Path{});
    last_status_ = ControlStatus::no_path;
  }

  void add_scan(LaserScan& scan) {
    monitor_.add_scan(scan);
    if (last_state_ && std::abs(scan.time - last_state_->time) <= options_.controller.timeout) {
      const Pose2 pose =
          Pose2::create({last_state_->position, last_state_->yaw})
              .advance(last_state_->velocity.to_motion(scan.time - last_state_->time));
      scan.invalidate_returns_within(settings_.robot.body, pose.to_pose());
    } else {
      last_state_.reset();
    }
    mapper.add_scan(scan, tracker_.add_scan(scan));
  }

  ControlResult update(const RobotState& state, Observations& observations) {
    control::check_input(state, window_.map(), observations);
    const double now = observations.now.value_or(state.time);
    const Pose pose{{state.position[0], state.position[1], 0}, state.yaw};
    // Until now, the scans could not be cleared of the robot's own body.
    if (!last_state_) mapper.add_robot_pose(pose);
    last_state_ = state;
    window_.update(mapper, pose.position, keeper ? keeper->min_return_time() : -infinity);
    if (observations.sensor_fault.empty())
      observations.sensor_fault = monitor_.find_fault(now, options_.scan_timeout);
    if (keeper && observations.sensor_fault.empty() &&
        keeper->update(pose, now, window_.map(), last_status_)) {
      const std::span<const Pose> path = keeper->get_path();
      controller.set_path(path, keeper->replanner().request().goal_yaw.has_value());
    }

    observations.tracks = fuse_tracks(tracker_.tracks_at(now), observations.tracks);
    observations.bystanders = tracker_.find_bystanders(now);
    observations.observed = window_.observed();
    observations.path_frame = {};
    ControlResult result = controller.update(state, window_.map(), observations);
    last_status_ = result.status;
    if (keeper) keeper->replanner().observe(result.tracks, pose.position, now);
    if (result.status == ControlStatus::no_path && !keeper) {
      result.message = "no goal is set";
    } else if ((result.status == ControlStatus::no_path ||
                result.status == ControlStatus::arrived) &&
               keeper && !keeper->failure().empty()) {
      result.status = ControlStatus::no_path;
      result.message = "the goal cannot be reached: " + keeper->failure();
    }
    return result;
  }

  OccupancyMapper mapper;
  Controller controller;
  std::optional<control::RouteKeeper> keeper;
  /// For earlier goals.
  std::size_t past_plan_count = 0;
  double past_plan_ms = 0;

 private:
  NavigatorOptions options_;
  control::ControlSettings settings_;
  ScanTracker tracker_;
  control::MapWindow window_;
  control::ScanMonitor monitor_;
  /// Unset if it is too old to locate the robot's body in a scan.
  std::optional<RobotState> last_state_;
  ControlStatus last_status_ = ControlStatus::no_path;
};

Navigator::Navigator(const MapOptions& robot, const NavigatorOptions& options)
    : impl_(std::make_unique<Impl>(OccupancyMapper(robot), options)) {}
Navigator::Navigator(const Map& prior, const NavigatorOptions& options)
    : impl_(std::make_unique<Impl>(OccupancyMapper(prior.crossing_soft_cells()), options)) {}
Navigator::Navigator(Navigator&&) noexcept = default;
Navigator& Navigator::operator=(Navigator&&) noexcept = default;
Navigator::~Navigator() = default;

void Navigator::set_goal(const Point& goal, std::optional<double> yaw, const Path& via) {
  impl_->set_goal(goal, yaw, via);
}
void Navigator::clear_goal() { impl_->clear_goal(); }
void Navigator::set_speed_limit(std::optional<double> speed) {
  impl_->controller.set_speed_limit(speed);
}
void Navigator::add_scan(LaserScan scan) { impl_->add_scan(scan); }

ControlResult Navigator::update(const RobotState& state, Observations observations) {
  return impl_->update(state, observations);
}

Map Navigator::get_map() { return impl_->mapper.get_map(); }

std::span<const Pose> Navigator::route() const {
  return impl_->keeper ? impl_->keeper->route() : std::span<const Pose>{};
}

const Path& Navigator::via() const {
  static const Path none;
  return impl_->keeper ? impl_->keeper->replanner().request().via : none;
}

std::size_t Navigator::plan_count() const {
  return impl_->past_plan_count + (impl_->keeper ? impl_->keeper->replanner().plan_count() : 0);
}

double Navigator::plan_ms() const {
  return impl_->past_plan_ms + (impl_->keeper ? impl_->keeper->replanner().plan_ms() : 0);
}

}  // namespace clearway
