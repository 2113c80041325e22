#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "clearway/geometry/frame.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/map/bit_grid.hpp"
#include "clearway/map/costs.hpp"
#include "clearway/map/speed_zones.hpp"
#include "clearway/map/zones.hpp"

namespace clearway {

enum class Occupancy : std::uint8_t { free = 0, occupied = 1, unknown = 2 };

struct CellCounts {
  std::size_t occupied = 0;
  std::size_t free = 0;
  std::size_t unknown = 0;
};

/// The free space above a point cloud's highest point. A Map adds as many layers as its robot needs
/// to reach MapOptions::max_z, or else `height`.
struct Sky {
  /// The first layer above all points.
  int first_layer = 0;
  /// The top of a crop, in cell coordinates.
  std::optional<double> height{};
  /// False if the crop removed points above `height`. The map then ends at `height`.
  bool is_open = true;

  bool operator==(const Sky&) const = default;
};

/// A 2D or 3D occupancy grid with its world frame. It stores two bits per cell; keep-out zones add
/// one, and soft costs and speed zones sixteen each.
class Grid {
 public:
  /// A grid whose cells are all free.
  explicit Grid(const Shape& shape = {}, const Frame& frame = {})
      : occupied_(shape), unknown_(shape), frame_(frame) {}
  /// `cells` has one entry per cell, x fastest.
  Grid(const Shape& shape, std::span<const Occupancy> cells, const Frame& frame = {});

  [[nodiscard]] const Shape& shape() const { return occupied_.shape(); }
  [[nodiscard]] int dims() const { return shape().dims(); }
  [[nodiscard]] const Frame& frame() const { return frame_; }
  void set_frame(const Frame& frame) { frame_ = frame; }

  /// Whether the space outside the grid is unknown, as it is for an OctoMap.
  [[nodiscard]] bool unknown_beyond() const { return unknown_beyond_; }
  void set_unknown_beyond(bool unknown) { unknown_beyond_ = unknown; }

  [[nodiscard]] const std::optional<Sky>& sky() const { return sky_; }
  void set_sky(const std::optional<Sky>& sky) { sky_ = sky; }
  [[nodiscard]] int sky_layers() const { return sky_ ? shape().size(2) - sky_->first_layer : 0; }
  /// Returns a 3D grid resized to `layers`. New layers are free, and copy the top layer's zones and
  /// costs.
  [[nodiscard]] Grid with_layers(int layers) const;

  /// Returns the part of a 2D grid within `box`, with all its layers and unchanged world
  /// coordinates.
  [[nodiscard]] Grid cropped(const Box& box) const;

  /// `cell` must lie in the grid.
  [[nodiscard]] Occupancy at(const Cell& cell) const {
    if (occupied_.at(cell)) return Occupancy::occupied;
    return unknown_.at(cell) ? Occupancy::unknown : Occupancy::free;
  }
  /// Throws Error when `cell` is outside.
  void set(const Cell& cell, Occupancy value);
  /// Sets the part of `box` that lies in the grid.
  void fill(const Box& box, Occupancy value);
  void set_row(std::size_t row, std::span<const Occupancy> cells);

  [[nodiscard]] const BitGrid& occupied() const { return occupied_; }
  [[nodiscard]] const BitGrid& unknown() const { return unknown_; }
  [[nodiscard]] CellCounts counts() const;

  /// The setters of the following layers throw Error if the layer's shape differs from the grid's.
  [[nodiscard]] const CostGrid& costs() const { return costs_; }
  void set_costs(CostGrid costs);
  /// Throws Error for a cell outside the grid, or a cost outside [0, 1].
  void change_costs(std::span<const CostChange> changes);
  [[nodiscard]] const SpeedZones& speeds() const { return speeds_; }
  void set_speeds(SpeedZones speeds);
  /// The site's zones, in metres.
  [[nodiscard]] const ZoneSet& zones() const { return zones_; }
  /// Replaces the zones. Like a mask, they stay on their cells when set_frame() moves the grid.
  /// Throws Error on a 3D grid.
  void set_zones(ZoneSet zones);
  /// The transform between cells and the zones' coordinates. It defaults to frame(), and is set for
  /// a map that was loaded in cells.
  [[nodiscard]] const Frame& zone_frame() const { return zone_frame_ ? *zone_frame_ : frame_; }
  void set_zone_frame(const Frame& frame);

  /// Cells that are blocked without a physical obstacle, so a robot that starts in one may leave
  /// it: masked_out(), and every cell that a blocked zone covers fully or partly.
  [[nodiscard]] const std::optional<BitGrid>& keepout() const { return keepout_; }
  /// The cells passed to set_keepout().
  [[nodiscard]] const std::optional<BitGrid>& masked_out() const {
    return zone_keepout_ ? masked_out_ : keepout_;
  }
  void set_keepout(std::optional<BitGrid> cells);
  /// Clears all keep-out cells, including those of blocked zones.
  void clear_keepout() { keepout_ = masked_out_ = zone_keepout_ = std::nullopt; }
  [[nodiscard]] bool keeps_out(const Cell& cell) const { return keepout_ && keepout_->at(cell); }
  /// keeps_out() for a position in world units.
  [[nodiscard]] bool keeps_out_at(const Point& world) const {
    return keeps_out(shape().nearest_cell(to_cells(world)));
  }
  /// Cells that are occupied only because they have a cost, as in a `scale` map, where the paper
  /// treats only 0 as free. Setting a cell's occupancy clears its flag.
  [[nodiscard]] const std::optional<BitGrid>& soft() const { return soft_; }
  /// Also marks `cells` as occupied.
  void set_soft(std::optional<BitGrid> cells);
  /// The unknown cells of a ROS map (grey 205) that its `free_thresh` alone would classify as free.
  [[nodiscard]] const std::optional<BitGrid>& grey_cells() const { return grey_cells_; }
  void set_grey_cells(BitGrid cells) { grey_cells_ = std::move(cells); }

  [[nodiscard]] Point to_world(const Point& cell) const { return frame_.to_world(cell, dims()); }
  [[nodiscard]] Point to_cells(const Point& world) const { return frame_.to_cells(world, dims()); }
  [[nodiscard]] Path to_world(Path path) const;
  [[nodiscard]] Path to_cells(Path path) const;
  /// Whether every waypoint of `world`, in world units, lies on the grid.
  [[nodiscard]] bool covers(const Path& world) const;
  [[nodiscard]] Pose pose_to_cells(const Pose& world) const {
    return frame_.pose_to_cells(world, dims());
  }
  [[nodiscard]] std::vector<Pose> poses_to_world(std::vector<Pose> poses) const {
    return frame_.poses_to_world(std::move(poses), dims());
  }

  bool operator==(const Grid&) const = default;

 private:
  BitGrid occupied_;
  BitGrid unknown_;
  CostGrid costs_;
  SpeedZones speeds_;
  ZoneSet zones_;
  std::optional<Frame> zone_frame_;
  std::optional<BitGrid> keepout_;
  /// The two components of `keepout_`. They are set only if a zone blocks any cell.
  std::optional<BitGrid> masked_out_;
  std::optional<BitGrid> zone_keepout_;
  std::optional<BitGrid> soft_;
  std::optional<BitGrid> grey_cells_;
  Frame frame_;
  bool unknown_beyond_ = false;
  std::optional<Sky> sky_;
};

}  // namespace clearway
