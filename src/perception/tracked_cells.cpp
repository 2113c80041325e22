#include "perception/tracked_cells.hpp"

#include "perception/tuning.hpp"

namespace clearway::perception {

std::vector<Cell> find_swept_cells(const Map& map, std::span<const TrackedObstacle> tracks,
                                   double scale) {
  constexpr auto& config = tuning::tracked_cells;
  const Grid& grid = map.grid();
  std::vector<Cell> cells;
  for (const TrackedObstacle& track : tracks) {
    const Point from = grid.to_cells(moved(track.position, track.velocity, -config.trail_time));
    const Point to = grid.to_cells(moved(track.position, track.velocity, config.lead_time));
    const double radius = map.frame().length_to_cells(track.radius + config.margin * scale) + 1;
    const Box bounds = Box::spanning(map.shape().nearest_cell(from), map.shape().nearest_cell(to));
    const double margin =
        std::min<double>(radius + 1, std::max(map.shape().size(0), map.shape().size(1)));
    grid.occupied().all_set_in(
        map.shape().grown(bounds, static_cast<int>(margin)), [&](const Cell& cell) {
          if (distance(centre(cell), nearest_on_segment(centre(cell), from, to)) <= radius)
            cells.push_back(cell);
          return true;
        });
  }
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  return cells;
}

std::vector<Cell> find_isolated_cells(const std::vector<Cell>& cells, const Grid& grid) {
  std::vector<bool> is_connected(cells.size());
  std::vector<std::size_t> open;
  const auto mark_connected = [&](std::size_t i) {
    if (!is_connected[i]) open.push_back(i);
    is_connected[i] = true;
  };
  // Calls `visit` with each occupied neighbour's index in `cells`, or cells.size() if it is absent.
  const auto for_each_neighbour = [&](std::size_t i, auto visit) {
    grid.occupied().all_set_in(grid.shape().grown({cells[i], cells[i]}, 1), [&](const Cell& next) {
      const auto found = std::ranges::lower_bound(cells, next);
      visit(found != cells.end() && *found == next ? static_cast<std::size_t>(found - cells.begin())
                                                   : cells.size());
      return true;
    });
  };
  for (std::size_t i = 0; i < cells.size(); ++i) {
    for_each_neighbour(i, [&](std::size_t next) {
      if (next == cells.size()) mark_connected(i);
    });
  }
  while (!open.empty()) {
    const std::size_t i = open.back();
    open.pop_back();
    for_each_neighbour(i, [&](std::size_t next) {
      if (next < cells.size()) mark_connected(next);
    });
  }
  std::vector<Cell> isolated_cells;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (!is_connected[i]) isolated_cells.push_back(cells[i]);
  }
  return isolated_cells;
}

Map clear_cells(const Map& map, std::span<const Cell> cells, const Cancellation& cancellation) {
  if (cells.empty()) return map;
  std::vector<CellChange> changes;
  changes.reserve(cells.size());
  for (const Cell& cell : cells) changes.push_back({cell, Occupancy::free});
  return map.updated(changes, cancellation);
}

Map TrackedCells::remove_tracked_cells(const Map& map, std::span<const TrackedObstacle> tracks,
                                       double scale) {
  std::vector<Cell> cells = find_isolated_cells(find_swept_cells(map, tracks, scale), map.grid());
  if (!cache_ || !cache_->input_map.is(map) || cache_->cells != cells) {
    Map result = clear_cells(map, cells);
    cache_ = {map, std::move(cells), std::move(result)};
  }
  return cache_->result;
}

}  // namespace clearway::perception
