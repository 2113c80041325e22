#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "clearway/geometry/point.hpp"

namespace clearway {

/// The zone types of VDA 5050 3.0. docs/reference/site-rules.md describes their effects.
enum class ZoneKind : std::uint8_t {
  blocked,
  speed_limit,
  priority,
  penalty,
  directed,
  bidirected,
  // These four types require the fleet control. A score lists them; see also Zone::needs_access().
  line_guided,
  release,
  coordinated_replanning,
  action
};

/// How far travel in a directed or a bidirected zone may deviate from its direction.
enum class Limitation : std::uint8_t { soft, restricted, strict };

/// The names in VDA 5050, such as "SPEED_LIMIT". The parsers are case-insensitive, and throw Error
/// for an unknown name.
const char* to_string(ZoneKind kind);
const char* to_string(Limitation limitation);
ZoneKind parse_zone_kind(std::string_view name);
Limitation parse_limitation(std::string_view name);

/// An area with a rule, in metres and radians. Each kind reads only its own parameters.
struct Zone {
  std::string id;
  ZoneKind kind = ZoneKind::blocked;
  /// A simple polygon.
  Path vertices{};
  /// For `directed` and `bidirected`: the direction of travel, anticlockwise from the x axis.
  double direction = 0;
  Limitation limitation = Limitation::restricted;
  /// For `speed_limit`, in metres per second.
  double max_speed = 0;
  /// For `priority` and `penalty`, in [0, 1].
  double factor = 0;
  /// The zone's other fields from its file, such as actions, as a JSON object. They are only
  /// preserved for writing.
  std::string other_fields{};

  /// Whether the zone has a direction of travel.
  [[nodiscard]] bool is_lane() const {
    return kind == ZoneKind::directed || kind == ZoneKind::bidirected;
  }
  /// Whether the zone applies to any part of the body, rather than only to the robot's centre.
  [[nodiscard]] bool counts_body() const {
    return !is_lane() && kind != ZoneKind::priority && kind != ZoneKind::penalty;
  }
  [[nodiscard]] bool needs_fleet_control() const { return kind >= ZoneKind::line_guided; }
  /// Whether only the fleet control may send a robot into it. Planners avoid it where they can.
  [[nodiscard]] bool needs_access() const {
    return kind == ZoneKind::release || kind == ZoneKind::line_guided;
  }
  /// The signed distance from `position` to the polygon, negative inside.
  [[nodiscard]] double distance_from(const Point& position) const;
  /// For rendering: polylines that fill a lane with arrows of about `length`. A small lane gets one
  /// arrow.
  [[nodiscard]] std::vector<Path> arrows(double length) const;
  /// For messages, such as "the DIRECTED zone 'aisle 3'".
  [[nodiscard]] std::string name() const;
  bool operator==(const Zone&) const = default;
};

/// A validated set of zones. Copies share the immutable values.
class ZoneSet {
 public:
  ZoneSet() = default;
  /// Orders each polygon's vertices anticlockwise and removes duplicates. Throws Error, naming the
  /// zone, for a polygon that is not simple, a parameter out of range, or overlapping lanes.
  explicit ZoneSet(std::vector<Zone> zones);

  [[nodiscard]] bool empty() const { return !zones_; }
  [[nodiscard]] std::span<const Zone> all() const {
    return zones_ ? std::span<const Zone>(*zones_) : std::span<const Zone>();
  }
  [[nodiscard]] bool has(ZoneKind kind) const;
  bool operator==(const ZoneSet& other) const;

 private:
  std::shared_ptr<const std::vector<Zone>> zones_;
};

/// The side of a passage that a robot keeps to, so that another can pass.
enum class Keep : std::uint8_t { middle, right, left };

const char* to_string(Keep keep);
/// Parses "right", "left" or "middle" (also "none"). Throws Error for anything else.
Keep parse_keep(std::string_view name);

}  // namespace clearway
