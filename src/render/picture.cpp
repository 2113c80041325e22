#include "clearway/render/picture.hpp"

#include <format>
#include <numbers>
#include <ranges>

#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"
#include "render/front_plot.hpp"
#include "render/lidar_layers.hpp"
#include "render/panel.hpp"
#include "render/robot_outlines.hpp"
#include "render/speed_plot.hpp"
#include "render/traffic_marks.hpp"
#include "render/zone_outlines.hpp"

namespace clearway {
namespace {

constexpr double margin = 24;
constexpr double header_height = 92;
constexpr double label_height = 24;
/// The margins for tick labels, left of and below a panel.
constexpr double tick_gutter = 32;
constexpr double footer_height = 18;
constexpr double front_plot_width = 440;
constexpr double speed_plot_height = 110;
/// The true map shows faintly through the space that a robot has not observed.
constexpr double unobserved_opacity = 0.85;

std::vector<Panel> lay_out_panels(const Map& map, const Picture& scene) {
  Path visible_points;
  for (const Path& path : scene.paths)
    visible_points.insert(visible_points.end(), path.begin(), path.end());
  for (const auto& [start, goal] : scene.ends)
    visible_points.insert(visible_points.end(), {start, goal});
  const std::vector<MapView> views = make_map_views(map, visible_points, scene.y_down);
  const double x = views[0].box.extent(0);
  const double y = views[0].box.extent(1);
  const double z = views[0].box.extent(2);
  const double max_width = scene.front ? 800 : 1100;
  if (views.size() == 1)
    return {{map.grid(),
             views[0],
             {margin + tick_gutter, header_height},
             std::min(max_width / x, 900 / y)}};

  // The front view lies under the top view, and the side view beside the front view.
  const double scale = std::min(max_width / (x + y), 800 / (y + z));
  const double lower =
      std::round(header_height + 2 * label_height + y * scale + 12 + footer_height);
  return {{map.grid(), views[0], {margin + tick_gutter, header_height + label_height}, scale},
          {map.grid(), views[1], {margin + tick_gutter, lower}, scale},
          {map.grid(),
           views[2],
           {std::round(2 * (margin + tick_gutter) + std::max(x * scale, 130.0)), lower},
           scale}};
}

void draw_dot(Drawing& drawing, const PixelPoint& pixel, const Colour& colour, double size) {
  drawing.line({pixel}, palette::background, size + 4);
  drawing.line({pixel}, colour, size);
}

void draw_ring(Drawing& drawing, const PixelPoint& centre, double radius) {
  std::vector<PixelPoint> ring;
  for (int i = 0; i <= 64; ++i) {
    const double angle = i * std::numbers::pi / 32;
    ring.push_back({centre[0] + radius * std::cos(angle), centre[1] + radius * std::sin(angle)});
  }
  drawing.line(ring, palette::alert, 1.5);
}

void draw_cross(Drawing& drawing, const PixelPoint& pixel) {
  drawing.line({{pixel[0] - 6, pixel[1] - 6}, {pixel[0] + 6, pixel[1] + 6}}, palette::alert, 3.5);
  drawing.line({{pixel[0] - 6, pixel[1] + 6}, {pixel[0] + 6, pixel[1] - 6}}, palette::alert, 3.5);
}

void draw_diamond(Drawing& drawing, const PixelPoint& pixel) {
  const auto [x, y] = pixel;
  drawing.line({{x, y - 11}, {x + 11, y}, {x, y + 11}, {x - 11, y}, {x, y - 11}}, palette::risk,
               2.5);
}

/// min_clearance is measured at the robot's origin, so it is not shown for a footprint.
bool shows_min_clearance(const Map& map, const Score& score) {
  return std::isfinite(score.min_clearance) && map.options().vehicle.footprint.empty();
}

bool has_reversing(const Picture& scene) {
  return std::any_of(scene.poses.begin(), scene.poses.end(), [](const std::vector<Pose>& poses) {
    return std::any_of(poses.begin(), poses.end(),
                       [](const Pose& pose) { return pose.direction < 0; });
  });
}

bool is_map_unknown(const Picture& scene) { return scene.lidar && scene.lidar->is_map_unknown(); }

Bitmap rasterise_background(const Panel& panel, const Map& map, const Picture& scene) {
  const auto max_side = static_cast<int>(std::max(panel.size()[0], panel.size()[1]));
  if (!is_map_unknown(scene)) return rasterise_view(map, panel.view, scene.shading, max_side);
  Bitmap bitmap = rasterise_view(map, panel.view, Shading::none, max_side);
  for (Colour& pixel : bitmap.pixels)
    pixel = mix(pixel == palette::foreground ? pixel : palette::background, palette::unknown,
                unobserved_opacity);
  return bitmap;
}

Playback make_playback(const Trajectory& trajectory) {
  return {trajectory.front().time, trajectory.back().time};
}

void draw_paths(Drawing& drawing, const Panel& panel, const Map& map, const Picture& scene) {
  const bool is_single_path = scene.paths.size() == 1;
  for (const std::vector<Pose>& poses : scene.poses) draw_bodies(drawing, panel, map, poses);
  for (const Path& path : scene.paths) {
    if (is_single_path) drawing.line(panel.to_pixels(path), palette::background, 6);
    draw_path_by_proximity(drawing, panel, map, path,
                           scene.score ? std::optional(scene.score->comfort) : std::nullopt,
                           is_single_path ? 3.5 : 1.5);
  }
  for (const std::vector<Pose>& poses : scene.poses) {
    draw_reversing(drawing, panel, poses, is_single_path ? 3.5 : 1.5);
    draw_end_bodies(drawing, panel, map, poses);
  }
  draw_time_marks(drawing, panel, scene.trajectory);
}

/// With `animates_lidar`, the static paths and marks are omitted, since they would hide the tracks.
void draw_panel(Drawing& drawing, const Panel& panel, const Map& map, const Picture& scene,
                bool animates_lidar) {
  const auto [left, top] = panel.corner;
  const auto [width, height] = panel.size();
  drawing.shapes.emplace_back(
      Drawing::Image{panel.corner, panel.size(), rasterise_background(panel, map, scene)});
  if (scene.lidar && !scene.trajectory.empty())
    draw_discovered_map(drawing, panel, *scene.lidar, make_playback(scene.trajectory));
  drawing.line({{left, top},
                {left + width, top},
                {left + width, top + height},
                {left, top + height},
                {left, top}},
               palette::grid_line, 1);
  draw_ticks(drawing, panel);
  draw_zones(drawing, panel);
  if (map.shape().dims() == 3) {
    const int kind = panel.view.horizontal_axis + panel.view.vertical_axis - 1;
    drawing.text(
        {left, top - 7},
        std::array{"top: x right, y up", "front: x right, z up", "side: y right, z up"}.at(kind),
        13, palette::muted);
  }

  if (scene.front) {
    const Front& front = *scene.front;
    for (const auto& [index, point] : std::views::enumerate(front.points))
      drawing.line(panel.to_pixels(point.path), get_front_colour(front, index), 1.5);
    drawing.line(panel.to_pixels(front.points[front.best].path), palette::background, 6);
    drawing.line(panel.to_pixels(front.points[front.best].path), palette::path, 3.5);
  }
  if (animates_lidar && scene.lidar)
    draw_route_and_tracks(drawing, panel, *scene.lidar, scene.trajectory,
                          make_playback(scene.trajectory));
  else
    draw_paths(drawing, panel, map, scene);
  draw_traffic(drawing, panel, map, scene, animates_lidar);
  for (const Point& via : scene.via) draw_dot(drawing, panel.to_pixel(via), palette::muted, 10);
  for (const auto& [start, goal] : scene.ends) {
    draw_dot(drawing, panel.to_pixel(start), palette::start, scene.ends.size() == 1 ? 14 : 6);
    draw_dot(drawing, panel.to_pixel(goal), palette::goal, scene.ends.size() == 1 ? 14 : 6);
  }
  if (!scene.score) return;
  const Score& score = *scene.score;
  if (score.risk && score.risk->place) draw_diamond(drawing, panel.to_pixel(*score.risk->place));
  if (!score.violations.empty()) {
    draw_cross(drawing, panel.to_pixel(score.violations.front().position));
  } else if (!animates_lidar && shows_min_clearance(map, score)) {
    draw_ring(drawing, panel.to_pixel(score.tightest),
              score.min_clearance / map.resolution() * panel.scale);
    draw_dot(drawing, panel.to_pixel(score.tightest), palette::alert, 5);
  }
}

/// Returns the right edge of the legend's longest row, and the baseline of its last row.
PixelPoint draw_legend(Drawing& drawing, const Map& map, const Picture& scene, bool animates_lidar,
                       double width, double y) {
  double x = margin;
  double right = margin;
  const auto add_entry = [&](const std::vector<Colour>& colours, const std::string& text) {
    const double swatch = colours.empty() ? 0 : 9 + 8.0 * static_cast<double>(colours.size());
    if (x > margin && x + swatch + measure_text_width(text, 13) > width) {
      x = margin;
      y += 22;
    }
    for (std::size_t i = 0; i < colours.size(); ++i)
      drawing.line({{x + 6 + 8.0 * static_cast<double>(i), y - 2}}, colours[i], 12);
    drawing.text({x + swatch, y + 3}, text, 13, palette::foreground);
    right = std::max(right, x + swatch + measure_text_width(text, 13));
    x += swatch + measure_text_width(text, 13) + 20;
  };
  const Frame& frame = map.grid().frame();
  add_entry({}, std::format("axes in {}{}", frame.unit_name(),
                            frame.yaw() == 0 ? "" : ", along the turned map"));
  if (!scene.ends.empty()) {
    add_entry({palette::start}, "start");
    add_entry({palette::goal}, "goal");
  }
  if (!scene.via.empty()) add_entry({palette::muted}, "via");
  if (animates_lidar)
    add_entry({palette::path}, "driven");
  else if (!scene.paths.empty())
    add_entry({palette::path, mix(palette::path, palette::contact, 0.5), palette::contact},
              "path: clear to touching");
  if (!animates_lidar && has_reversing(scene))
    add_entry({palette::reversing}, "reversing (dashed)");
  if (scene.score && !scene.score->violations.empty()) {
    const Constraint constraint = scene.score->violations.front().constraint;
    add_entry({palette::alert}, std::format("constraint violated: {}", to_string(constraint)));
  } else if (!animates_lidar && scene.score && shows_min_clearance(map, *scene.score)) {
    add_entry({palette::alert}, "tightest point");
  }
  if (scene.score && scene.score->risk && scene.score->risk->place)
    add_entry({palette::risk}, "most risk (diamond)");
  if (!animates_lidar && !scene.trajectory.empty())
    add_entry({}, std::format("a ring every {} s",
                              short_text(compute_time_mark_period(scene.trajectory))));
  if (shows_traffic(scene))
    add_entry({animates_lidar ? mix(palette::background, palette::moving, 0.4) : palette::moving},
              animates_lidar ? "moving obstacles" : "closest meetings: gap and time");
  if (animates_lidar) {
    add_entry({palette::scan}, "scan");
    add_entry({palette::track}, "tracks");
    add_entry({palette::route}, "route");
  }
  const bool is_2d = map.shape().dims() == 2;
  add_entry({palette::foreground}, is_2d ? "obstacle" : "obstacles (darker is deeper)");
  if (is_map_unknown(scene)) {
    add_entry({palette::unknown}, "not observed");
    return {right, y};
  }
  if (map.grid().unknown().any() && !map.options().unknown_is_free)
    add_entry({palette::unknown}, "unknown");
  if (map.grid().keepout()) add_entry({palette::keepout_hatch}, "keep-out zone");
  for (const auto& [colour, name] : make_zone_legend(map.grid())) add_entry({colour}, name);
  if (is_2d && !map.costs().empty())
    add_entry({mix(palette::background, palette::soft_cost, 0.5)}, "soft cost");
  if (is_2d && !map.grid().speeds().empty())
    add_entry({mix(palette::background, palette::speed_limit, 0.5)}, "speed limit");
  if (is_2d && map.min_level() > 1) add_entry({palette::inside_radius}, "inside robot radius");
  if (is_2d && scene.shading != Shading::none) {
    add_entry({palette::low_clearance},
              scene.shading == Shading::safety ? "safety potential" : "low clearance");
  }
  return {right, y};
}

}  // namespace

void check_picture_name(const std::filesystem::path& file) {
  if (extension_of(file) != ".png" && extension_of(file) != ".svg") {
    throw Error(file.string() + ": an image's name must end in .png or .svg");
  }
}

void save_picture(const std::filesystem::path& file, const Map& map, const Picture& scene) {
  check_picture_name(file);
  const bool is_svg = extension_of(file) == ".svg";
  const bool animates_lidar = is_svg && scene.lidar && !scene.trajectory.empty();
  Drawing drawing;
  const std::vector<Panel> panels = lay_out_panels(map, scene);
  for (const Panel& panel : panels) draw_panel(drawing, panel, map, scene, animates_lidar);
  double right = panels.back().corner[0] + std::max(panels.back().size()[0], 130.0);
  double bottom = panels.back().corner[1] + panels.back().size()[1] + footer_height;
  if (scene.front) {
    const double height = std::clamp(bottom - header_height, 320.0, 520.0);
    draw_front_plot(drawing, *scene.front, map.grid().frame().unit_name(),
                    {right + margin, header_height}, {front_plot_width, height});
    right += margin + front_plot_width;
    bottom = std::max(bottom, header_height + height);
  }
  if (!scene.trajectory.empty()) {
    draw_speed_plot(drawing, scene.trajectory, map.grid().frame().unit_name(),
                    {margin + tick_gutter, bottom + 36},
                    {std::max(right, 600.0) - margin - tick_gutter, speed_plot_height});
    right = std::max(right, 600.0);
    bottom += 36 + speed_plot_height + footer_height;
  }
  drawing.text({margin, 36}, scene.title, 20, palette::foreground);
  // A caption wider than the map wraps at a comma.
  std::string first_line = scene.caption;
  while (margin + measure_text_width(first_line, 14) > std::max(right, 600.0) &&
         first_line.size() > scene.caption.size() / 2) {
    const std::size_t comma = first_line.rfind(", ");
    if (comma == std::string::npos) break;
    first_line.resize(comma + 1);
  }
  const std::string second_line(trimmed(std::string_view(scene.caption).substr(first_line.size())));
  drawing.text({margin, 61}, first_line, 14, palette::muted);
  if (!second_line.empty()) drawing.text({margin, 80}, second_line, 14, palette::muted);
  right = std::max({right, margin + measure_text_width(scene.title, 20),
                    margin + measure_text_width(first_line, 14),
                    margin + measure_text_width(second_line, 14)});
  const PixelPoint legend =
      draw_legend(drawing, map, scene, animates_lidar, std::max(right, 600.0), bottom + 28);
  right = std::max(right, legend[0]);
  drawing.width = static_cast<int>(std::min(right + margin, 4000.0));
  drawing.height = static_cast<int>(legend[1] + 22);
  write_file(file, is_svg ? to_svg(drawing) : to_png(drawing));
}

}  // namespace clearway
