#pragma once

#include <optional>

#include "clearway_nav2/soft_costs.hpp"

namespace clearway_nav2 {

/// The cells besides obstacles that the robot's centre must not enter.
enum class ForbiddenCells : std::uint8_t { none, inscribed, inscribed_and_unknown };

/// The options for converting a costmap to a Map. By default, only lethal cells have any effect.
struct CostmapInterpretation {
  /// The kinematics only; the footprint comes from the costmap.
  clearway::Vehicle steering{};
  clearway::Border border = clearway::Border::open;
  ForbiddenCells forbidden = ForbiddenCells::none;
  /// The soft cost of unknown cells, in [0, 1].
  double unknown_cost = 0;
  /// Whether to extract soft costs, which only `pilot` uses.
  bool reads_soft_costs = false;
  /// In the costmap's frame.
  clearway::ZoneSet zones{};

  bool operator==(const CostmapInterpretation&) const = default;
};

/// Tracks a costmap between calls, and updates a Map incrementally where it changed or rolled.
class CostmapTracker {
 public:
  /// Copies the changed rows of `costmap`; fast enough to run under the costmap's lock.
  void observe(const CostmapView& costmap);

  /// Returns the map as last observed. Lethal cells are its obstacles.
  const clearway::Map& update_map(const CostmapInterpretation& interpretation,
                                  const clearway::Cancellation& cancellation);

  /// Returns a tracker that has observed only the cells in `box`.
  [[nodiscard]] CostmapTracker crop(const clearway::Box& box) const;

  [[nodiscard]] const clearway::Shape& shape() const { return shape_; }
  [[nodiscard]] const clearway::Frame& frame() const { return frame_; }
  [[nodiscard]] const clearway::Path& footprint() const { return footprint_; }
  /// The number of cells in the rows that have changed since the last update_map().
  [[nodiscard]] std::int64_t stale_cell_count() const {
    return std::int64_t{stale_row_end_ - stale_row_begin_} * shape_.size(0);
  }
  /// The number of full rebuilds of the map, as opposed to incremental updates.
  [[nodiscard]] std::size_t rebuild_count() const { return rebuild_count_; }

 private:
  [[nodiscard]] std::span<const std::uint8_t> row(int y) const {
    return std::span(costs_).subspan(shape_.index({0, y, 0}), shape_.size(0));
  }
  [[nodiscard]] clearway::MapOptions make_map_options(
      const CostmapInterpretation& interpretation) const;
  void write_stale_rows(clearway::Grid& grid) const;
  [[nodiscard]] clearway::Map update_occupancy(const clearway::MapOptions& options,
                                               const clearway::Cancellation& cancellation);
  [[nodiscard]] clearway::Map update_soft_costs(const clearway::Map& map,
                                                const clearway::Cancellation& cancellation) const;
  [[nodiscard]] clearway::BitGrid find_forbidden_cells(
      const clearway::Map& map, const clearway::Cancellation& cancellation) const;
  void mark_all_stale() {
    stale_row_begin_ = 0;
    stale_row_end_ = shape_.size(1);
  }

  std::vector<std::uint8_t> costs_;
  clearway::Shape shape_;
  clearway::Frame frame_;
  double robot_radius_ = 0;
  clearway::Path footprint_;
  std::vector<Inflation> inflation_;
  SoftCosts soft_costs_{{}, 1};

  CostmapInterpretation interpretation_;
  std::optional<clearway::Map> map_;
  /// The rows in which `map_` may not match `costs_`.
  int stale_row_begin_ = 0;
  int stale_row_end_ = 0;
  std::size_t rebuild_count_ = 0;
};

}  // namespace clearway_nav2
