#include "cli/view/paint.hpp"

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/io/records.hpp"

namespace clearway::cli::view {
namespace {

/// In cells: just over half a cell's diagonal, so that the thinnest stroke has no diagonal gap.
constexpr double min_brush_radius = 0.71;
/// In cells. Strokes are rasterised in segments of max(this, brush width), to keep bounding boxes
/// tight.
constexpr double min_segment_length = 16;

/// The bounding box of `points`, grown by `margin` and not clipped to the map.
Box compute_bounding_box(const Path& points, double margin) {
  const auto corner = [&](const Point& point, double side) {
    return Cell{static_cast<int>(std::lround(point[0] + side * margin)),
                static_cast<int>(std::lround(point[1] + side * margin)), 0};
  };
  Box box = Box::spanning(corner(points[0], -1), corner(points[0], 1));
  for (const Point& point : points)
    box = box.including(corner(point, -1)).including(corner(point, 1));
  return box;
}

}  // namespace

struct Paint::Stroke {
  CellValue value = 0;
  Path points;
  std::optional<double> radius;

  explicit Stroke(const Value& stroke) {
    const std::string tool = stroke.at("tool").text("a stroke's tool");
    if (tool == get_layer_name(Layer::costs)) {
      const std::int64_t cost = stroke.at("cost").integer("a stroke's cost");
      if (cost < 1 || cost >= keepout_value)
        throw Error("a stroke's cost is " + std::to_string(cost) + ", but must be from 1 to 99");
      value = static_cast<CellValue>(cost);
    } else if (tool == get_layer_name(Layer::keepout) || tool == get_layer_name(Layer::obstacles)) {
      value = tool == get_layer_name(Layer::keepout) ? keepout_value : obstacle_value;
    } else if (tool != "erase") {
      throw Error("there is no tool " + in_quotes(tool));
    }
    if (const Value* field = stroke.find("radius"))
      radius = std::max(field->number("a stroke's radius"), min_brush_radius);
    for (const Value& point : stroke.at("points").list("a stroke's points"))
      points.push_back(point_from(point, 2, "a stroke's point"));
    const auto is_out_of_range = [&](const Point& point) {
      return norm(point) + radius.value_or(0) > 4.0 * limits::max_side;
    };
    if (points.empty() || std::any_of(points.begin(), points.end(), is_out_of_range))
      throw Error("a stroke must have points, and stay near the map");
  }
  [[nodiscard]] Box box() const { return compute_bounding_box(points, radius.value_or(0)); }
};

const char* Paint::get_layer_name(Layer layer) {
  return std::array{"obstacles", "keepout", "costs"}.at(static_cast<std::size_t>(layer));
}

Paint::Layer Paint::get_layer(CellValue value) {
  return value == obstacle_value  ? Layer::obstacles
         : value == keepout_value ? Layer::keepout
                                  : Layer::costs;
}

Paint::Paint(const Shape& shape, const List& strokes, const Cancellation& cancellation)
    : plane_(shape.size(0), shape.size(1)) {
  std::vector<Stroke> on_map;
  for (const Value& field : strokes) {
    Stroke stroke(field);
    if (!stroke.box().meets(plane_.box())) continue;
    const Box box = stroke.box().within(plane_.box());
    bounds_ = on_map.empty() ? box : bounds_.including(box.low).including(box.high);
    on_map.push_back(std::move(stroke));
  }
  values_.resize(bounds_.cells());
  for (const Stroke& stroke : on_map) draw(stroke, cancellation);
  for (const CellValue value : values_) {
    if (value != 0) is_used_.at(static_cast<std::size_t>(get_layer(value))) = true;
  }
}

std::size_t Paint::get_index(const Cell& cell) const {
  return static_cast<std::size_t>(cell[1] - bounds_.low[1]) * bounds_.extent(0) + cell[0] -
         bounds_.low[0];
}

void Paint::draw(const Stroke& stroke, const Cancellation& cancellation) {
  cancellation.check();
  if (!stroke.radius) {
    stroke.box().within(bounds_).for_each(
        [&](const Cell& cell) { values_[get_index(cell)] = stroke.value; });
    return;
  }
  const double radius = *stroke.radius;
  for (std::size_t i = 0; i < stroke.points.size(); ++i) {
    const Point& from = stroke.points[i == 0 ? 0 : i - 1];
    const Point& to = stroke.points[i];
    Point last = from;
    for (const Point& next : subdivide({from, to}, std::max(2 * radius, min_segment_length))) {
      cancellation.check();
      compute_bounding_box({last, next}, radius).within(bounds_).for_each([&](const Cell& cell) {
        if (distance(centre(cell), nearest_on_segment(centre(cell), from, to)) <= radius)
          values_[get_index(cell)] = stroke.value;
      });
      last = next;
    }
  }
}

template <typename Visit>
void Paint::for_each_painted(Layer layer, int layer_count, Visit visit) const {
  if (!has(layer)) return;
  bounds_.for_each([&](const Cell& cell) {
    const CellValue value = values_[get_index(cell)];
    if (value == 0 || get_layer(value) != layer) return;
    for (int z = 0; z < layer_count; ++z) visit(Cell{cell[0], cell[1], z}, value);
  });
}

CostGrid Paint::make_cost_grid(const Shape& shape) const {
  if (!has(Layer::costs)) return {};
  std::vector<CostGrid::Value> values(shape.cells());
  for_each_painted(Layer::costs, shape.size(2), [&](const Cell& cell, CellValue value) {
    values[shape.index(cell)] = CostGrid::value_of(value / 100.0);
  });
  return {shape, std::move(values)};
}

Grid Paint::apply_to(Grid grid) const {
  const Shape shape = grid.shape();
  for_each_painted(Layer::obstacles, shape.size(2),
                   [&](const Cell& cell, CellValue) { grid.set(cell, Occupancy::occupied); });
  if (has(Layer::keepout)) {
    BitGrid zones = grid.masked_out().value_or(BitGrid(shape));
    for_each_painted(Layer::keepout, shape.size(2),
                     [&](const Cell& cell, CellValue) { zones.set(cell, true); });
    grid.set_keepout(std::move(zones));
  }
  grid.set_costs(grid.costs().merged(make_cost_grid(shape)));
  return grid;
}

Grid Paint::make_mask(Layer layer, const Frame& frame) const {
  Grid mask(plane_, frame);
  if (layer == Layer::costs) {
    mask.set_costs(make_cost_grid(plane_));
  } else {
    for_each_painted(layer, 1,
                     [&](const Cell& cell, CellValue) { mask.set(cell, Occupancy::occupied); });
  }
  return mask;
}

}  // namespace clearway::cli::view
