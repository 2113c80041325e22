#include "io/ground/ground.hpp"

#include <functional>

#include <tuple>
#include <utility>

#include "io/ground/classification.hpp"
#include "io/ground/facet_model.hpp"
#include "io/ground/segmentation.hpp"

namespace clearway::ground {
namespace {

/// The median window grows until it has `min_median_columns`, up to `max_median_radius` metres.
constexpr std::size_t min_median_columns = 7;
constexpr double max_median_radius = 0.8;

Continuity make_continuity(const Sites& sites, double max_step) {
  return {std::max(Continuity::default_step, Continuity::step_margin * max_step), sites.block_size};
}

/// Returns the ground site in or adjacent to `block` whose plane is closest to `point`. Neighbours
/// are skipped if the block's error is within `accepted_error`.
const Site* find_best_fitting_site(const Sites& sites, const Cell& block, const Point& point,
                                   double accepted_error) {
  const Site* is_best = nullptr;
  double min_error = std::numeric_limits<double>::infinity();
  const auto visit_block = [&](const Cell& other) {
    const Site* site = sites.at(other);
    if (site == nullptr || !site->is_in_segment()) return;
    const double error = std::abs(point[2] - site->plane.height_at(point));
    if (error < min_error) std::tie(is_best, min_error) = std::pair(site, error);
  };
  visit_block(block);
  if (min_error > accepted_error) make_window(block, 1).for_each(visit_block);
  return is_best;
}

}  // namespace

Sites classify_sites(const TiledCloud& cloud, const Columns& columns, double max_step) {
  Sites sites = build_sites(cloud, columns);
  const Continuity continuity = make_continuity(sites, max_step);
  fit_facets(sites, continuity);
  if (cloud.has_ground_class()) {
    for (Site& site : sites.all) site.segment = 0;
  } else {
    keep_ground_segments(sites, grow_segments(sites, continuity), continuity,
                         cloud.reader_version());
  }
  return sites;
}

std::optional<Ground> Ground::estimate(const TiledCloud& cloud, double max_step,
                                       bool needs_max_heights) {
  Columns columns = find_lowest_points(cloud);
  const Sites sites = classify_sites(cloud, columns, max_step);
  if (std::none_of(sites.all.begin(), sites.all.end(), std::mem_fn(&Site::is_in_segment)))
    return std::nullopt;
  Ground ground(cloud, std::move(columns), sites, max_step);
  if (needs_max_heights) ground.terrain_.compute_margins(sites);
  const BitGrid uneven = ground.measure(sites);
  if (ground.below_ground_.any()) ground.measure_above_low_outliers(cloud);
  ground.smooth(uneven);
  return ground;
}

Ground::Ground(const TiledCloud& cloud, Columns columns, const Sites& sites, double max_step)
    : resolution_(cloud.resolution()),
      max_step_(max_step),

      columns_(std::move(columns)),
      terrain_(sites),
      floors_(cloud.columns(), {}),
      measured_(cloud.columns()),
      below_ground_(cloud.columns()) {}

BitGrid Ground::measure(const Sites& sites) {
  BitGrid uneven(measured_.shape());
  const Continuity continuity = make_continuity(sites, max_step_);
  const double smooth_tolerance = continuity.smooth_tolerance(sites.block_size);
  const double tolerance = continuity.step + smooth_tolerance / 2;
  // A point off its plane, as next to a kerb, is ground only if its neighbours have the same
  // height.
  const auto has_level_neighbours = [&](const Cell& column, double z) {
    constexpr int min_level_count = 5;
    int level_count = 0;
    make_window(column, 1).for_each([&](const Cell& other) {
      level_count += std::abs(columns_.lowest.at(other).z - z) <= Continuity::noise ? 1 : 0;
    });
    return level_count >= min_level_count;
  };
  columns_.has_point.for_each_set([&](const Cell& column) {
    const Point lowest = columns_.lowest.at(column).position();
    const Site* site =
        find_best_fitting_site(sites, sites.to_block(column), lowest, smooth_tolerance / 2);
    const double error =
        site != nullptr ? std::abs(lowest[2] - site->plane.height_at(lowest)) : INFINITY;
    if (error <= smooth_tolerance ||
        (error <= tolerance && has_level_neighbours(column, lowest[2]))) {
      const LocalPlane& plane = site->plane;
      const double rise =
          plane.height_at(get_cell_centre(column, resolution_)) - plane.height_at(lowest);
      floors_[column] = {static_cast<float>(lowest[2] + rise), plane.slope_x, plane.slope_y};
      measured_.set(column, true);
      // Two columns that are each within a third of a step of one facet cannot show a step.
      uneven.set(column, !site->is_on_facet || error > max_step_ / 3);
    } else if (lowest[2] < terrain_.plane_at(lowest).z - tolerance) {
      below_ground_.set(column, true);
    }
  });
  return uneven;
}

/// Finds the floor in columns whose lowest point is a reflection or a lower storey.
void Ground::measure_above_low_outliers(const TiledCloud& cloud) {
  cloud.for_each([&](const Cell& column, const Point& point, bool /*is_ground*/) {
    if (!below_ground_.at(column)) return;
    const LocalPlane plane = get_plane(column);
    if (std::abs(point[2] - plane.height_at(point)) > Continuity::default_step / 2) return;
    floors_[column] = {plane.z, plane.slope_x, plane.slope_y};
    measured_.set(column, true);
    below_ground_.set(column, false);
  });
}

template <typename Visit>
void Ground::for_each_neighbour_height(const Cell& column, int radius, Visit&& visit) const {
  const Floor& floor = floors_.at(column);
  measured_.all_set_in(measured_.shape().grown({column, column}, radius), [&](const Cell& other) {
    const Point displacement = moved({}, offset(column, other), resolution_);
    visit(floors_.at(other).z - floor.slope_x * displacement[0] - floor.slope_y * displacement[1]);
    return true;
  });
}

/// Applies a median filter to the heights of `columns`, which removes noise and preserves steps.
void Ground::smooth(const BitGrid& columns) {
  const int max_radius = std::max(1, static_cast<int>(max_median_radius / resolution_));
  std::vector<double> heights;
  std::vector<float> medians;
  columns.for_each_set([&](const Cell& column) {
    heights.clear();
    for (int radius = 1; heights.size() < min_median_columns && radius <= max_radius;
         radius += (radius + 1) / 2) {
      heights.clear();
      for_each_neighbour_height(
          column, radius, [&](double neighbour_height) { heights.push_back(neighbour_height); });
    }
    const auto median_position = heights.begin() + (std::ssize(heights) - 1) / 2;
    std::nth_element(heights.begin(), median_position, heights.end());
    medians.push_back(static_cast<float>(*median_position));
  });
  auto median = medians.begin();
  columns.for_each_set([&](const Cell& column) { floors_[column].z = *median++; });
}

LocalPlane Ground::get_plane(const Cell& column) const {
  const Point centre_point = get_cell_centre(column, resolution_);
  const Floor& floor = floors_.at(column);
  if (std::isnan(floor.z)) return terrain_.plane_at(centre_point);
  return {static_cast<float>(centre_point[0]), static_cast<float>(centre_point[1]), floor.z,
          floor.slope_x, floor.slope_y};
}

double Ground::get_max_height(const Cell& column) const {
  const LocalPlane plane = get_plane(column);
  const double top =
      plane.z + (std::abs(plane.slope_x) + std::abs(plane.slope_y)) * resolution_ / 2;
  if (measured_.at(column)) return top;

  const double highest = std::max(top, plane.z + terrain_.margin_at(column));

  // If the surrounding columns all have lower points, they bound the ground height.
  constexpr int min_neighbour_count = 4;
  int neighbour_count = 0;
  double bound = -std::numeric_limits<double>::infinity();
  columns_.has_point.all_set_in(
      measured_.shape().grown({column, column}, 1), [&](const Cell& other) {
        ++neighbour_count;
        bound = std::max<double>(
            bound, measured_.at(other) ? floors_.at(other).z : columns_.lowest.at(other).z);
        return true;
      });
  return neighbour_count >= min_neighbour_count ? std::min(highest, bound + resolution_ / 2)
                                                : highest;
}

bool Ground::is_between(const Range& heights, const Cell& column, const Point& point) const {
  const Floor& floor = floors_.at(column);
  const Point displacement = offset(get_cell_centre(column, resolution_), point);
  const double base = std::isnan(floor.z) ? terrain_.plane_at(point).z : floor.z;
  const double height =
      point[2] - base - floor.slope_x * displacement[0] - floor.slope_y * displacement[1];
  if (!heights.holds(height)) return false;
  if (height >= heights.low + max_step_) return true;
  bool is_on_step = false;
  for_each_neighbour_height(column, 1, [&](double neighbour_height) {
    const double rise = neighbour_height - base;
    is_on_step = is_on_step || (rise <= max_step_ && height - rise < heights.low);
  });
  return !is_on_step;
}

}  // namespace clearway::ground
