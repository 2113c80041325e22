#include "clearway/render/lidar_recording.hpp"

#include <cmath>
#include <utility>

#include "clearway/map/comfort.hpp"

namespace clearway {
namespace {

/// In half metres: the error of the simplified polylines.
constexpr double outline_tolerance = 0.06;
/// A sample is due after this fraction of the period, which allows for rounded times.
constexpr double min_period_fraction = 0.99;

/// The index in `frame` of the first cell of `grid`, whose cells are aligned with it.
Cell locate_first_cell(const Grid& grid, const Frame& frame) {
  const Point position = frame.to_cells(grid.to_world(Point{}), 2);
  return {static_cast<int>(std::lround(position[0])), static_cast<int>(std::lround(position[1])),
          0};
}

/// Returns a grid with the shape and frame of `larger`, which is unknown outside `grid`.
Grid extend_grid(const std::optional<Grid>& grid, const Grid& larger) {
  Grid extended(larger.shape(), larger.frame());
  extended.fill(larger.shape().box(), Occupancy::unknown);
  if (!grid) return extended;
  const Cell corner = locate_first_cell(*grid, larger.frame());
  grid->shape().box().for_each(
      [&](const Cell& cell) { extended.set(moved(cell, corner), grid->at(cell)); });
  return extended;
}

}  // namespace

LidarRecording::LidarRecording(const Map& map, bool is_map_unknown)
    : is_map_unknown_(is_map_unknown), scale_(comfort_margin(map.frame())) {
  if (!is_map_unknown) last_grid_ = map.grid();
}

void LidarRecording::add_update(const LidarUpdate& update) {
  if (!samples_.empty() && update.state.time - samples_.back().time < min_period_fraction * period_)
    return;
  const double tolerance = outline_tolerance * scale_;
  ScanOutline scan;
  if (!update.scan.ranges.empty()) scan = make_scan_outline(update.scan, scale_);
  scan.boundary = simplify(scan.boundary, tolerance);
  for (Path& surface : scan.surfaces) surface = simplify(surface, tolerance);
  std::vector<CellRun> changes = extract_changes(update.navigator.get_map().grid());
  samples_.push_back({update.state.time, std::move(scan), update.control.tracks,
                      simplify(positions(update.navigator.route()), tolerance),
                      update.control.status, std::move(changes)});
  if (samples_.size() > max_samples) drop_alternate_samples();
}

std::vector<LidarRecording::CellRun> LidarRecording::extract_changes(const Grid& grid) {
  if (samples_.empty()) cell_frame_ = grid.frame();
  if (!last_grid_ || last_grid_->shape() != grid.shape())
    last_grid_ = extend_grid(last_grid_, grid);
  BitGrid changed = grid.occupied();
  changed ^= last_grid_->occupied();
  BitGrid discovered = grid.unknown();
  discovered ^= last_grid_->unknown();
  changed |= discovered;
  last_grid_ = grid;

  const Cell corner = locate_first_cell(grid, cell_frame_);
  std::vector<CellRun> runs;
  changed.for_each_set([&](const Cell& grid_cell) {
    const Cell cell = moved(grid_cell, corner);
    const bool is_occupied = grid.occupied().at(grid_cell);
    changed_box_ = changed_box_.value_or(Box{cell, cell}).including(cell);
    if (runs.empty() || runs.back().is_occupied != is_occupied ||
        moved(runs.back().first, Cell{runs.back().length, 0, 0}) != cell)
      runs.push_back({cell, 0, is_occupied});
    ++runs.back().length;
  });
  return runs;
}

void LidarRecording::drop_alternate_samples() {
  static_assert(max_samples % 2 == 0, "the last sample must be retained");
  for (std::size_t i = 2; i < samples_.size(); i += 2) {
    samples_[i].map_changes.insert_range(samples_[i].map_changes.begin(),
                                         samples_[i - 1].map_changes);
    samples_[i / 2] = std::move(samples_[i]);
  }
  samples_.resize(samples_.size() / 2 + 1);
  period_ *= 2;
}

}  // namespace clearway
