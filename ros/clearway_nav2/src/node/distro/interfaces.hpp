#pragma once

// The differences in the plugin interfaces between Humble, Jazzy and Lyrical.
#include <nav2_core/controller.hpp>
#include <nav2_core/global_planner.hpp>
#include <nav2_core/goal_checker.hpp>
#ifdef CLEARWAY_NAV2_HUMBLE
#include <nav2_core/exceptions.hpp>
#else
#include <nav2_core/controller_exceptions.hpp>
#include <nav2_core/planner_exceptions.hpp>
#endif

namespace clearway_nav2 {

using geometry_msgs::msg::PoseStamped;
using geometry_msgs::msg::TwistStamped;
using PathMessage = nav_msgs::msg::Path;
using PoseMessage = geometry_msgs::msg::Pose;
using TwistMessage = geometry_msgs::msg::Twist;

#ifdef CLEARWAY_NAV2_LYRICAL
using ParentNode = nav2::LifecycleNode::WeakPtr;
using Transforms = nav2::TransformBuffer::SharedPtr;
#else
using ParentNode = rclcpp_lifecycle::LifecycleNode::WeakPtr;
using Transforms = std::shared_ptr<tf2_ros::Buffer>;
#endif

/// Returns the node as its base class, whose factory functions have the same signatures everywhere.
inline std::shared_ptr<rclcpp_lifecycle::LifecycleNode> lock_node(const ParentNode& parent) {
  return parent.lock();
}

#ifdef CLEARWAY_NAV2_HUMBLE
// Humble has one exception, and its stock tree always recovers.
using TransformError = nav2_core::PlannerException;
using StartOutsideMapBounds = nav2_core::PlannerException;
using GoalOutsideMapBounds = nav2_core::PlannerException;
using PlannerTimedOut = nav2_core::PlannerException;
using PlannerCancelled = nav2_core::PlannerException;
using NoValidPathCouldBeFound = nav2_core::PlannerException;
using ControllerError = nav2_core::PlannerException;
using NoValidControl = nav2_core::PlannerException;
using ControllerTransformError = nav2_core::PlannerException;
#else
using TransformError = nav2_core::PlannerTFError;
using nav2_core::GoalOutsideMapBounds;
using nav2_core::NoValidPathCouldBeFound;
using nav2_core::PlannerCancelled;
using nav2_core::PlannerTimedOut;
using nav2_core::StartOutsideMapBounds;
/// The stock tree recovers from ControllerError and NoValidControl.
using ControllerError = nav2_core::ControllerException;
using nav2_core::NoValidControl;
using ControllerTransformError = nav2_core::ControllerTFError;
#endif

/// Forwards each distribution's createPlan() to plan().
class AnyDistroPlanner : public nav2_core::GlobalPlanner {
 public:
#if defined(CLEARWAY_NAV2_LYRICAL)
  PathMessage createPlan(const PoseStamped& start, const PoseStamped& goal,
                         const std::vector<PoseStamped>& via,
                         std::function<bool()> cancelled) final {
    return plan(start, goal, via, cancelled);
  }
#elif defined(CLEARWAY_NAV2_HUMBLE)
  PathMessage createPlan(const PoseStamped& start, const PoseStamped& goal) final {
    return plan(start, goal, {}, {});
  }
#else
  PathMessage createPlan(const PoseStamped& start, const PoseStamped& goal,
                         std::function<bool()> cancelled) final {
    return plan(start, goal, {}, cancelled);
  }
#endif

 private:
  virtual PathMessage plan(const PoseStamped& start, const PoseStamped& goal,
                           const std::vector<PoseStamped>& via,
                           const std::function<bool()>& cancelled) = 0;
};

/// Forwards each distribution's calls to set_path() and compute_command().
class AnyDistroController : public nav2_core::Controller {
 public:
  /// The arguments of computeVelocityCommands().
  struct Request {
    const PoseStamped& pose;
    const TwistMessage& velocity;
    nav2_core::GoalChecker* goal_checker;
    /// Null before Lyrical.
    const PathMessage* local_path = nullptr;
    const PoseStamped* goal = nullptr;
  };

#ifdef CLEARWAY_NAV2_LYRICAL
  void newPathReceived(const PathMessage& path) final { set_path(path); }
  TwistStamped computeVelocityCommands(const PoseStamped& pose, const TwistMessage& velocity,
                                       nav2_core::GoalChecker* goal_checker,
                                       const PathMessage& local_path,
                                       const PoseStamped& goal) final {
    return compute_command({pose, velocity, goal_checker, &local_path, &goal});
  }
  static void forward_path(Controller& target, const PathMessage& path) {
    target.newPathReceived(path);
  }
  static TwistStamped forward_request(Controller& target, const Request& request) {
    return target.computeVelocityCommands(request.pose, request.velocity, request.goal_checker,
                                          *request.local_path, *request.goal);
  }
#else
  void setPlan(const PathMessage& path) final { set_path(path); }
  TwistStamped computeVelocityCommands(const PoseStamped& pose, const TwistMessage& velocity,
                                       nav2_core::GoalChecker* goal_checker) final {
    return compute_command({pose, velocity, goal_checker});
  }
  static void forward_path(Controller& target, const PathMessage& path) { target.setPlan(path); }
  static TwistStamped forward_request(Controller& target, const Request& request) {
    return target.computeVelocityCommands(request.pose, request.velocity, request.goal_checker);
  }
#endif

#ifdef CLEARWAY_NAV2_HUMBLE
  /// Humble never calls these two.
  virtual bool cancel() { return true; }
  virtual void reset() {}
  static bool forward_cancel(Controller& /*target*/) { return true; }
  static void forward_reset(Controller& /*target*/) {}
#else
  static bool forward_cancel(Controller& target) { return target.cancel(); }
  static void forward_reset(Controller& target) { target.reset(); }
#endif

 private:
  virtual void set_path(const PathMessage& path) = 0;
  virtual TwistStamped compute_command(const Request& request) = 0;
};

/// Returns the pose tolerance of `checker`, if it has one.
inline std::optional<PoseMessage> get_pose_tolerance(nav2_core::GoalChecker& checker) {
  PoseMessage pose;
  TwistMessage velocity;
#ifdef CLEARWAY_NAV2_LYRICAL
  double path_length = 0;
  const bool is_known = checker.getTolerances(pose, velocity, path_length);
#else
  const bool is_known = checker.getTolerances(pose, velocity);
#endif
  return is_known ? std::optional(pose) : std::nullopt;
}

/// Delegates to `wrapped_`, and calls handle_unreached_goal() whenever isGoalReached() is false.
class GoalCheckerDecorator : public nav2_core::GoalChecker {
 public:
  void reset() final { wrapped_->reset(); }
#ifdef CLEARWAY_NAV2_LYRICAL
  bool getTolerances(PoseMessage& pose, TwistMessage& velocity, double& path_length) final {
    return wrapped_->getTolerances(pose, velocity, path_length);
  }
  bool isGoalXYReached(const PoseMessage& pose, const PoseMessage& goal,
                       const TwistMessage& velocity, const PathMessage& local_path) final {
    return wrapped_->isGoalXYReached(pose, goal, velocity, local_path);
  }
  bool isGoalReached(const PoseMessage& pose, const PoseMessage& goal, const TwistMessage& velocity,
                     const PathMessage& local_path) final {
    return handle_result(wrapped_->isGoalReached(pose, goal, velocity, local_path));
  }
#else
  bool getTolerances(PoseMessage& pose, TwistMessage& velocity) final {
    return wrapped_->getTolerances(pose, velocity);
  }
  bool isGoalReached(const PoseMessage& pose, const PoseMessage& goal,
                     const TwistMessage& velocity) final {
    return handle_result(wrapped_->isGoalReached(pose, goal, velocity));
  }
#endif

 protected:
  Ptr wrapped_;

 private:
  virtual void handle_unreached_goal() = 0;
  bool handle_result(bool is_reached) {
    if (!is_reached) handle_unreached_goal();
    return is_reached;
  }
};

}  // namespace clearway_nav2
