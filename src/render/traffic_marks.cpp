#include "render/traffic_marks.hpp"

#include <format>

#include "base/infinity.hpp"
#include "clearway/map/comfort.hpp"
#include "geometry/angles.hpp"
#include "geometry/planar_geometry.hpp"
#include "render/playback.hpp"

namespace clearway {
namespace {

/// More labels would hide the path.
constexpr std::size_t max_encounter_count = 5;
/// The largest gap that is marked, in comfort margins (1.5 m on a metric map).
constexpr double max_encounter_margins = 3;
/// In seconds: the duration of an obstacle's trail before an encounter.
constexpr double trail_time = 3;
/// In seconds of playback.
constexpr double frame_period = 0.15;
/// The scan and the tracks show through an obstacle.
constexpr double scanned_obstacle_opacity = 0.3;
/// A smaller body would be invisible.
constexpr double min_marker_radius = 3;

PixelPoint subtract(const PixelPoint& from, const PixelPoint& to) {
  return {to[0] - from[0], to[1] - from[1]};
}

/// Returns the outline in pixels, relative to the body's position.
std::vector<PixelPoint> compute_outline(const Panel& panel, const MovingObstacle& body,
                                        const TimedPose& pose) {
  std::vector<PixelPoint> outline;
  for (const Vec2& corner : to_planar(body.footprint))
    outline.push_back(subtract(
        panel.to_pixel(pose.position),
        panel.to_pixel(
            Pose2{Vec2::from_point(pose.position), pose.yaw}.transform(corner).to_point())));
  const double radius =
      std::max(body.radius / panel.grid.frame().resolution() * panel.scale, min_marker_radius);
  constexpr int side_count = 24;
  for (int i = 0; i < side_count && body.footprint.empty(); ++i)
    outline.push_back({radius * std::cos(i * full_turn / side_count),
                       radius * std::sin(i * full_turn / side_count)});
  return outline;
}

void draw_outline(Drawing& drawing, const Panel& panel, const MovingObstacle& body, double time,
                  const Colour& colour) {
  const TimedPose pose = pose_at(body.rows, time);
  const PixelPoint centre = panel.to_pixel(pose.position);
  std::vector<PixelPoint> outline = compute_outline(panel, body, pose);
  for (PixelPoint& pixel : outline) pixel = {centre[0] + pixel[0], centre[1] + pixel[1]};
  outline.push_back(outline.front());
  drawing.line(outline, colour, 2);
}

struct RobotEncounter {
  const MovingObstacle* robot;
  const MovingObstacle* other;
  Meeting encounter;
};

void draw_encounter(Drawing& drawing, const Panel& panel, const Map& map,
                    const RobotEncounter& entry) {
  const auto& [robot, other, encounter] = entry;
  Path trail;
  constexpr int steps = 15;
  for (int step = 0; step <= steps; ++step) {
    const Point position =
        pose_at(other->rows, encounter.time - trail_time * step / steps).position;
    if (!map.shape().covers(map.grid().to_cells(position))) break;
    trail.push_back(position);
  }
  if (!trail.empty())
    drawing.line(panel.to_pixels(trail), mix(palette::background, palette::moving, 0.6), 2);
  draw_outline(drawing, panel, *other, encounter.time, palette::moving);
  draw_outline(drawing, panel, *robot, encounter.time,
               encounter.gap < 0 ? palette::alert : palette::path);

  // The label is on the side of the obstacle that faces away from the robot.
  const PixelPoint pixel = panel.to_pixel(encounter.obstacle_position);
  const double side = pixel[1] <= panel.to_pixel(encounter.position)[1] ? -1 : 1;
  const double radius = std::max(other->radius / map.resolution() * panel.scale, min_marker_radius);
  const double y = pixel[1] + side * (radius + 12);
  const std::string text = std::format("{:.2f} {} at {:.1f} s", encounter.gap,
                                       map.grid().frame().unit_name(), encounter.time);
  const double half_width = measure_text_width(text, 12) / 2 - 3;
  drawing.line({{pixel[0] - half_width, y}, {pixel[0] + half_width, y}}, palette::background, 16);
  drawing.text({pixel[0], y + 4}, text, 12, palette::foreground, 0.5);
}

void add_animated_shape(Drawing& drawing, const Panel& panel, const MovingObstacle& body,
                        const Playback& playback, const Colour& colour) {
  const Range times{playback.start_time, playback.end_time};
  const double speed_up = playback.speed_up();
  const Range lifetime = body.lifetime();
  const Range visible_interval{std::max(lifetime.low, times.low),
                               std::min(lifetime.high, times.high)};
  if (visible_interval.low > visible_interval.high) return;
  const TimedPose first = pose_at(body.rows, visible_interval.low);
  Drawing::AnimatedShape shape{
      compute_outline(panel, body, first), {}, colour, body.name(), panel.corner, panel.size()};
  const double clockwise = panel.view.y_down ? 1 : -1;
  const int steps =
      static_cast<int>((visible_interval.high - visible_interval.low) / (frame_period * speed_up)) +
      1;
  double rotation = 0;
  for (int step = 0; step <= steps; ++step) {
    const TimedPose pose = pose_at(
        body.rows, std::lerp(visible_interval.low, visible_interval.high, 1.0 * step / steps));
    if (!body.footprint.empty()) rotation += wrapped_angle(pose.yaw - first.yaw - rotation);
    shape.frames.push_back({playback.to_fraction(pose.time), panel.to_pixel(pose.position),
                            clockwise * rotation / degree});
  }
  // A body that exists at the end time stays visible in the held frame.
  if (visible_interval.high == times.high)
    shape.frames.push_back({1, shape.frames.back().position, shape.frames.back().rotation});
  drawing.animated_shapes.push_back(std::move(shape));
}

}  // namespace

bool shows_traffic(const Picture& scene) {
  return !scene.fleet.empty() || (!scene.trajectory.empty() && !scene.moving.empty());
}

void draw_traffic(Drawing& drawing, const Panel& panel, const Map& map, const Picture& scene,
                  bool animates_lidar) {
  if (!shows_traffic(scene) && !animates_lidar) return;
  std::vector<MovingObstacle> robots;
  Range times{infinity, -infinity};
  for (const Trajectory& rows :
       scene.fleet.empty() ? std::span(&scene.trajectory, 1) : std::span(scene.fleet)) {
    robots.push_back(as_moving_obstacle(map, rows, std::to_string(robots.size())));
    if (!rows.empty())
      times = {std::min(times.low, rows.front().time), std::max(times.high, rows.back().time)};
  }
  std::erase_if(robots, [](const MovingObstacle& robot) { return robot.rows.empty(); });
  if (robots.empty()) return;

  // Each robot is checked against the obstacles and the preceding robots.
  Traffic others = scene.moving;
  std::vector<RobotEncounter> encounters;
  const double max_gap = max_encounter_margins * comfort_margin(map.grid().frame());
  for (const MovingObstacle& robot : robots) {
    for (const Meeting& encounter : closest_meetings(map, robot.rows, others, max_gap))
      encounters.push_back({&robot, &others[encounter.obstacle], encounter});
    if (robots.size() > 1) others = others.with(Traffic({robot}));
  }
  std::ranges::stable_sort(encounters, {},
                           [](const RobotEncounter& entry) { return entry.encounter.gap; });
  encounters.resize(animates_lidar ? 0 : std::min(encounters.size(), max_encounter_count));
  for (const RobotEncounter& entry : encounters) draw_encounter(drawing, panel, map, entry);

  const Playback playback{times.low, times.high};
  drawing.period = playback.period();
  for (std::size_t i = 0; i < scene.moving.size(); ++i)
    add_animated_shape(drawing, panel, scene.moving[i], playback, palette::moving);
  if (animates_lidar) {
    for (Drawing::AnimatedShape& shape : drawing.animated_shapes)
      shape.opacity = scanned_obstacle_opacity;
  }
  for (const MovingObstacle& robot : robots)
    add_animated_shape(drawing, panel, robot, playback, palette::path);
}

}  // namespace clearway
