#include "render/lidar_layers.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "geometry/angles.hpp"

namespace clearway {
namespace {

using LidarSample = LidarRecording::Sample;

/// These three bound the size of an SVG.
constexpr std::size_t max_lidar_frames = 200;
constexpr std::size_t max_scan_vertices = 32'000;
constexpr std::size_t max_map_frames = 72;
/// A frame of the map has only the changes, except for every so many, which bounds the number of
/// images that are visible at once.
constexpr std::size_t map_keyframe_interval = 12;
/// In seconds: a track's line ends at its predicted position after this time.
constexpr double track_prediction_time = 1;
/// In pixels.
constexpr double trail_tolerance = 1;

/// Indices into the palette of an overlay.
enum DiscoveredCell : std::uint8_t { unchanged_cell, freed_cell, occupied_cell };

std::size_t compute_stride(std::size_t count, std::size_t max_count) {
  return std::max<std::size_t>((count + max_count - 1) / max_count, 1);
}

/// The robot's changes to its map, resampled to a panel.
class DiscoveredMap {
 public:
  DiscoveredMap(const Panel& panel, const Frame& frame, const Box& box)
      : panel_(panel), frame_(frame), box_(box), free_(to_shape(box)), occupied_(free_.shape()) {
    const double cell_pixels = panel.scale * frame.resolution() / panel.grid.frame().resolution();
    width_ = static_cast<int>(std::ceil(panel.size()[0] / std::max(cell_pixels, 1.0) - 0.5));
    height_ = static_cast<int>(std::ceil(panel.size()[1] / std::max(cell_pixels, 1.0) - 0.5));
    width_ = std::max(width_, 1);
    height_ = std::max(height_, 1);
    const Box& view = panel.view.box;
    for (int row = 0; row < height_; ++row) {
      const double y = panel.view.y_down ? row + 0.5 : height_ - row - 0.5;
      for (int column = 0; column < width_; ++column) {
        const Point world =
            panel.grid.to_world(Point{view.low[0] - 0.5 + (column + 0.5) * view.extent(0) / width_,
                                      view.low[1] - 0.5 + y * view.extent(1) / height_, 0});
        const Point cell = frame.to_cells(world, 2);
        cell_by_pixel_.push_back({static_cast<int>(std::lround(cell[0])) - box.low[0],
                                  static_cast<int>(std::lround(cell[1])) - box.low[1], 0});
      }
    }
  }

  void apply_changes(const LidarSample& sample) {
    for (const auto& [first, length, is_occupied] : sample.map_changes) {
      const int x = first[0] - box_.low[0];
      free_.set_run(first[1] - box_.low[1], x, x + length - 1, !is_occupied);
      occupied_.set_run(first[1] - box_.low[1], x, x + length - 1, is_occupied);
    }
  }

  [[nodiscard]] IndexedBitmap rasterise() const {
    IndexedBitmap bitmap{width_, height_, {palette::background, palette::foreground}, {}};
    for (const Cell& cell : cell_by_pixel_) {
      bitmap.indices.push_back(!free_.shape().contains(cell) ? unchanged_cell
                               : occupied_.at(cell)          ? occupied_cell
                               : free_.at(cell)              ? freed_cell
                                                             : unchanged_cell);
    }
    // Thin walls stay visible where a pixel covers several cells.
    occupied_.for_each_set([&](const Cell& cell) {
      const PixelPoint pixel = panel_.to_pixel(frame_.to_world(centre(moved(cell, box_.low)), 2));
      const double column = std::floor((pixel[0] - panel_.corner[0]) / panel_.size()[0] * width_);
      const double row = std::floor((pixel[1] - panel_.corner[1]) / panel_.size()[1] * height_);
      if (column >= 0 && column < width_ && row >= 0 && row < height_)
        bitmap.indices[static_cast<std::size_t>(row * width_ + column)] = occupied_cell;
    });
    return bitmap;
  }

 private:
  static Shape to_shape(const Box& box) { return {box.extent(0), box.extent(1)}; }

  const Panel& panel_;
  Frame frame_;
  Box box_;
  BitGrid free_;
  BitGrid occupied_;
  int width_;
  int height_;
  /// Relative to `box_`, and perhaps outside it.
  std::vector<Cell> cell_by_pixel_;
};

void draw_map_overlays(Drawing& drawing, const Panel& panel, const LidarRecording& recording,
                       const Playback& playback) {
  if (!recording.changed_box()) return;
  const std::span<const LidarSample> samples = recording.samples();
  const std::size_t stride = compute_stride(samples.size(), max_map_frames);
  const std::size_t keyframe_stride = stride * map_keyframe_interval;
  const auto get_fraction = [&](std::size_t index) {
    return index < samples.size() ? playback.to_fraction(samples[index].time) : 1;
  };
  DiscoveredMap map(panel, recording.cell_frame(), *recording.changed_box());
  std::vector<std::uint8_t> last_indices;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    map.apply_changes(samples[i]);
    if (i % stride != 0 && i + 1 != samples.size()) continue;
    IndexedBitmap bitmap = map.rasterise();
    const std::vector<std::uint8_t> previous = std::exchange(last_indices, bitmap.indices);
    if (i % keyframe_stride != 0) {
      if (previous == bitmap.indices) continue;
      for (auto [index, previous_index] : std::views::zip(bitmap.indices, previous)) {
        if (index == previous_index) index = unchanged_cell;
      }
    }
    drawing.shapes.emplace_back(
        Drawing::Overlay{panel.corner, panel.size(), std::move(bitmap), get_fraction(i),
                         get_fraction((i / keyframe_stride + 1) * keyframe_stride)});
  }
}

/// Adds `path` with the polylines in world units that `get_lines` returns for each sample.
template <typename GetLines>
void add_animated_path(Drawing& drawing, const Panel& panel, const LidarRecording& recording,
                       const Playback& playback, Drawing::AnimatedPath path, GetLines get_lines) {
  std::size_t vertex_count = 0;
  for (const LidarSample& sample : recording.samples()) {
    vertex_count += sample.scan.boundary.size();
    for (const Path& surface : sample.scan.surfaces) vertex_count += surface.size() + 1;
  }
  const std::size_t stride = std::max(compute_stride(recording.samples().size(), max_lidar_frames),
                                      compute_stride(vertex_count, max_scan_vertices));
  path.corner = panel.corner;
  path.size = panel.size();
  for (const LidarSample& sample : recording.samples() | std::views::stride(stride)) {
    auto& frame = path.frames.emplace_back(playback.to_fraction(sample.time));
    for (const Path& line : get_lines(sample)) frame.lines.push_back(panel.to_pixels(line));
  }
  drawing.shapes.emplace_back(std::move(path));
}

std::vector<Path> make_track_lines(const LidarSample& sample) {
  constexpr int side_count = 10;
  std::vector<Path> lines;
  for (const TrackedObstacle& track : sample.tracks) {
    lines.push_back({track.position, moved(track.position, track.velocity, track_prediction_time)});
    Path& ring = lines.emplace_back();
    for (int i = 0; i <= side_count; ++i) {
      const double angle = i * full_turn / side_count;
      ring.push_back(moved(track.position, {std::cos(angle), std::sin(angle), 0}, track.radius));
    }
  }
  return lines;
}

}  // namespace

void draw_discovered_map(Drawing& drawing, const Panel& panel, const LidarRecording& recording,
                         const Playback& playback) {
  draw_map_overlays(drawing, panel, recording, playback);
  add_animated_path(
      drawing, panel, recording, playback, {"scan", palette::scan, 0},
      [](const LidarSample& sample) { return std::vector<Path>(1, sample.scan.boundary); });
  add_animated_path(drawing, panel, recording, playback, {"returns", palette::scan, 3},
                    [](const LidarSample& sample) { return sample.scan.surfaces; });
}

void draw_route_and_tracks(Drawing& drawing, const Panel& panel, const LidarRecording& recording,
                           const Trajectory& trajectory, const Playback& playback) {
  const double tolerance = panel.grid.frame().length_to_world(trail_tolerance / panel.scale);
  add_animated_path(drawing, panel, recording, playback, {"trail", palette::path, 3},
                    [&](const LidarSample& sample) {
                      Path trail;
                      for (const TimedPose& row : trajectory) {
                        if (row.time <= sample.time) trail.push_back(row.position);
                      }
                      return std::vector<Path>(1, simplify(trail, tolerance));
                    });
  add_animated_path(drawing, panel, recording, playback, {"route", palette::route, 2.5},
                    [](const LidarSample& sample) { return std::vector<Path>(1, sample.route); });
  add_animated_path(drawing, panel, recording, playback, {"tracks", palette::track, 2},
                    make_track_lines);
}

}  // namespace clearway
