#include "clearway/map/zones.hpp"

#include <format>
#include <utility>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "geometry/polygon.hpp"

namespace clearway {
namespace {

constexpr std::array zone_kind_names{"BLOCKED",     "SPEED_LIMIT", "PRIORITY",
                                     "PENALTY",     "DIRECTED",    "BIDIRECTED",
                                     "LINE_GUIDED", "RELEASE",     "COORDINATED_REPLANNING",
                                     "ACTION"};
constexpr std::array limitation_names{"SOFT", "RESTRICTED", "STRICT"};

/// In metres. Lanes that share an edge overlap by up to this much once their vertices are rounded.
constexpr double overlap_tolerance = 0.002;

template <typename Enum>
Enum parse_name(std::span<const char* const> names, std::string_view name, const char* field_name) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (lower_case(names[i]) == lower_case(trimmed(name))) return static_cast<Enum>(i);
  }
  throw Error(std::string(field_name) + " " + in_quotes(name) + " is unknown; it must be one of " +
              joined(std::vector<std::string>(names.begin(), names.end()), ", "));
}

Path normalise_vertices(const Path& vertices) {
  for (const Point& vertex : vertices) {
    if (!(norm(vertex) <= limits::max_zone_coordinate) || vertex[2] != 0)
      throw Error(std::format(
          "a vertex is {}, but must be a finite x,y pair within {} m of the origin",
          short_text(vertex, vertex[2] != 0 ? 3 : 2), exact_text(limits::max_zone_coordinate)));
  }
  return normalise_polygon(vertices, limits::max_zone_vertices, "polygon", "zone");
}

void check_parameters(const Zone& zone) {
  if (zone.is_lane() && !std::isfinite(zone.direction))
    throw Error(std::format("direction is {}, but must be finite", zone.direction));
  if (zone.kind == ZoneKind::bidirected && zone.limitation == Limitation::strict)
    throw Error("limitation is STRICT, but must be SOFT or RESTRICTED");
  if (zone.kind == ZoneKind::speed_limit &&
      !(zone.max_speed >= limits::min_motion_limit && zone.max_speed <= limits::max_motion_limit))
    throw Error("max_speed is " + exact_text(zone.max_speed) +
                ", but must be finite and above 0; to close an area, make it BLOCKED");
  if (zone.kind == ZoneKind::priority || zone.kind == ZoneKind::penalty)
    ValueRange::closed(0, 1).check("factor", zone.factor);
}

void check_lanes_disjoint(const std::vector<Zone>& zones) {
  std::vector<std::pair<const Zone*, Polygon>> lanes;
  for (const Zone& zone : zones) {
    if (!zone.is_lane()) continue;
    Polygon polygon(to_planar(zone.vertices));
    for (const auto& [other, area] : lanes) {
      if (const std::optional<Vec2> position = polygon.find_overlap(area, overlap_tolerance))
        throw Error(
            other->name() + " and " + zone.name() + " overlap at " +
            short_text(position->to_point(), 2) +
            "; zones with a direction may only share an edge, so leave a crossing out of both");
    }
    lanes.emplace_back(&zone, std::move(polygon));
  }
}

}  // namespace

const char* to_string(ZoneKind kind) { return zone_kind_names.at(std::to_underlying(kind)); }

const char* to_string(Limitation limitation) {
  return limitation_names.at(static_cast<std::size_t>(limitation));
}

ZoneKind parse_zone_kind(std::string_view name) {
  return parse_name<ZoneKind>(zone_kind_names, name, "the zone type");
}

Limitation parse_limitation(std::string_view name) {
  return parse_name<Limitation>(limitation_names, name, "the limitation");
}

double Zone::distance_from(const Point& position) const {
  return signed_distance(Vec2::from_point(position), to_planar(vertices));
}

std::vector<Path> Zone::arrows(double length) const {
  std::vector<Path> lines;
  if (!is_lane()) return lines;
  // In the lane's own frame, in which the arrows lie in rows along x.
  const Vec2 lane_direction = Vec2::from_angle(direction);
  std::vector<Vec2> corners = to_planar(vertices);
  for (Vec2& corner : corners) corner = corner.rotate_inverse(lane_direction);
  const Polygon polygon(std::move(corners));
  const auto add_arrow = [&](const Vec2& middle, double half_length) {
    const auto at = [&](double x, double y) {
      return (middle + Vec2{x, y} * half_length).rotate(lane_direction).to_point();
    };
    lines.push_back({at(-1, 0), at(1, 0)});
    lines.push_back({at(0.4, 0.4), at(1, 0), at(0.4, -0.4)});
    if (kind == ZoneKind::bidirected) lines.push_back({at(-0.4, 0.4), at(-1, 0), at(-0.4, -0.4)});
  };
  const auto count_arrows = [](double size, double spacing) {
    constexpr double max_count = 40;
    return static_cast<int>(std::clamp(size / spacing, 1.0, max_count));
  };
  const Vec2 low = polygon.bounds().low;
  const Vec2 high = polygon.bounds().high;
  const int rows = count_arrows(high.y - low.y, 2 * length);
  for (int row = 0; row < rows; ++row) {
    const double y = std::lerp(low.y, high.y, (row + 0.5) / rows);
    polygon.for_each_inside_interval({low.x, y}, {high.x, y}, [&](double first, double last) {
      const double span = (last - first) * (high.x - low.x);
      const int count = count_arrows(span, 2.5 * length);
      for (int i = 0; i < count; ++i)
        add_arrow({std::lerp(low.x, high.x, std::lerp(first, last, (i + 0.5) / count)), y},
                  std::min(length / 2, span / 3));
    });
  }
  return lines;
}

std::string Zone::name() const {
  return std::string("the ") + to_string(kind) + " zone " + in_quotes(id);
}

ZoneSet::ZoneSet(std::vector<Zone> zones) {
  if (zones.size() > limits::max_zones)
    throw Error(std::format("there are {} zones, which exceeds the limit of {}", zones.size(),
                            limits::max_zones));
  std::size_t vertices = 0;
  for (Zone& zone : zones) {
    try {
      zone.vertices = normalise_vertices(zone.vertices);
      check_parameters(zone);
    } catch (const Error& error) {
      throw Error(zone.name() + ": " + error.what());
    }
    vertices += zone.vertices.size();
    if (vertices > limits::max_zone_set_vertices)
      throw Error("the zones exceed the limit of " + std::to_string(limits::max_zone_set_vertices) +
                  " vertices in total");
  }
  check_lanes_disjoint(zones);
  if (!zones.empty()) zones_ = std::make_shared<const std::vector<Zone>>(std::move(zones));
}

bool ZoneSet::has(ZoneKind kind) const {
  return std::ranges::any_of(all(), [&](const Zone& zone) { return zone.kind == kind; });
}

bool ZoneSet::operator==(const ZoneSet& other) const {
  return zones_ == other.zones_ || std::ranges::equal(all(), other.all());
}

const char* to_string(Keep keep) {
  return std::array{"middle", "right", "left"}.at(static_cast<std::size_t>(keep));
}

Keep parse_keep(std::string_view name) {
  const std::string word = lower_case(trimmed(name));
  for (const Keep keep : {Keep::middle, Keep::right, Keep::left}) {
    if (word == to_string(keep)) return keep;
  }
  if (word == "none") return Keep::middle;
  throw Error(std::format("keep is {}, but must be right, left or middle", in_quotes(name)));
}

}  // namespace clearway
