#include "render/robot_outlines.hpp"

#include "geometry/angles.hpp"
#include "geometry/planar_geometry.hpp"

namespace clearway {
namespace {

/// The distance that a corner travels between outlines, in circumscribed radii.
constexpr double outline_spacing_radii = 0.8;
/// Smaller or closer outlines would be illegible.
constexpr double min_radius_pixels = 4;
constexpr double min_spacing_pixels = 14;
constexpr double dash_length_pixels = 9;
/// Bounds the work for an invalid path that extends far outside the map.
constexpr double max_mark_count = 5000;

double get_circumscribed_radius(const Map& map) {
  return map.robot().bounding_radius() * map.resolution();
}

void draw_body(Drawing& drawing, const Panel& panel, const Map& map, const Pose2& pose2,
               const Colour& colour, double width) {
  const double radius = get_circumscribed_radius(map);
  std::vector<Vec2> outline = to_planar(map.options().vehicle.footprint);
  constexpr int side_count = 48;
  for (int i = 0; i < side_count && map.robot().is_round(); ++i)
    outline.push_back(Vec2::from_angle(i * full_turn / side_count) * radius);
  outline.push_back(outline.front());
  const double arrow_size = radius / 5;
  for (const std::vector<Vec2>& line :
       {outline, {{arrow_size, arrow_size}, {2 * arrow_size, 0}, {arrow_size, -arrow_size}}}) {
    Path world;
    for (const Vec2& corner : line) world.push_back(pose2.transform(corner).to_point());
    drawing.line(panel.to_pixels(world), colour, width);
  }
}

}  // namespace

void draw_bodies(Drawing& drawing, const Panel& panel, const Map& map,
                 std::span<const Pose> poses) {
  if (map.robot().bounding_radius() * panel.scale < min_radius_pixels) return;
  const double rotation_radius = map.robot().is_round() ? 0 : get_circumscribed_radius(map);
  const double spacing = std::max({outline_spacing_radii * get_circumscribed_radius(map),
                                   min_spacing_pixels / panel.scale * map.resolution(),
                                   length(positions(poses)) / max_mark_count});
  double travelled = 0;
  for (std::size_t i = 1; i < poses.size(); ++i) {
    const Pose2 from = Pose2::create(poses[i - 1]);
    const Pose2 to = Pose2::create(poses[i]);
    const Colour& colour = poses[i].direction < 0 ? palette::reversing : palette::body;
    const double travel = (to.position - from.position).norm() +
                          rotation_radius * std::abs(normalise_angle(to.yaw - from.yaw));
    travelled += travel;
    while (travelled >= spacing) {
      travelled -= spacing;
      draw_body(drawing, panel, map, from.interpolate(to, 1 - travelled / travel), colour, 1);
    }
    if (i + 1 < poses.size() && poses[i].direction * poses[i + 1].direction < 0) {
      draw_body(drawing, panel, map, to, palette::reversing, 1.5);
      travelled = 0;
    }
  }
}

void draw_end_bodies(Drawing& drawing, const Panel& panel, const Map& map,
                     std::span<const Pose> poses) {
  if (poses.empty() || map.robot().bounding_radius() * panel.scale < min_radius_pixels) return;
  draw_body(drawing, panel, map, Pose2::create(poses.front()), palette::start, 2.5);
  draw_body(drawing, panel, map, Pose2::create(poses.back()), palette::goal, 2.5);
}

void draw_reversing(Drawing& drawing, const Panel& panel, std::span<const Pose> poses,
                    double width) {
  const double dash_length = dash_length_pixels / panel.scale * panel.grid.frame().resolution();
  for (std::size_t first = 0, last = 0; first + 1 < poses.size();
       first = std::max(last, first + 1)) {
    last = first;
    while (last + 1 < poses.size() && poses[last + 1].direction < 0) ++last;
    const Path segment = positions(poses.subspan(first, last - first + 1));
    if (!(length(segment) > 0)) continue;
    drawing.line(panel.to_pixels(segment), palette::background, width + 1);
    // With an odd segment count, the pattern begins and ends with a dash.
    const auto dash_count =
        static_cast<std::size_t>(std::min(length(segment) / (2 * dash_length), max_mark_count));
    const std::vector<PixelPoint> pixels = panel.to_pixels(resample(segment, 2 * dash_count + 1));
    for (std::size_t i = 0; i + 1 < pixels.size(); i += 2)
      drawing.line({pixels[i], pixels[i + 1]}, palette::reversing, width);
  }
}

}  // namespace clearway
