#include "collision/lane_reachability.hpp"

#include <deque>
#include <unordered_map>

#include "map/zone_field.hpp"

namespace clearway {
namespace {

/// The rounding tolerance for lengths and areas, in cells.
constexpr double flood_tolerance = 1e-4;

/// A flood fill over the valid cells, which reaches a superset of the reachable cells.
///
/// In a one-way lane, the allowed directions form a cone bounded by two lines. The robot's progress
/// along each line's normal never decreases. Each cell therefore stores the minimum progress with
/// which it was reached, and can be entered only if it contains a point with at least that
/// progress.
class LaneFlood {
 public:
  LaneFlood(const DiscChecker& checker, const Cancellation& cancellation)
      : checker_(checker),
        lanes_(*checker.lanes()),
        zones_(*checker.map().zone_field(cancellation)),
        cancellation_(cancellation),
        closed_(checker.shape()) {}

  bool reaches(const Point& start, const Point& goal) {
    const Shape& shape = checker_.shape();
    const Cell first = shape.nearest_cell(start);
    const Cell last = shape.nearest_cell(goal);
    const Lane* lane = find_covering_lane(first);
    relax(first,
          {lane, lane != nullptr ? get_progress(*lane, Vec2::from_point(start), 0) : Progress{}});
    for (std::size_t count = 0; !queue_.empty(); ++count) {
      cancellation_.check_sometimes(count);
      const Cell cell = queue_.front();
      queue_.pop_front();
      const auto entry = labels_.find(shape.index(cell));
      const Label label = entry != labels_.end() ? entry->second : Label{};
      if (cell == last &&
          (label.lane == nullptr ||
           is_within(label.min_progress, get_progress(*label.lane, Vec2::from_point(goal), 0))))
        return true;
      for (const Cell& step : {Cell{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}}) {
        const Cell next = moved(cell, step);
        if (shape.contains(next) && !closed_.at(next) &&
            checker_.field().at(next) >= checker_.min_level())
          relax(next, label);
      }
    }
    return false;
  }

 private:
  using Progress = std::array<double, 2>;
  struct Label {
    const Lane* lane = nullptr;
    Progress min_progress{};
  };

  static bool is_within(const Progress& min_progress, const Progress& max_progress) {
    return min_progress[0] <= max_progress[0] + flood_tolerance &&
           min_progress[1] <= max_progress[1] + flood_tolerance;
  }
  static bool has_same_rule(const Lane& first, const Lane& other) {
    return other.is_hard() && first.limit == other.limit &&
           (first.direction - other.direction).norm() < 1e-9;
  }
  /// Returns the progress at `position` if `half_side` is 0, the maximum over the cell there if it
  /// is 0.5, and the minimum if it is -0.5.
  static Progress get_progress(const Lane& lane, const Vec2& position, double half_side) {
    Progress components{};
    for (const int i : {0, 1}) {
      const Vec2 normal =
          lane.direction.rotate(Vec2::from_angle((1 - 2 * i) * (half_turn / 2 - lane.limit)));
      components[i] = normal.dot(position) + half_side * (std::abs(normal.x) + std::abs(normal.y));
    }
    return components;
  }

  /// Returns a hard one-way lane whose limit applies throughout `cell`, or null.
  [[nodiscard]] const Lane* find_covering_lane(const Cell& cell) const {
    const std::optional<std::size_t> index = zones_.at(cell).lane;
    if (!index) return nullptr;
    const Lane& lane = lanes_.all()[*index];
    if (!lane.is_hard() || lane.is_two_way) return nullptr;
    const Vec2 middle = Vec2::from_point(centre(cell));
    const Bounds2 square = Bounds2{middle, middle}.expand(0.5);
    double area = 0;
    lanes_.for_each_near(square, [&](const Lane& other) {
      if (has_same_rule(lane, other) &&
          lanes_.get_junction_distance(other, middle).first > lanes_.junction_radius() + 1)
        area += other.polygon.compute_area_within(square);
    });
    return area > 1 - flood_tolerance ? &lane : nullptr;
  }

  void relax(const Cell& cell, const Label& from) {
    const std::size_t index = checker_.shape().index(cell);
    const auto entry = labels_.find(index);
    const Lane* lane = entry != labels_.end() ? entry->second.lane : find_covering_lane(cell);
    if (lane == nullptr) {
      closed_.set(cell, true);
      return queue_.push_back(cell);
    }
    const Vec2 middle = Vec2::from_point(centre(cell));
    const Progress cell_min_progress = get_progress(*lane, middle, -0.5);
    Progress min_progress = cell_min_progress;
    if (from.lane != nullptr && has_same_rule(*lane, *from.lane)) {
      if (!is_within(from.min_progress, get_progress(*lane, middle, 0.5))) return;
      for (const int i : {0, 1}) min_progress[i] = std::max(min_progress[i], from.min_progress[i]);
    }
    if (entry != labels_.end()) {
      if (is_within(entry->second.min_progress, min_progress)) return;
      for (const int i : {0, 1})
        min_progress[i] = std::min(min_progress[i], entry->second.min_progress[i]);
    }
    labels_[index] = {lane, min_progress};
    closed_.set(cell, min_progress == cell_min_progress);
    queue_.push_back(cell);
  }

  const DiscChecker& checker_;
  const Lanes& lanes_;
  const ZoneField& zones_;
  const Cancellation& cancellation_;
  /// The cells whose label cannot be improved.
  BitGrid closed_;
  std::unordered_map<std::size_t, Label> labels_;
  std::deque<Cell> queue_;
};

}  // namespace

bool is_unreachable_by_lanes(const DiscChecker& checker, const Point& start, const Point& goal,
                             const Cancellation& cancellation) {
  return !LaneFlood(checker, cancellation).reaches(start, goal);
}

}  // namespace clearway
