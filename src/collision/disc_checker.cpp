#include "collision/disc_checker.hpp"

#include "base/float_tolerances.hpp"
#include "collision/tuning.hpp"
#include "geometry/box_distance.hpp"
#include "map/height_limits.hpp"
#include "map/lanes.hpp"

namespace clearway {
namespace {

/// In cells: the centre's minimum distance from invalid cells. It exceeds the touch rule's
/// rounding.
constexpr double invalid_cell_margin = 1e-4;

/// A segment's bounding box.
struct SegmentBounds {
  SegmentBounds(const Point& from, const Point& to) {
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(from[axis], to[axis]);
      high[axis] = std::max(from[axis], to[axis]);
    }
  }
  /// The first and the last cell of the map within `max_distance`, along `axis`.
  [[nodiscard]] int get_first_cell(int axis, double max_distance) const {
    return static_cast<int>(std::max(low[axis] - max_distance + 0.5, 0.0));
  }
  [[nodiscard]] int get_last_cell(int axis, double max_distance, const Shape& shape) const {
    return static_cast<int>(std::min(high[axis] + max_distance + 0.5, shape.size(axis) - 1.0));
  }
  [[nodiscard]] Box get_cells_within(double max_distance, const Shape& shape) const {
    return {{get_first_cell(0, max_distance), get_first_cell(1, max_distance),
             get_first_cell(2, max_distance)},
            {get_last_cell(0, max_distance, shape), get_last_cell(1, max_distance, shape),
             get_last_cell(2, max_distance, shape)}};
  }
  [[nodiscard]] double get_squared_gap(int axis, int cell) const {
    const double gap = std::max({cell - 0.5 - high[axis], low[axis] - cell - 0.5, 0.0});
    return gap * gap;
  }
  Point low{};
  Point high{};
};

}  // namespace

DiscChecker::DiscChecker(const Map& map, double radius)
    : map_(map),
      field_(map.clearance()),
      blocked_(map.blocked()),
      heights_(map.heights()),
      border_is_blocked_(map.border_is_blocked()),
      radius_(radius),
      min_level_(level_above(radius)),
      half_diagonal_(std::sqrt(map.shape().dims()) / 2) {}

bool DiscChecker::respects_lanes(const Point& from, const Point& to) const {
  return lanes_ == nullptr ||
         lanes_->find_violated_lane(Vec2::from_point(from), Vec2::from_point(to)) == nullptr;
}

bool DiscChecker::is_sweep_free(const Point& from, const Point& to) const {
  if (!shape().covers(from) || !shape().covers(to)) return false;
  if (!heights_.holds(from[2], height_limit_tolerance) ||
      !heights_.holds(to[2], height_limit_tolerance))
    return false;
  const double length = distance(from, to);
  const Point direction = unit(offset(from, to));
  double travelled = 0;
  do {
    const Point position = moved(from, direction, travelled);
    const double free_step = min_gap(position) - invalid_cell_margin;
    travelled += free_step >= tuning::collision.min_disc_step ? free_step
                                                              : tuning::collision.exact_disc_step;
    if (free_step < tuning::collision.min_disc_step && free_step < length &&
        !is_short_segment_free(position,
                               travelled < length ? moved(from, direction, travelled) : to)) {
      return false;
    }
  } while (travelled < length);
  return true;
}

template <typename Visit>
bool DiscChecker::visit_blocked_near(const Point& from, const Point& to, double max_distance,
                                     Visit visit) const {
  const SegmentBounds bounds(from, to);
  const Box box = bounds.get_cells_within(max_distance, shape());
  for (int z = box.low[2]; z <= box.high[2]; ++z) {
    for (int y = box.low[1]; y <= box.high[1]; ++y) {
      // Scan only the part of the row that is within `max_distance`.
      const double remaining_squared =
          max_distance * max_distance - bounds.get_squared_gap(1, y) - bounds.get_squared_gap(2, z);
      if (remaining_squared <= 0) continue;
      const Box row{{bounds.get_first_cell(0, std::sqrt(remaining_squared)), y, z},
                    {bounds.get_last_cell(0, std::sqrt(remaining_squared), shape()), y, z}};
      if (!blocked_.all_set_in(row, visit)) return false;
    }
  }
  return true;
}

bool DiscChecker::is_short_segment_free(const Point& from, const Point& to) const {
  const SegmentBounds bounds(from, to);
  for (int axis = 0; axis < shape().dims() && border_is_blocked_; ++axis) {
    const double border_distance =
        std::min(bounds.low[axis] + 0.5, shape().size(axis) - 0.5 - bounds.high[axis]);
    if (border_distance < radius_ - contact_tolerance) return false;
  }
  const auto has_gap = [&](const Cell& cell, double gap) {
    return find_closest_approach(from, to, {cell, cell}).distance >= gap;
  };
  bool is_valid = true;
  bounds.get_cells_within(invalid_cell_margin, shape()).for_each([&](const Cell& cell) {
    if (field_.at(cell) < min_level_) is_valid = is_valid && has_gap(cell, invalid_cell_margin);
  });
  return is_valid && visit_blocked_near(from, to, radius_, [&](const Cell& cell) {
           return has_gap(cell, radius_ - contact_tolerance);
         });
}

bool DiscChecker::overlaps(const Point& from, const Point& to) const {
  const SegmentBounds bounds(from, to);
  for (int axis = 0; axis < shape().dims(); ++axis) {
    const double size = shape().size(axis);
    if (border_is_blocked_ && std::min(bounds.low[axis] + 0.5, size - 0.5 - bounds.high[axis]) <
                                  radius_ - contact_tolerance)
      return true;
    if (std::min(bounds.high[axis] + 0.5, size - 0.5 - bounds.low[axis]) < -radius_) return false;
  }
  const Point middle = between(from, to, 0.5);
  if (min_gap(middle) > distance(from, middle)) return false;
  const double max_distance = std::max(radius_ - contact_tolerance, contact_tolerance);
  const Point direction = offset(from, to);
  const double squared_length = std::max(dot(direction, direction), contact_tolerance);
  return !visit_blocked_near(from, to, max_distance, [&](const Cell& cell) {
    // The distance to the cell's centre decides most cells without the exact test.
    const Point to_cell = offset(from, centre(cell));
    const double centre_distance = norm(
        moved(to_cell, direction, -std::clamp(dot(to_cell, direction) / squared_length, 0.0, 1.0)));
    return centre_distance >= max_distance + half_diagonal_ ||
           (centre_distance >= max_distance + 0.5 &&
            find_closest_approach(from, to, {cell, cell}).distance >= max_distance);
  });
}

std::vector<DiscChecker::Contact> DiscChecker::find_contacts(const Point& from, const Point& to,
                                                             double margin) const {
  std::vector<Contact> contacts;
  visit_blocked_near(from, to, radius_ + margin, [&](const Cell& cell) {
    const BoxApproach approach = find_closest_approach(from, to, {cell, cell});
    if (approach.distance < radius_ + margin) {
      contacts.push_back({approach.distance - radius_, approach.position,
                          unit(get_offset_from_box({cell, cell}, approach.position))});
    }
    return true;
  });
  return contacts;
}

}  // namespace clearway
