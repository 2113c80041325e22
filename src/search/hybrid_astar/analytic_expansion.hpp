#pragma once

#include "cost/footprint_cost.hpp"

namespace clearway {

/// Up to five motions that connect two poses exactly.
struct Connection {
  std::array<Motion, 5> segments{};
  std::size_t count = 0;
  /// Includes the changes of gear at both ends.
  double cost = 0;

  [[nodiscard]] std::span<const Motion> motions() const { return {segments.data(), count}; }
};

/// The poses to connect, and the gears that the robot is in before and after.
struct ConnectionEnds {
  Pose2 from;
  Pose2 to;
  std::optional<Gear> before{};
  std::optional<Gear> after{};
};

enum class CuspPolicy : std::uint8_t { one_gear, with_cusps };

/// The cheapest few connections between two poses in open space, cheapest first.
///
/// The candidates are the shortest curves of a car that drives one way (Dubins, 1957) or both ways
/// (Reeds and Shepp, 1990), biarcs, and straight lines with turns in place.
class AnalyticExpansion {
 public:
  /// Connections that cost `limit` or more are left out.
  AnalyticExpansion(const MotionModel& motion_model, const ConnectionEnds& ends, CuspPolicy cusps,
                    double limit);

  [[nodiscard]] const Connection* begin() const { return best_.data(); }
  [[nodiscard]] const Connection* end() const { return best_.data() + count_; }

 private:
  class ReedsSheppWords;
  /// Inserts `motions` into best_ if their cost is below limit_.
  void add_candidate(std::span<const Motion> motions);
  /// `sign` is 1 for forward and -1 for backward.
  void add_biarc(double sign);
  void add_line_with_spins(double sign);
  void add_holonomic();

  const MotionModel& motion_model_;
  const ConnectionEnds& ends_;
  double limit_;
  /// The pose `to` in the frame of the pose `from`.
  Vec2 relative_position_;
  double turn_;
  /// The capacity covers both variants of a symmetric manoeuvre, and two other candidates.
  std::array<Connection, 4> best_;
  std::size_t count_ = 0;
};

/// The collision-free AnalyticExpansion candidate of minimum cost, if that is below `limit`. Its
/// cost includes the map cost.
std::optional<Connection> find_cheapest_connection(const FootprintCost& footprint_cost,
                                                   const ConnectionEnds& ends, CuspPolicy cusps,
                                                   double limit);

}  // namespace clearway
