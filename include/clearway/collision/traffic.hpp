#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "clearway/geometry/box.hpp"
#include "clearway/geometry/trajectory.hpp"

namespace clearway {

class Grid;

/// In world units: a pedestrian's radius.
constexpr double default_moving_radius = 0.25;
/// In seconds after a prediction's row: the time during which it has an uncertainty margin.
constexpr double prediction_horizon = 8;
/// In seconds after a prediction's row: the time during which it exists. No trajectory is longer.
constexpr double prediction_lifetime = 1e5;

/// A person, a cart or another robot, whose motion is known or predicted. In world units.
struct MovingObstacle {
  std::string id;
  /// The obstacle moves linearly between rows, and exists from the first to the last. Yaws rotate
  /// the footprint; speeds are ignored.
  Trajectory rows;
  /// The radius of a disc or a sphere. With a footprint, Traffic sets it to the circumscribed
  /// radius.
  double radius = default_moving_radius;
  Path footprint{};
  /// Whether the obstacle is stationary at its first row before that time and at its last row
  /// afterwards, as a robot is.
  bool stands_at_ends = false;
  /// If set, the obstacle is a constant-velocity prediction from its first row. Traffic replaces
  /// the other rows with the prediction's end.
  std::optional<Point> velocity{};

  /// The time interval in which the obstacle exists.
  [[nodiscard]] Range lifetime() const;
  /// Returns text such as: obstacle '7'.
  [[nodiscard]] std::string name() const;
};

/// A validated, immutable set of moving obstacles. Copies share the rows.
class Traffic {
 public:
  /// Bounds on an obstacle's motion, for broad-phase culling.
  struct Extent {
    /// The bounding box of the rows' positions.
    Point low{};
    Point high{};
    /// Infinite if two positions have the same time.
    double top_speed = 0;

    /// `rows` must not be empty.
    static Extent of(std::span<const TimedPose> rows);
    /// The bounding box of `grid`, in world units.
    static Extent of(const Grid& grid);
    [[nodiscard]] Extent including(const Point& position) const;
    [[nodiscard]] double distance_to(const Extent& other) const;
  };

  Traffic() = default;
  /// Sorts each obstacle's rows by time. Throws Error, naming the obstacle, for a non-finite
  /// number, for two positions at one time, and if a size limit is exceeded.
  explicit Traffic(std::vector<MovingObstacle> obstacles);

  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] const MovingObstacle& operator[](std::size_t index) const {
    return entries_[index]->obstacle;
  }
  [[nodiscard]] const Extent& extent(std::size_t index) const { return entries_[index]->extent; }

  /// Throws Error if the obstacles' times appear to use another clock than the interval `trip`, in
  /// seconds. The span of all rows must be within a minute of `trip`, that of obstacles constructed
  /// together within an hour, and that of each obstacle within a year.
  void check_clock(Range trip) const;

  /// Concatenates these obstacles and `others`. Throws Error if a size limit is exceeded.
  [[nodiscard]] Traffic with(const Traffic& others) const { return with(std::span(&others, 1)); }
  [[nodiscard]] Traffic with(std::span<const Traffic> others) const;
  /// Returns the obstacles that satisfy `predicate`.
  template <typename Predicate>
  [[nodiscard]] Traffic only(Predicate predicate) const {
    Traffic subset = *this;
    std::erase_if(subset.entries_, [&](const auto& entry) { return !predicate(entry->obstacle); });
    return subset;
  }

 private:
  struct Entry {
    MovingObstacle obstacle;
    Extent extent;
    /// The time span of all obstacles that were constructed with this one, excluding robots.
    Range recording;
  };

  void check_limits() const;

  std::vector<std::shared_ptr<const Entry>> entries_;
};

}  // namespace clearway
