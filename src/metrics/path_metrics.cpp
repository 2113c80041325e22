#include "metrics/path_metrics.hpp"

#include <numbers>

#include "base/infinity.hpp"
#include "clearway/base/text.hpp"
#include "clearway/geometry/path.hpp"
#include "clearway/map/grid_messages.hpp"
#include "cost/cost_model.hpp"
#include "map/height_limits.hpp"
#include "map/zone_field.hpp"
#include "map/zone_geometry.hpp"

namespace clearway {
namespace {

double sum_turning_degrees(const Path& path) {
  double degrees = 0;
  for (std::size_t i = 2; i < path.size(); ++i) {
    degrees += angle_degrees(offset(path[i - 2], path[i - 1]), offset(path[i - 1], path[i]));
  }
  return degrees;
}

double compute_jerk_per_length(const Path& path) {
  const double total = length(path);
  if (path.size() < 3 || total < 3) return 0;
  const Path points = resample(path, static_cast<std::size_t>(std::min(total + 1e-6, 4e6)));
  double sum = 0;
  for (std::size_t i = 3; i < points.size(); ++i) {
    sum += norm(moved(offset(points[i - 3], points[i]), offset(points[i - 2], points[i - 1]), -3));
  }
  return sum / total;
}

double compute_max_curvature(const Path& path) {
  // In cells. Over a shorter span, the vertices of a sampled arc would count as corners.
  constexpr double span = 2;
  const std::vector<double> arc_lengths = lengths_along(path);
  const auto position_at = [&](double arc_length) {
    const std::size_t end =
        std::upper_bound(arc_lengths.begin() + 1, arc_lengths.end() - 1, arc_length) -
        arc_lengths.begin();
    return moved(path[end - 1], unit(offset(path[end - 1], path[end])),
                 arc_length - arc_lengths[end - 1]);
  };
  double degrees = 0;
  for (std::size_t i = 1; i + 1 < path.size(); ++i) {
    degrees = std::max(degrees, angle_degrees(offset(position_at(arc_lengths[i] - span), path[i]),
                                              offset(path[i], position_at(arc_lengths[i] + span))));
  }
  return degrees * std::numbers::pi / 180 / span;
}

/// The last point inside the map on the segment from `from`, which is inside, to `to`.
Point clip_to_map(const Shape& shape, const Point& from, const Point& to) {
  double fraction = 1;
  for (int axis = 0; axis < shape.dims(); ++axis) {
    const double border = std::clamp(to[axis], -0.5, shape.size(axis) - 0.5);
    if (border != to[axis] && to[axis] != from[axis]) {
      fraction = std::min(fraction, std::max((border - from[axis]) / (to[axis] - from[axis]), 0.0));
    }
  }
  return between(from, to, fraction);
}

/// On a cell boundary the closed rule touches both sides, so the minimum clearance applies. Corner
/// cutting touches neither, but must not pass between two blocked cells, so the maximum applies.
Cell select_touched_cell(const ClearanceField& field, TouchRule rule, const Box& cells) {
  Cell selected = cells.low;
  cells.for_each([&](const Cell& cell) {
    if (rule == TouchRule::closed ? field.at(cell) < field.at(selected)
                                  : field.at(cell) > field.at(selected))
      selected = cell;
  });
  return selected;
}

/// Accumulates clearance along a path, in cells.
class ClearanceProfile {
 public:
  ClearanceProfile(const Map& map, double danger_radius, const CostModel& model,
                   const Cancellation& cancellation)
      : map_(map),
        field_(map.clearance()),
        costs_(map.costs(cancellation)),
        zones_(map.zone_field(cancellation)),
        danger_(level_at_least(danger_radius)),
        model_(model) {}

  void add_segment(const Point& from, const Point& to) {
    const double segment_length = distance(from, to);
    for_each_touch(map_.shape(), from, to, map_.options().touch_rule, [&](const Touch& touch) {
      const Cell cell = select_touched_cell(field_, map_.options().touch_rule, touch.cells);
      const Level level = field_.at(cell);
      if (level < min_level || !tightest) {
        min_level = level;
        tightest = nearest_on_segment(centre(cell), from, to);
      }
      if (level < map_.min_level() && !first_collision)
        first_collision = {between(from, to, touch.from), cell};
      const double weight = (touch.to - touch.from) * segment_length;
      exposure += weight * model_.band.exposure(clearance_of(level));
      SpeedLimit limit = map_.grid().speeds().at(cell);
      if (zones_ != nullptr)
        limit.speed = std::min(limit.speed, zones_->at(cell).max_speed * map_.resolution());
      delay +=
          weight * std::max(model_.zone_delay(limit), model_.proximity_delay(clearance_of(level)));
      soft_cost += weight * costs_.at(cell);
      if (weight > 0 && level != infinite_level) {
        // West's weighted update, which does not cancel as a sum of squares would.
        const double change = clearance_of(level) - mean;
        total += weight;
        mean += change * weight / total;
        squared_deviation += weight * change * (clearance_of(level) - mean);
        if (level < danger_) danger_length += weight;
      }
      return true;
    });
  }

  Level min_level = infinite_level;
  std::optional<Point> tightest;
  std::optional<std::pair<Point, Cell>> first_collision;
  double total = 0;
  double mean = 0;
  double squared_deviation = 0;
  double danger_length = 0;
  double exposure = 0;
  double soft_cost = 0;
  double delay = 0;

 private:
  const Map& map_;
  const ClearanceField& field_;
  const CostGrid& costs_;
  const ZoneField* zones_;
  Level danger_;
  CostModel model_;
};

/// The index of the first segment of `path` that contains `position`.
std::size_t find_segment(const Path& path, const Point& position) {
  for (std::size_t i = 1; i < path.size(); ++i) {
    if (distance(position, nearest_on_segment(position, path[i - 1], path[i])) < 1e-4) return i - 1;
  }
  return 0;
}

std::string describe_collision(const Map& map, const Cell& cell) {
  const Grid& grid = map.grid();
  const Zone* zone =
      find_nearest_blocked_zone(grid, centre(cell), clearance_of(map.clearance().at(cell)) + 1);
  if (grid.keeps_out(cell)) return "enters " + (zone != nullptr ? zone->name() : "a keep-out zone");
  if (map.blocked().at(cell)) {
    return grid.at(cell) == Occupancy::unknown ? "collides with unknown space"
                                               : "collides with an obstacle";
  }
  if (map.forbids(cell)) return "enters a forbidden cell";
  return "collides: it comes within " +
         format_distance(grid, clearance_of(map.clearance().at(cell))) + " of " +
         (zone != nullptr ? zone->name() : "an obstacle") + ", inside the robot radius,";
}

}  // namespace

std::vector<double> sample_min_clearance(const Map& map, const Path& path,
                                         std::size_t segment_count) {
  const Path line = corners(path);
  const std::vector<double> arc_lengths = lengths_along(line);
  const ClearanceField& field = map.clearance();
  const TouchRule rule = map.options().touch_rule;
  std::vector<double> min_clearances(segment_count, infinity);
  for (std::size_t i = 0; i < line.size(); ++i) {
    const std::size_t next = std::min(i + 1, line.size() - 1);
    const auto update_minimum = [&](double from, double to, double clearance) {
      const auto index_at = [&](double fraction) {
        const double arc_length =
            std::lerp(arc_lengths[i], arc_lengths[next], fraction) / arc_lengths.back();
        return std::min(static_cast<std::size_t>(arc_length * static_cast<double>(segment_count)),
                        segment_count - 1);
      };
      const std::size_t last = arc_lengths.back() > 0 ? index_at(to) : segment_count - 1;
      for (std::size_t index = arc_lengths.back() > 0 ? index_at(from) : 0; index <= last; ++index)
        min_clearances[index] = std::min(min_clearances[index], clearance);
      return true;
    };
    if (!map.shape().covers(line[i]) || !map.shape().covers(line[next])) {
      update_minimum(0, 1, 0);
      continue;
    }
    for_each_touch(map.shape(), line[i], line[next], rule, [&](const Touch& touch) {
      const Level level = field.at(select_touched_cell(field, rule, touch.cells));
      return update_minimum(touch.from, touch.to, clearance_of(level) * map.resolution());
    });
  }
  return min_clearances;
}

Score measure_path(const Map& map, const Path& path, const ScoreOptions& options,
                   const Cancellation& cancellation) {
  const Grid& grid = map.grid();
  const double resolution = map.resolution();
  const Path line = corners(path);
  const double danger = options.danger_radius.value_or(grid.frame().in_cells() ? 2 : 0.1);
  Score score;
  const auto record_collision = [&](const Point& position, const std::string& description,
                                    Notice detail) {
    if (score.collision) return;
    const std::size_t segment = find_segment(path, position);
    const std::string location = path.size() < 2
                                     ? ""
                                     : ", between waypoints " + std::to_string(segment + 1) +
                                           " and " + std::to_string(segment + 2);
    detail.fact = "the path " + description + " at " +
                  short_text(grid.to_world(position), grid.dims()) + location +
                  (detail.fact.empty() ? "" : ": ") + detail.fact;
    score.collision = {grid.to_world(position), segment, detail.text(), detail};
  };

  CostModel model{ComfortBand::of(map, options.comfort)};
  model.set_time_terms(options.limits, map.frame());
  ClearanceProfile profile(map, danger / resolution, model, cancellation);
  for (std::size_t i = 0; i == 0 || i + 1 < line.size(); ++i) {
    cancellation.check();
    const Point& from = line[i];
    const Point& to = line[std::min(i + 1, line.size() - 1)];
    const bool starts_inside = map.shape().covers(from);
    const bool stays_inside = starts_inside && map.shape().covers(to);
    const Point end = stays_inside ? to : starts_inside ? clip_to_map(map.shape(), from, to) : from;
    if (starts_inside) profile.add_segment(from, end);
    if (profile.first_collision && !score.collision)
      record_collision(profile.first_collision->first,
                       describe_collision(map, profile.first_collision->second), {});
    for (const Point& position : {from, end}) {
      if (const std::string beyond = describe_height_violation(map, position); !beyond.empty())
        record_collision(position, "is " + beyond, {});
    }
    if (!stays_inside) {
      record_collision(end, "leaves the map",
                       describe_outside(grid, grid.to_world(starts_inside ? to : from)));
      profile.min_level = 0;
      profile.tightest = end;
      break;
    }
  }

  score.length = length(line) * resolution;
  score.min_clearance = clearance_of(profile.min_level) * resolution;
  score.tightest = grid.to_world(profile.tightest.value_or(line.front()));
  score.mean_clearance = profile.total > 0 ? profile.mean * resolution : score.min_clearance;
  score.clearance_variance =
      profile.total > 0 ? profile.squared_deviation / profile.total * resolution * resolution : 0;
  score.danger_length = profile.danger_length * resolution;
  score.exposure = profile.exposure * resolution;
  score.soft_cost = profile.soft_cost * resolution;
  score.delay = profile.delay * resolution;
  score.cost = model.total({score.length, score.exposure, score.soft_cost, score.delay});
  score.comfort = options.comfort.value_or(default_comfort(map));
  score.max_curvature = compute_max_curvature(line) / resolution;
  score.turning_deg = sum_turning_degrees(line);
  score.jerk_per_metre = compute_jerk_per_length(line);
  score.waypoints = simplify(line, options.simplify_tolerance).size();
  return score;
}

}  // namespace clearway
