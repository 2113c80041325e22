#pragma once

#include <memory>
#include <optional>
#include <span>

#include "clearway/base/cancellation.hpp"
#include "clearway/geometry/touch.hpp"
#include "clearway/map/grid.hpp"
#include "clearway/map/level.hpp"
#include "clearway/map/slab_array.hpp"
#include "clearway/robot/robot_model.hpp"

namespace clearway {

class ZoneField;

/// The exact squared Euclidean clearance of every cell.
using ClearanceField = SlabArray<Level>;
/// UPP's safety potential S (the paper's equation 2).
using PotentialField = SlabArray<float>;

/// The widest vector instructions to use, if the processor has them. Results do not depend on it.
enum class Simd : std::uint8_t { scalar, bits128, bits256, bits512 };

/// How the cells just outside the map are treated.
enum class Border : std::uint8_t {
  /// Blocked for a robot with a radius, a footprint or a turning radius, and if
  /// Grid::unknown_beyond is set and unknown space is blocked; otherwise open.
  automatic,
  open,
  blocked
};

struct MapOptions {
  /// In world units. A valid path's clearance is greater than this. A footprint replaces it with
  /// its inscribed radius.
  double robot_radius = 0;
  bool unknown_is_free = false;
  TouchRule touch_rule = TouchRule::closed;
  /// The thread count for building fields. 0 is one per core on maps of 500,000 cells or more.
  int threads = 1;
  Simd simd = Simd::bits512;
  Border border = Border::automatic;
  /// Whether Grid::soft() cells are free, at their cost. For `pilot` they always are.
  bool soft_is_free = false;
  /// The soft cost of unknown cells if `unknown_is_free` is set, in [0, 1].
  double unknown_cost = 1;
  /// The clearance below which exposure accumulates, unless a request or a score overrides it. In
  /// world units; by default the radius plus comfort_margin().
  std::optional<double> comfort{};
  /// The footprint and kinematics that `pilot` plans for and scoring checks. A 3D map accepts only
  /// the default.
  Vehicle vehicle{};
  /// On a 3D map, the height limits of the robot's centre, in world units. They are not obstacles,
  /// so they do not affect clearance or exposure. A grid with a Sky is extended up to `max_z`.
  std::optional<double> min_z{};
  std::optional<double> max_z{};
  /// Defaults for the Request fields of the same names. In world units and radians.
  double goal_tolerance = 0;
  double goal_yaw_tolerance = 0;
  MotionLimits limits{};
  std::optional<double> position_error{};
  /// Whether `limits` come only from a Nav2 parameter file. A plan then has a trajectory, but the
  /// command saves its path, and a bench ignores the limits.
  bool limits_are_offered = false;
  /// The default for Request::keep.
  Keep keep = Keep::middle;
};

/// Parses "blocked" or "free". Throws Error for anything else.
bool parse_unknown_is_free(std::string_view policy);
bool parse_soft_is_free(std::string_view policy);

/// Parses "open", "blocked" or "auto". Throws Error for anything else.
Border parse_border(std::string_view policy);
const char* to_string(Border border);

struct CellChange {
  Cell cell{};
  Occupancy value = Occupancy::occupied;
};

/// The cell of minimum clearance on the widest route between two cells.
struct Bottleneck {
  /// 0 when obstacles separate the cells completely.
  Level level = 0;
  Cell cell{};
};

/// The statistics of UPP's Algorithm 1, over the cells that the robot fits in. In cells.
struct FreeSpace {
  double mean_clearance = 0;
  double clearance_deviation = 0;
  /// The fraction of all cells that the robot does not fit in.
  double blocked_share = 0;
};

/// A grid, the robot's options, and the fields computed from both.
///
/// A Map is a cheap handle to immutable data, safe to share between threads. Each field is built on
/// first use; a Cancellation that fires during a build throws Interrupted and leaves the Map
/// usable.
class Map {
 public:
  explicit Map(Grid grid, const MapOptions& options = {});

  [[nodiscard]] const Grid& grid() const;
  [[nodiscard]] const Shape& shape() const { return grid().shape(); }
  [[nodiscard]] const Frame& frame() const { return grid().frame(); }
  [[nodiscard]] double resolution() const { return frame().resolution(); }
  [[nodiscard]] const MapOptions& options() const;
  /// The robot that options() describes, in cells.
  [[nodiscard]] const RobotModel& robot() const;
  /// The same robot in world units, in which moving obstacles and control are computed.
  [[nodiscard]] const RobotModel& world_robot() const;
  /// Occupied and keep-out cells, and unknown ones unless they count as free.
  [[nodiscard]] const BitGrid& blocked() const;
  [[nodiscard]] bool border_is_blocked() const;
  /// The minimum squared clearance at which the robot fits.
  [[nodiscard]] Level min_level() const;
  /// MapOptions::min_z and max_z in cell coordinates, infinite if unset.
  [[nodiscard]] const Range& heights() const;
  /// The cells whose centres lie within heights().
  [[nodiscard]] const Box& allowed() const;
  /// The cell that contains `position`, in cell coordinates, with z clamped to allowed().
  [[nodiscard]] Cell allowed_cell(const Point& position) const;

  /// The grid's zones in cells, for the library's own use. Null if there are none.
  [[nodiscard]] const ZoneField* zone_field(const Cancellation& cancellation = {}) const;

  /// Builds the fields that every planner needs: clearance and connectivity.
  void prepare(const Cancellation& cancellation = {}) const;

  [[nodiscard]] const ClearanceField& clearance() const;
  /// Whether clearance() has been built.
  [[nodiscard]] bool has_clearance() const;
  /// The clearance from obstacles alone, ignoring forbidden cells.
  [[nodiscard]] const ClearanceField& obstacle_clearance(
      const Cancellation& cancellation = {}) const;
  /// The grid's soft costs, including MapOptions::unknown_cost where unknown space is free.
  [[nodiscard]] const CostGrid& costs(const Cancellation& cancellation = {}) const;
  [[nodiscard]] const FreeSpace& free_space(const Cancellation& cancellation = {}) const;
  /// Cells that the robot does not fit in count as obstacles. `radius` is in cells.
  [[nodiscard]] std::shared_ptr<const PotentialField> potential(
      int radius, double epsilon, const Cancellation& cancellation = {}) const;

  /// The maximum squared clearance of any path between two cells. It is a tree lookup, not a
  /// search.
  [[nodiscard]] Level widest(const Cell& from, const Cell& to) const;
  [[nodiscard]] Bottleneck bottleneck(const Cell& from, const Cell& to) const;

  [[nodiscard]] bool fits(const Cell& cell) const {
    return allowed().contains(cell) && clearance().at(cell) >= min_level();
  }

  /// Returns a new version with `changes` applied; this version is unchanged. The fields built so
  /// far are repaired incrementally, with the same result as a rebuild. Throws Error for a cell
  /// outside the map.
  [[nodiscard]] Map updated(std::span<const CellChange> changes,
                            const Cancellation& cancellation = {}) const;
  /// Like updated(), for soft costs.
  [[nodiscard]] Map with_costs(std::span<const CostChange> changes,
                               const Cancellation& cancellation = {}) const;
  /// Like updated(), for a new set of zones.
  [[nodiscard]] Map with_zones(ZoneSet zones, const Cancellation& cancellation = {}) const;
  /// Like updated(), for any change of cells, costs and zones. `grid` must have this map's size and
  /// frame.
  [[nodiscard]] Map with_grid(Grid grid, const Cancellation& cancellation = {}) const;
  /// Like updated(), for a rolling window that has moved by an integer number of cells. `grid` must
  /// have this map's size, resolution and yaw. The new version has no forbidden cells.
  [[nodiscard]] Map shifted(Grid grid, const Cancellation& cancellation = {}) const;

  /// Returns this map with MapOptions::soft_is_free set, as `pilot` uses it. The result is cached.
  [[nodiscard]] Map crossing_soft_cells(const Cancellation& cancellation = {}) const;
  /// Returns this map without keep-out zones, for a robot that is leaving one. The result is
  /// cached.
  [[nodiscard]] Map without_keepout(const Cancellation& cancellation = {}) const;

  /// Returns a new version in which exactly `cells` are forbidden to the robot's centre. Its body
  /// may cover them. At a forbidden cell, clearance() is just below the robot's minimum and rises
  /// with the distance from it, so every planner avoids these cells. Fields are repaired as by
  /// updated().
  [[nodiscard]] Map forbidding(const BitGrid& cells, const Cancellation& cancellation = {}) const;
  [[nodiscard]] bool forbids(const Cell& cell) const;

  /// Whether both handles refer to the same version of the same map.
  [[nodiscard]] bool is(const Map& other) const { return state_ == other.state_; }

 private:
  struct State;
  /// Returns a version with `grid` and `options`, whose fields are repaired from this version's.
  [[nodiscard]] Map derive(Grid grid, const MapOptions& options,
                           const Cancellation& cancellation) const;

  std::shared_ptr<State> state_;
};

}  // namespace clearway
