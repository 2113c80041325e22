#include "clearway/map/grid.hpp"

#include <bit>
#include <cstring>
#include <format>
#include <utility>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "map/zone_geometry.hpp"

namespace clearway {
namespace {

/// Gathers the lowest bit of each of eight bytes into one byte.
std::uint64_t pack_low_bits(std::uint64_t bytes) {
  static_assert(std::endian::native == std::endian::little);
  return ((bytes & 0x0101010101010101) * 0x0102040810204080) >> 56;
}

void check_inside(const Shape& shape, const Cell& cell) {
  if (shape.contains(cell)) return;
  throw Error("cell " + short_text(centre(cell), cell[2] == 0 ? shape.dims() : 3) +
              " is outside the map, whose last cell is " +
              short_text(centre(shape.box().high), shape.dims()));
}

/// Returns `cells`, or nullopt if no cell is set.
std::optional<BitGrid> make_optional_layer(std::optional<BitGrid> cells, const Shape& shape) {
  if (cells && cells->shape() != shape)
    throw Error(std::format("the layer has {} cells, but must have the map's size ({})",
                            to_string(cells->shape()), to_string(shape)));
  return cells && cells->any() ? std::move(cells) : std::nullopt;
}

}  // namespace

Grid::Grid(const Shape& shape, std::span<const Occupancy> cells, const Frame& frame)
    : Grid(shape, frame) {
  if (cells.size() != shape.cells()) {
    throw Error(
        std::format("cells has {} values, but the grid has {} cells", cells.size(), shape.cells()));
  }
  const std::size_t width = shape.size(0);
  for (std::size_t row = 0; row < shape.rows(); ++row) {
    set_row(row, cells.subspan(row * width, width));
  }
}

void Grid::set(const Cell& cell, Occupancy value) {
  check_inside(shape(), cell);
  occupied_.set(cell, value == Occupancy::occupied);
  unknown_.set(cell, value == Occupancy::unknown);
  if (soft_) soft_->set(cell, false);
}

void Grid::fill(const Box& box, Occupancy value) {
  const Box inside = shape().grown(box, 0);
  if (inside.extent(0) < 1) return;
  for (int z = inside.low[2]; z <= inside.high[2]; ++z) {
    for (int y = inside.low[1]; y <= inside.high[1]; ++y) {
      const std::size_t row = shape().row({0, y, z});
      occupied_.set_run(row, inside.low[0], inside.high[0], value == Occupancy::occupied);
      unknown_.set_run(row, inside.low[0], inside.high[0], value == Occupancy::unknown);
      if (soft_) soft_->set_run(row, inside.low[0], inside.high[0], false);
    }
  }
}

void Grid::set_row(std::size_t row, std::span<const Occupancy> cells) {
  if (row >= shape().rows() || cells.size() != static_cast<std::size_t>(shape().size(0))) {
    throw Error(std::format("row {} has {} cells, but the grid has {} rows of {} cells", row,
                            cells.size(), shape().rows(), shape().size(0)));
  }
  for (std::size_t first = 0; first < cells.size(); first += 64) {
    std::array<std::uint64_t, 8> bytes{};
    if (first + 64 <= cells.size()) {
      std::memcpy(bytes.data(), &cells[first], 64);
    } else {
      std::memcpy(bytes.data(), &cells[first], cells.size() - first);
    }
    std::uint64_t occupied = 0;
    std::uint64_t unknown = 0;
    for (int i = 0; i < 8; ++i) {
      occupied |= pack_low_bits(bytes[i]) << (8 * i);
      unknown |= pack_low_bits(bytes[i] >> 1) << (8 * i);
    }
    occupied_.row(row)[first / 64] = occupied;
    unknown_.row(row)[first / 64] = unknown & ~occupied;
    if (soft_) soft_->row(row)[first / 64] = 0;
  }
}

Grid Grid::with_layers(int layers) const {
  if (dims() != 3) throw Error("with_layers requires a 3D map, but this map is 2D");
  const Shape& old_shape = shape();
  Grid grid(Shape(old_shape.size(0), old_shape.size(1), layers), frame_);
  const std::size_t rows = grid.shape().rows();
  const std::size_t top_layer_row = old_shape.rows() - old_shape.size(1);
  const auto get_source_row = [&](std::size_t row) {
    return row < top_layer_row ? row : top_layer_row + row % old_shape.size(1);
  };
  const auto copy_layer = [&](const BitGrid& cells, std::size_t count) {
    BitGrid copy(grid.shape());
    for (std::size_t row = 0; row < std::min(count, rows); ++row)
      std::copy_n(cells.row(get_source_row(row)), cells.row_words(), copy.row(row));
    return copy;
  };
  grid.occupied_ = copy_layer(occupied_, old_shape.rows());
  grid.unknown_ = copy_layer(unknown_, old_shape.rows());
  if (soft_) grid.set_soft(copy_layer(*soft_, old_shape.rows()));
  if (keepout_) grid.set_keepout(copy_layer(*keepout_, rows));
  const auto extend_layer = [&](const CostGrid& layer) {
    if (layer.empty()) return layer;
    std::vector<CostGrid::Value> values;
    for (std::size_t row = 0; row < rows; ++row)
      values.insert(values.end(), layer.row(get_source_row(row)),
                    layer.row(get_source_row(row)) + old_shape.size(0));
    return CostGrid(grid.shape(), std::move(values));
  };
  grid.costs_ = extend_layer(costs_);
  grid.speeds_ = {extend_layer(speeds_.numbers()), speeds_.limits()};
  grid.unknown_beyond_ = unknown_beyond_;
  grid.sky_ = sky_;
  return grid;
}

void Grid::set_costs(CostGrid costs) {
  if (!costs.empty() && costs.shape() != shape())
    throw Error(std::format("costs has {} cells, but must have the map's size ({})",
                            to_string(costs.shape()), to_string(shape())));
  costs_ = std::move(costs);
}

void Grid::set_speeds(SpeedZones speeds) {
  if (!speeds.empty() && speeds.numbers().shape() != shape())
    throw Error(std::format("speeds has {} cells, but must have the map's size ({})",
                            to_string(speeds.numbers().shape()), to_string(shape())));
  speeds_ = std::move(speeds);
}

void Grid::change_costs(std::span<const CostChange> changes) {
  std::vector<CostGrid::Value> values = costs_.values(shape());
  for (const CostChange& change : changes) {
    check_inside(shape(), change.cell);
    values[shape().index(change.cell)] = CostGrid::value_of(change.cost);
  }
  costs_ = CostGrid(shape(), std::move(values));
}

void Grid::set_keepout(std::optional<BitGrid> cells) {
  keepout_ = make_optional_layer(std::move(cells), shape());
  masked_out_.reset();
  if (!zone_keepout_) return;
  masked_out_ = std::exchange(keepout_, zone_keepout_);
  if (keepout_ && masked_out_) *keepout_ |= *masked_out_;
}

void Grid::set_zone_frame(const Frame& frame) {
  zone_frame_ = frame;
  if (!zones_.empty()) set_zones(zones_);
}

void Grid::set_zones(ZoneSet zones) {
  if (dims() != 2 && !zones.empty()) throw Error("zones need a 2D map; slice this one first");
  std::optional<BitGrid> masked = masked_out();
  zones_ = std::move(zones);
  if (!zones_.empty()) zone_frame_ = zone_frame();
  zone_keepout_.reset();
  if (zones_.has(ZoneKind::blocked))
    zone_keepout_ = make_optional_layer(rasterise_blocked_zones(*this), shape());
  set_keepout(std::move(masked));
}

void Grid::set_soft(std::optional<BitGrid> cells) {
  soft_ = make_optional_layer(std::move(cells), shape());
  if (!soft_) return;
  occupied_ |= *soft_;
  unknown_ |= *soft_;
  unknown_ ^= *soft_;
}

CellCounts Grid::counts() const {
  const std::size_t occupied = occupied_.count();
  const std::size_t unknown = unknown_.count();
  return {occupied, shape().cells() - occupied - unknown, unknown};
}

Path Grid::to_world(Path path) const {
  for (Point& point : path) point = to_world(point);
  return path;
}

Grid Grid::cropped(const Box& box) const {
  if (dims() != 2 || !shape().contains(box.low) || !shape().contains(box.high) ||
      box.extent(0) < 1 || box.extent(1) < 1)
    throw Error(
        std::format("the crop box is {} to {}, but must be non-empty and within a 2D grid; the "
                    "grid has {} cells",
                    short_text(centre(box.low), dims()), short_text(centre(box.high), dims()),
                    to_string(shape())));
  Grid window(shape().of(box), frame_.from_cell(box.low));
  window.occupied_ = occupied_.cropped(box);
  window.unknown_ = unknown_.cropped(box);
  if (keepout_) window.keepout_ = keepout_->cropped(box);
  if (masked_out_) window.masked_out_ = masked_out_->cropped(box);
  if (zone_keepout_) window.zone_keepout_ = zone_keepout_->cropped(box);
  window.zones_ = zones_;
  if (zone_frame_) window.zone_frame_ = zone_frame_->from_cell(box.low);
  if (soft_) window.soft_ = soft_->cropped(box);
  window.unknown_beyond_ = unknown_beyond_;
  const auto crop_layer = [&](const CostGrid& layer) {
    if (layer.empty()) return layer;
    std::vector<CostGrid::Value> values;
    values.reserve(window.shape().cells());
    for (int y = box.low[1]; y <= box.high[1]; ++y)
      values.insert(values.end(), layer.row(y) + box.low[0], layer.row(y) + box.high[0] + 1);
    return CostGrid(window.shape(), std::move(values));
  };
  window.costs_ = crop_layer(costs_);
  window.speeds_ = {crop_layer(speeds_.numbers()), speeds_.limits()};
  return window;
}

Path Grid::to_cells(Path path) const {
  for (Point& point : path) point = to_cells(point);
  return path;
}

bool Grid::covers(const Path& world) const {
  return std::ranges::all_of(world,
                             [&](const Point& point) { return shape().covers(to_cells(point)); });
}

}  // namespace clearway
