#pragma once

namespace clearway_nav2 {

/// A std_msgs/String with the controller's status. It is published on each change, and on every
/// update while the robot yields. The progress checker subscribes to it.
constexpr const char* status_topic = "~/clearway_status";
/// The next two topics are relative to the controller server's name, and the planner subscribes to
/// them. This one is a visualization_msgs/MarkerArray with the detections that the controller
/// receives, and the tracks that it finds in scans.
constexpr const char* relay_topic = "/clearway_detections";
/// A latched std_msgs/String with the plugin's name. It has a publisher only if Clearway's
/// controller is the one that the stock tree requests.
constexpr const char* default_controller_topic = "/clearway_default_controller";
/// A latched std_msgs/String with a RuleAnnouncement, in the servers' namespace. Every planner
/// plugin publishes one, and the controller subscribes.
constexpr const char* rules_topic = "clearway_site_rules";

}  // namespace clearway_nav2
