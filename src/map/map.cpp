#include "clearway/map/map.hpp"

#include <atomic>
#include <deque>
#include <format>
#include <mutex>
#include <thread>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/parallel.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "clearway/map/grid_messages.hpp"
#include "geometry/cell_at.hpp"
#include "map/distance_transform.hpp"
#include "map/forbidden_cells.hpp"
#include "map/height_limits.hpp"
#include "map/merge_tree.hpp"
#include "map/sky_layers.hpp"
#include "map/upp_potential.hpp"
#include "map/zone_field.hpp"

namespace clearway {
namespace {

/// Locks `mutex`, polling `cancellation` while another thread holds it.
std::unique_lock<std::mutex> lock_cancellably(std::mutex& mutex, const Cancellation& cancellation) {
  std::unique_lock lock(mutex, std::defer_lock);
  while (!lock.try_lock()) {
    cancellation.check();
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  return lock;
}

template <typename Field>
class Lazy {
 public:
  [[nodiscard]] const Field* get_if_built() const { return ready_ ? field_.get() : nullptr; }

  template <typename Build>
  const Field& get(const Cancellation& cancellation, Build build) {
    if (!ready_) {
      const auto lock = lock_cancellably(mutex_, cancellation);
      if (!ready_) field_ = std::make_unique<Field>(build());
      ready_ = true;
    }
    return *field_;
  }

 private:
  std::mutex mutex_;
  std::atomic<bool> ready_ = false;
  std::unique_ptr<Field> field_;
};

struct Potential {
  int radius;
  double epsilon;
  std::shared_ptr<const PotentialField> field;
};

/// Returns the slabs within `layer_count` layers of a dirty slab.
SlabMask dilate_slabs(const SlabMask& dirty, const Shape& shape, int layer_count) {
  const Slabs slabs(shape);
  SlabMask dilated(dirty.size());
  for (std::size_t slab = 0; slab < dirty.size(); ++slab) {
    if (!dirty[slab]) continue;
    const Box box = shape.grown(slabs.box(slab), layer_count);
    for (std::size_t i = slabs.of(box.low); i <= slabs.of(box.high); ++i) dilated[i] = true;
  }
  return dilated;
}

bool parse_is_free(const char* cells, std::string_view policy) {
  const std::string word = lower_case(policy);
  if (word != "free" && word != "blocked") {
    throw Error(std::format("{} is {}, but must be blocked or free", cells, in_quotes(policy)));
  }
  return word == "free";
}

bool is_border_blocked(const MapOptions& options, const RobotModel& robot, const Grid& grid) {
  if (options.border != Border::automatic) return options.border == Border::blocked;
  return robot.radius() > 0 || robot.has_constrained_turning() ||
         (grid.unknown_beyond() && !options.unknown_is_free);
}

/// Returns `options` with an anticlockwise footprint, whose inscribed radius becomes robot_radius.
MapOptions normalise_vehicle(MapOptions options, const Grid& grid) {
  Vehicle& vehicle = options.vehicle;
  vehicle.validate();
  if (grid.dims() == 3 && !vehicle.is_plain())
    throw Error("a footprint and steering need a 2D map; in 3D the robot is a sphere");
  const auto check_size = [&](const std::string& name, double size, int max_cells) {
    if (size <= max_cells * grid.frame().resolution()) return;
    throw Error(name + " is " + format_distance(grid, size / grid.frame().resolution()) +
                ", which exceeds the limit of " + std::to_string(max_cells) +
                " cells; check its unit");
  };
  check_size("turning_radius", vehicle.turning_radius, limits::max_turning_radius_cells);
  if (vehicle.footprint.empty()) return options;
  check_size("the footprint's circumscribed radius", circumscribed_radius(vehicle.footprint),
             limits::max_footprint_cells);
  vehicle.footprint = checked_footprint(vehicle.footprint);
  options.robot_radius = inscribed_radius(vehicle.footprint);
  return options;
}

}  // namespace

bool parse_unknown_is_free(std::string_view policy) { return parse_is_free("unknown", policy); }
bool parse_soft_is_free(std::string_view policy) { return parse_is_free("soft cells", policy); }

const char* to_string(Border border) {
  return std::array{"auto", "open", "blocked"}.at(static_cast<std::size_t>(border));
}

Border parse_border(std::string_view policy) {
  for (const Border border : {Border::automatic, Border::open, Border::blocked}) {
    if (lower_case(policy) == to_string(border)) return border;
  }
  throw Error(std::format("border is {}, but must be open, blocked or auto", in_quotes(policy)));
}

struct Map::State {
  Grid grid;
  MapOptions options;
  RobotModel robot;
  BitGrid blocked;
  bool border_is_blocked = false;
  Level min_level = 1;
  Range heights;
  Box allowed;

  /// Null if no cell is forbidden. Otherwise both clearance fields are built eagerly.
  std::shared_ptr<const ForbiddenCells> forbidden;

  Lazy<ClearanceField> obstacle_clearance;
  Lazy<ClearanceField> clearance_with_forbidden;
  Lazy<ClearanceField> height_limited_clearance;
  Lazy<MergeTree> tree;
  Lazy<FreeSpaceSums> free_space;
  Lazy<CostGrid> costs;
  Lazy<RobotModel> world_robot;
  Lazy<std::shared_ptr<const ZoneField>> zone_field;
  Lazy<Map> crossing_soft_cells;
  Lazy<Map> without_keepout;
  std::mutex potentials_mutex;
  std::deque<Potential> potentials;

  [[nodiscard]] BuildContext make_context(const Cancellation& cancellation) const {
    // Below this cell count, starting a thread takes longer than the work.
    const bool is_small = options.threads == 0 && grid.shape().cells() < 500'000;
    return {select_kernels(options.simd), is_small ? 1 : thread_count(options.threads),
            cancellation};
  }
  [[nodiscard]] SlabMask make_full_mask() const {
    SlabMask all(Slabs(grid.shape()).count(), true);
    return all;
  }
  const ClearanceField& get_obstacle_clearance(const Cancellation& cancellation) {
    return obstacle_clearance.get(cancellation, [&] {
      return compute_window_clearance(grid.shape().box(), {blocked, border_is_blocked},
                                      make_context(cancellation));
    });
  }
  [[nodiscard]] const ClearanceField* get_clearance_if_built() const {
    return (forbidden ? clearance_with_forbidden : obstacle_clearance).get_if_built();
  }
  const ClearanceField& get_clearance(const Cancellation& cancellation) {
    const ClearanceField* built = get_clearance_if_built();
    return built != nullptr ? *built : get_obstacle_clearance(cancellation);
  }
  /// The field that determines connectivity: the clearance, with 0 outside the height limits.
  const ClearanceField& get_passable_field(const Cancellation& cancellation) {
    if (allowed == grid.shape().box()) return get_clearance(cancellation);
    return height_limited_clearance.get(cancellation, [&] {
      return get_clearance(cancellation)
          .only_rows(grid.shape().row(allowed.low), grid.shape().row(allowed.high) + 1);
    });
  }
  const MergeTree& get_tree(const Cancellation& cancellation) {
    return tree.get(cancellation, [&] {
      return MergeTree(get_passable_field(cancellation), options.touch_rule,
                       make_context(cancellation));
    });
  }
  /// get_passable_field() for a built tree. It avoids the clock read of constructing a
  /// Cancellation.
  [[nodiscard]] const ClearanceField& get_tree_field() const {
    const ClearanceField* bounded = height_limited_clearance.get_if_built();
    return bounded != nullptr ? *bounded : *get_clearance_if_built();
  }
  const MergeTree& get_tree_checked(const Cell& from, const Cell& to) {
    if (!grid.shape().contains(from) || !grid.shape().contains(to)) {
      throw Error(std::format("the cells are {} and {}, but both must lie in the map of {} cells",
                              short_text(centre(from), grid.dims()),
                              short_text(centre(to), grid.dims()), to_string(grid.shape())));
    }
    const MergeTree* built = tree.get_if_built();
    return built != nullptr ? *built : get_tree({});
  }
  /// Repairs the fields of `previous`, whose distances differ from this state's in the `dirty`
  /// slabs.
  void repair_from(State& previous, const SlabMask& dirty, const Cancellation& cancellation);
};

Map::Map(Grid grid, const MapOptions& options) : state_(std::make_shared<State>()) {
  ValueRange::non_negative().check("robot_radius", options.robot_radius);
  ValueRange::closed(0, 1).check("unknown_cost", options.unknown_cost);
  ValueRange::non_negative().check("goal_tolerance", options.goal_tolerance);
  ValueRange::non_negative().check("goal_yaw_tolerance", options.goal_yaw_tolerance);
  ValueRange::non_negative().check("comfort", options.comfort);
  options.limits.validate();
  check_position_error(options.position_error.value_or(0));
  thread_count(options.threads);
  state_->options = normalise_vehicle(options, grid);
  state_->robot =
      RobotModel(options.vehicle, options.robot_radius, options.limits, grid.frame().resolution());
  grid = extend_for_robot(std::move(grid), options);
  state_->blocked = grid.occupied();
  if (const auto& soft = grid.soft(); soft && options.soft_is_free) state_->blocked ^= *soft;
  if (const auto& zones = grid.keepout()) state_->blocked |= *zones;
  if (!options.unknown_is_free) state_->blocked |= grid.unknown();
  state_->border_is_blocked = is_border_blocked(options, state_->robot, grid);
  state_->min_level = level_above(state_->robot.radius());
  state_->heights = get_height_range(options, grid);
  state_->allowed = get_allowed_box(state_->heights, grid);
  state_->grid = std::move(grid);
}

const Grid& Map::grid() const { return state_->grid; }
const MapOptions& Map::options() const { return state_->options; }
const BitGrid& Map::blocked() const { return state_->blocked; }
bool Map::border_is_blocked() const { return state_->border_is_blocked; }
Level Map::min_level() const { return state_->min_level; }
const Range& Map::heights() const { return state_->heights; }
const Box& Map::allowed() const { return state_->allowed; }

Cell Map::allowed_cell(const Point& position) const {
  Cell cell = get_containing_cell(shape(), position);
  cell[2] = std::clamp(cell[2], allowed().low[2], allowed().high[2]);
  return cell;
}

const RobotModel& Map::robot() const { return state_->robot; }

const RobotModel& Map::world_robot() const {
  if (const RobotModel* built = state_->world_robot.get_if_built()) return *built;
  return state_->world_robot.get(
      {}, [&] { return RobotModel(options().vehicle, options().robot_radius, options().limits); });
}

const ZoneField* Map::zone_field(const Cancellation& cancellation) const {
  if (grid().zones().empty()) return nullptr;
  return state_->zone_field
      .get(cancellation, [&] { return std::make_shared<const ZoneField>(*this, cancellation); })
      .get();
}

void Map::prepare(const Cancellation& cancellation) const { state_->get_tree(cancellation); }

const ClearanceField& Map::clearance() const {
  const ClearanceField* built = state_->get_clearance_if_built();
  return built != nullptr ? *built : state_->get_clearance({});
}

bool Map::has_clearance() const { return state_->get_clearance_if_built() != nullptr; }

const ClearanceField& Map::obstacle_clearance(const Cancellation& cancellation) const {
  return state_->get_obstacle_clearance(cancellation);
}

bool Map::forbids(const Cell& cell) const {
  return state_->forbidden && state_->forbidden->cells.at(cell);
}

const CostGrid& Map::costs(const Cancellation& cancellation) const {
  return state_->costs.get(cancellation, [&] {
    const CostGrid::Value unknown = CostGrid::value_of(options().unknown_cost);
    if (!options().unknown_is_free || unknown == 0 || !grid().unknown().any())
      return grid().costs();
    std::vector<CostGrid::Value> values = grid().costs().values(shape());
    const auto apply_unknown_cost = [unknown](CostGrid::Value value) {
      return std::max(value, unknown);
    };
    for (std::size_t row = 0; row < shape().rows(); ++row) {
      cancellation.check_sometimes(row);
      CostGrid::Value* line = &values[row * shape().size(0)];
      grid().unknown().for_each_run(row, [&](int first, int end) {
        std::transform(line + first, line + end, line + first, apply_unknown_cost);
      });
    }
    return CostGrid(shape(), std::move(values));
  });
}

const FreeSpace& Map::free_space(const Cancellation& cancellation) const {
  const auto build = [&] {
    FreeSpaceSums sums;
    sums.compute(state_->get_clearance(cancellation), min_level(), state_->make_full_mask(),
                 state_->make_context(cancellation));
    return sums;
  };
  return state_->free_space.get(cancellation, build).total();
}

std::shared_ptr<const PotentialField> Map::potential(int radius, double epsilon,
                                                     const Cancellation& cancellation) const {
  if (radius < 1 || radius > limits::max_potential_radius || !(epsilon > 0)) {
    throw Error(
        std::format("the safety potential has radius {} and epsilon {}, but radius must be from 1 "
                    "to the limit of {} cells, and epsilon above 0",
                    radius, epsilon, limits::max_potential_radius));
  }
  const auto lock = lock_cancellably(state_->potentials_mutex, cancellation);
  for (const Potential& cached : state_->potentials) {
    if (cached.radius == radius && cached.epsilon == epsilon) return cached.field;
  }
  auto field = std::make_shared<PotentialField>(shape());
  compute_potential(*field, state_->get_clearance(cancellation),
                    {min_level(), border_is_blocked(), radius, epsilon}, state_->make_full_mask(),
                    state_->make_context(cancellation));
  // Bound the cache, so that a parameter sweep does not retain one field per value.
  if (state_->potentials.size() == 4) state_->potentials.pop_front();
  state_->potentials.push_back({radius, epsilon, field});
  return field;
}

Level Map::widest(const Cell& from, const Cell& to) const {
  return state_->get_tree_checked(from, to).find_widest_level(state_->get_tree_field(), from, to);
}

Bottleneck Map::bottleneck(const Cell& from, const Cell& to) const {
  return state_->get_tree_checked(from, to).find_bottleneck(state_->get_tree_field(), from, to);
}

void Map::State::repair_from(State& previous, const SlabMask& dirty,
                             const Cancellation& cancellation) {
  if (const auto* built = previous.zone_field.get_if_built();
      built != nullptr && grid.zones() == previous.grid.zones() &&
      grid.zone_frame() == previous.grid.zone_frame())
    zone_field.get(cancellation, [&] { return *built; });
  const BuildContext build = make_context(cancellation);
  if (forbidden) {
    clearance_with_forbidden.get(cancellation, [&] {
      ClearanceField field = previous.get_clearance(cancellation);
      apply_forbidden_cells(field, get_obstacle_clearance(cancellation), *forbidden, min_level,
                            dirty, cancellation);
      return field;
    });
  }
  const ClearanceField& after = get_clearance(cancellation);
  if (const MergeTree* before = previous.tree.get_if_built()) {
    tree.get(cancellation,
             [&] { return MergeTree(*before, get_passable_field(cancellation), dirty, build); });
  }
  if (const FreeSpaceSums* sums = previous.free_space.get_if_built()) {
    free_space.get(cancellation, [&] {
      FreeSpaceSums repaired = *sums;
      repaired.compute(after, min_level, dirty, build);
      return repaired;
    });
  }
  const auto lock = lock_cancellably(previous.potentials_mutex, cancellation);
  for (const Potential& cached : previous.potentials) {
    const SlabMask affected = dilate_slabs(dirty, grid.shape(), cached.radius);
    auto field = std::make_shared<PotentialField>(*cached.field);
    for (std::size_t slab = 0; slab < affected.size(); ++slab) {
      if (affected[slab]) field->detach(slab);
    }
    compute_potential(*field, after, {min_level, border_is_blocked, cached.radius, cached.epsilon},
                      affected, build);
    potentials.push_back({cached.radius, cached.epsilon, field});
  }
}

Map Map::derive(Grid grid, const MapOptions& options, const Cancellation& cancellation) const {
  Map next(std::move(grid), options);
  const ClearanceField* before = state_->obstacle_clearance.get_if_built();
  if (before == nullptr) return next;

  State& state = *next.state_;
  state.forbidden = state_->forbidden;
  SlabMask dirty;
  state.obstacle_clearance.get(cancellation, [&] {
    ClearanceField field = *before;
    dirty = update_distances(field, blocked(), {state.blocked, state.border_is_blocked},
                             state.make_context(cancellation));
    return field;
  });
  state.repair_from(*state_, dirty, cancellation);
  return next;
}

Map Map::with_grid(Grid grid, const Cancellation& cancellation) const {
  grid = extend_for_robot(std::move(grid), options());
  if (grid.shape() != shape() || grid.frame() != this->grid().frame() ||
      grid.unknown_beyond() != this->grid().unknown_beyond()) {
    throw Error(std::format(
        "grid has {} cells at {}, but must have the same size and frame as the map: {} cells at {}",
        to_string(grid.shape()), format_bounds(grid), to_string(shape()),
        format_bounds(this->grid())));
  }
  Map next = derive(std::move(grid), options(), cancellation);
  if (const Map* soft = state_->crossing_soft_cells.get_if_built())
    next.state_->crossing_soft_cells.get(
        cancellation, [&] { return soft->with_grid(next.grid(), cancellation); });
  return next;
}

Map Map::shifted(Grid grid, const Cancellation& cancellation) const {
  if (grid.shape() != shape() || grid.frame().resolution() != resolution() ||
      grid.frame().yaw() != frame().yaw() ||
      grid.unknown_beyond() != this->grid().unknown_beyond()) {
    throw Error(std::format(
        "grid has size {}, resolution {} and yaw {}, but a shifted map must keep {}, {} and {}",
        to_string(grid.shape()), grid.frame().resolution(), grid.frame().yaw(), to_string(shape()),
        resolution(), frame().yaw()));
  }
  const Point first = this->grid().to_cells(grid.to_world(Point{}));
  Map next(std::move(grid), options());
  const ClearanceField* before = state_->obstacle_clearance.get_if_built();
  if (before == nullptr) return next;
  Cell shift{};
  for (int axis = 0; axis < shape().dims(); ++axis) {
    if (!(std::abs(first[axis]) < shape().size(axis) - 1)) return next;
    shift[axis] = static_cast<int>(std::lround(first[axis]));
  }
  State& state = *next.state_;
  state.obstacle_clearance.get(cancellation, [&] {
    return shift_distances(*before, blocked(), shift, {state.blocked, state.border_is_blocked},
                           state.make_context(cancellation));
  });
  return next;
}

Map Map::updated(std::span<const CellChange> changes, const Cancellation& cancellation) const {
  Grid changed = grid();
  for (const CellChange& change : changes) changed.set(change.cell, change.value);
  return with_grid(std::move(changed), cancellation);
}

Map Map::with_costs(std::span<const CostChange> changes, const Cancellation& cancellation) const {
  Grid changed = grid();
  changed.change_costs(changes);
  return with_grid(std::move(changed), cancellation);
}

Map Map::with_zones(ZoneSet zones, const Cancellation& cancellation) const {
  Grid changed = grid();
  changed.set_zones(std::move(zones));
  return with_grid(std::move(changed), cancellation);
}

Map Map::crossing_soft_cells(const Cancellation& cancellation) const {
  if (options().soft_is_free || !grid().soft()) return *this;
  return state_->crossing_soft_cells.get(cancellation, [&] {
    MapOptions soft_options = options();
    soft_options.soft_is_free = true;
    return derive(grid(), soft_options, cancellation);
  });
}

Map Map::without_keepout(const Cancellation& cancellation) const {
  if (!grid().keepout()) return *this;
  return state_->without_keepout.get(cancellation, [&] {
    Grid unmasked_grid = grid();
    unmasked_grid.clear_keepout();
    return derive(std::move(unmasked_grid), options(), cancellation);
  });
}

Map Map::forbidding(const BitGrid& cells, const Cancellation& cancellation) const {
  if (cells.shape() != shape())
    throw Error(std::format("the forbidden mask has {} cells, but must have the map's size ({})",
                            to_string(cells.shape()), to_string(shape())));
  const ForbiddenCells* previous = state_->forbidden.get();
  if (previous != nullptr ? previous->cells == cells : !cells.any()) return *this;
  Map next(grid(), options());
  State& state = *next.state_;
  state.obstacle_clearance.get(cancellation, [&] { return obstacle_clearance(cancellation); });
  SlabMask dirty = state.make_full_mask();
  if (cells.any())
    state.forbidden = std::make_shared<ForbiddenCells>(
        build_forbidden_cells(cells, previous, dirty, state.make_context(cancellation)));
  state.repair_from(*state_, dirty, cancellation);
  return next;
}

}  // namespace clearway
