#include "search/any_angle/adaptive_cells.hpp"

#include <tuple>

#include "collision/medial_axis.hpp"
#include "search/tuning.hpp"

namespace clearway {
namespace {

/// Whether `vertex`, where the body has a gap of `min_gap`, is near enough to replace `medial`.
bool is_merged_into(const Point& vertex, double min_gap, const MedialCell& medial) {
  const auto& [factor, cells] = medial.kind == MedialKind::saddle
                                    ? tuning::adaptive_cells.saddle_merge
                                    : tuning::adaptive_cells.ridge_merge;
  const double radius = factor * min_gap + cells;
  const Point displacement = offset(vertex, centre(medial.cell));
  return dot(displacement, displacement) <= radius * radius;
}

Point get_box_centre(const Box& box) { return between(centre(box.low), centre(box.high), 0.5); }

/// The rows of a 3D box are far apart in memory, so a scan would incur one cache miss per row.
[[gnu::always_inline]] inline void prefetch(const ClearanceField& field, const Box& box) {
  for (int z = box.low[2]; z <= box.high[2]; ++z) {
    for (int y = box.low[1]; y <= box.high[1]; ++y) {
      const Level* row = field.row(field.shape().row({0, y, z}));
      __builtin_prefetch(row + box.low[0]);
      __builtin_prefetch(row + box.high[0]);
    }
  }
}

/// Whether every path through the box would be cheaper a little farther from the obstacle.
bool is_beside_wall(const Box& box, const Cell& best, const CostField& cost_field) {
  const DiscChecker& checker = cost_field.checker();

  if (cost_field.model().exposure_weight_at(clearance_of(checker.field().at(best))) <
      tuning::adaptive_cells.corner_weight)
    return false;
  return classify_medial_box(checker, box) == MedialKind::none &&
         cost_field.has_uniform_soft_cost(checker.shape().grown(box, box.extent(0)));
}

/// The minimum valid squared clearance in `box`, and the maximum.
std::pair<Level, Level> find_valid_range(const DiscChecker& checker, const Box& box) {
  const Level valid = checker.min_level();
  // Unsigned subtraction wraps an invalid level to a large value, so the minimum ignores it.
  Level min_excess = infinite_level - valid;
  Level max_level = 0;
  for (int z = box.low[2]; z <= box.high[2]; ++z) {
    for (int y = box.low[1]; y <= box.high[1]; ++y) {
      const Level* levels = checker.field().row(checker.shape().row({0, y, z}));
      for (int x = box.low[0]; x <= box.high[0]; ++x) {
        min_excess = std::min(min_excess, levels[x] - valid);
        max_level = std::max(max_level, levels[x]);
      }
    }
  }
  return {min_excess + valid, max_level};
}

/// The weight by which a vertex is selected. It is raised next to a costlier zone, which the edges
/// from that cell would intersect.
double vertex_weight(const Cell& cell, const CostField& cost_field) {
  const double weight = cost_field.isotropic_weight(cell);
  if (cost_field.zones() == nullptr || cost_field.zones()->edge_distance(cell) > 0) return weight;
  const double cell_factor = cost_field.get_zone_factor(cell);
  bool is_adjacent = false;
  cost_field.checker().shape().grown({cell, cell}, 1).for_each([&](const Cell& next) {
    is_adjacent = is_adjacent || cost_field.get_zone_factor(next) > cell_factor;
  });
  return is_adjacent ? tuning::adaptive_cells.zone_edge_factor * weight : weight;
}

/// Selects the cell of `box` for the vertex, and returns it with the box's minimum valid level.
/// Among the `eligible` cells with at least `required_level`, it prefers the lowest weight, then
/// the highest level up to `saturation_level`, then the smallest distance to the centre.
template <typename Eligible>
std::pair<std::optional<Cell>, Level> select_vertex(const Box& box, Level required_level,
                                                    Level saturation_level,
                                                    const CostField& cost_field,
                                                    Eligible eligible) {
  const DiscChecker& checker = cost_field.checker();
  const Cell doubled_centre = moved(box.low, box.high);
  std::optional<Cell> vertex;
  std::tuple<double, Level, int> best{};
  const auto [min_valid_level, max_level] = find_valid_range(checker, box);
  if (max_level < required_level) return {vertex, min_valid_level};
  // Without soft costs, the weight falls monotonically with the clearance.
  if (!cost_field.has_soft_costs()) required_level = std::min(max_level, saturation_level);
  for (int z = box.low[2]; z <= box.high[2]; ++z) {
    for (int y = box.low[1]; y <= box.high[1]; ++y) {
      const Level* levels = checker.field().row(checker.shape().row({0, y, z}));
      const int row_offset =
          std::abs(2 * y - doubled_centre[1]) + std::abs(2 * z - doubled_centre[2]);
      for (int x = box.low[0]; x <= box.high[0]; ++x) {
        if (levels[x] < required_level || !eligible(Cell{x, y, z})) continue;
        const std::tuple rank{
            cost_field.has_soft_costs() ? vertex_weight({x, y, z}, cost_field) : 0,
            saturation_level - std::min(levels[x], saturation_level),
            row_offset + std::abs(2 * x - doubled_centre[0])};
        if (vertex && rank >= best) continue;
        best = rank;
        vertex = {x, y, z};
      }
    }
  }
  return {vertex, min_valid_level};
}

/// The hard lane at `cell`, or null.
const Lane* find_hard_lane(const Cell& cell, const ZoneField& zones) {
  const std::optional<std::size_t> index = zones.at(cell).lane;
  return index && zones.lanes().all()[*index].is_hard() ? &zones.lanes().all()[*index] : nullptr;
}

/// Whether a tile of several blocks could miss a route through the zones: at a zone's edge, or in a
/// lane with a small angular limit.
bool needs_small_tiles(const Box& box, const CostField& cost_field) {
  const ZoneField* zones = cost_field.zones();
  if (zones == nullptr) return false;
  const Lane* lane = find_hard_lane(box.low, *zones);
  return (lane != nullptr && lane->is_narrow()) ||
         !cost_field.has_uniform_soft_cost(cost_field.checker().shape().grown(box, 1));
}

}  // namespace

void AdaptiveCells::reset(const CostField& cost_field, int block, Detail detail,
                          std::function<bool(const Box&)> has_traffic) {
  const DiscChecker& checker = cost_field.checker();
  const Shape& shape = shape_ = checker.shape();
  allowed_ = checker.map().allowed();
  block_ = block;
  detail_ = detail;
  has_traffic_ = std::move(has_traffic);
  for (int axis = 0; axis < 3; ++axis) blocks_[axis] = (shape.size(axis) + block - 1) / block;
  entries_ = {};
  entries_.reserve(static_cast<std::size_t>(blocks_[0]) * blocks_[1] * blocks_[2]);
  splits_.clear();
  neighbours_.clear();
  tiles_.assign(first_id, {});

  // An open tile is so far from obstacles that its centre has a free line to every cell in and next
  // to it, and has about their weight. In 3D the tiles beside walls are most of the work, so a
  // coarse tile needs free lines only to its own cells.
  const double extra_clearance =
      shape.dims() == 3 && detail == Detail::coarse ? 0 : 4 * checker.half_diagonal();
  for (std::size_t size = 0; size < open_levels_.size(); ++size) {
    const int side = block << size;
    const double contact_clearance = checker.radius() + side * checker.half_diagonal();
    const double uniform_clearance =
        std::min(cost_field.flat_clearance() + tuning::adaptive_cells.open_margin * side,
                 contact_clearance + side / tuning::adaptive_cells.max_side_fraction);
    open_levels_[size] =
        level_above(std::max(contact_clearance + extra_clearance, uniform_clearance));
  }
  // In full detail, a vertex anywhere in its block needs a free line to all its neighbours.
  const double required_clearance =
      splits_along_walls()
          ? checker.radius() + (2 * block + 2) * checker.half_diagonal()
          : std::max<double>(checker.radius() + tuning::adaptive_cells.tight_gap, block);
  vertex_level_ = level_at_least(required_clearance);
  saturation_level_ =
      level_at_least(std::max(required_clearance + block, cost_field.flat_clearance()));
}

Box AdaptiveCells::get_tile_box(const Cell& low, int side) const {
  return allowed_.within({low, moved(low, {side - 1, side - 1, side - 1})});
}

AdaptiveCells::Id AdaptiveCells::add_tile(const Point& vertex, const Box& cells, int side,
                                          const CostField& cost_field) {
  const Cell cell = side == 1 ? cells.low : shape_.nearest_cell(vertex);
  tiles_.push_back({vertex, cells, side, static_cast<float>(cost_field.isotropic_weight(cell))});
  return static_cast<Id>(tiles_.size() - 1);
}

void AdaptiveCells::build_block(const Cell& block, const CostField& cost_field) {
  const auto get_aligned_box = [&](int count) {
    return get_tile_box(
        {(block[0] & -count) * block_, (block[1] & -count) * block_, (block[2] & -count) * block_},
        count * block_);
  };
  // Largest tile first, so that the result does not depend on the order of the queries.
  for (std::size_t size = open_levels_.size(); size-- > 0;) {
    const Box box = get_aligned_box(1 << size);
    const Cell doubled_centre = moved(moved(box.low, box.high), {1, 1, 1});
    if (cost_field.checker().field().at({doubled_centre[0] / 2, doubled_centre[1] / 2,
                                         doubled_centre[2] / 2}) < open_levels_[size] ||
        !cost_field.has_uniform_soft_cost(box) ||
        (size > 0 && (needs_small_tiles(box, cost_field) || (has_traffic_ && has_traffic_(box))))) {
      continue;
    }
    const Id id = add_tile(get_box_centre(box), box, block_ << size, cost_field);
    Box{get_block(box.low), get_block(box.high)}.for_each(
        [&](const Cell& part) { entry(part) = id; });
    return;
  }
  entry(block) = build_near_obstacle(get_aligned_box(1), cost_field);
}

AdaptiveCells::Id AdaptiveCells::build_near_obstacle(const Box& box, const CostField& cost_field) {
  if (shape_.dims() == 3) prefetch(cost_field.checker().field(), box);
  const auto [vertex, min_valid_level] = select_vertex(
      box, vertex_level_, saturation_level_, cost_field, [](const Cell& /*cell*/) { return true; });
  const bool is_tight = min_valid_level < vertex_level_;
  const auto first = static_cast<Id>(tiles_.size());
  const bool is_complete = detail_ == Detail::complete;
  if (is_complete && is_tight &&
      (splits_along_walls() || classify_medial_box(cost_field.checker(), shape_.grown(box, 1),
                                                   vertex_level_) != MedialKind::none)) {
    add_single_cells(box, cost_field);
  } else {
    const bool splits = is_tight && classify_medial_box(cost_field.checker(), box, vertex_level_) >=
                                        (vertex ? MedialKind::saddle : MedialKind::ridge);
    if (vertex && (is_complete || splits || !is_beside_wall(box, *vertex, cost_field)))
      add_tile(centre(*vertex), box, block_, cost_field);
    if (cost_field.zones() != nullptr) add_lane_vertices(box, vertex, cost_field);
    if (!splits && tiles_.size() <= first + 1) return first < tiles_.size() ? first : no_tile;
    if (splits)
      shape_.dims() == 2 ? add_single_cells(box, cost_field) : add_medial_patches(box, cost_field);
  }
  splits_.emplace_back(first, tiles_.size());
  return split | static_cast<Id>(splits_.size() - 1);
}

// A lane's edge may cross a block, and the route may continue on either side of it.
void AdaptiveCells::add_lane_vertices(const Box& box, const std::optional<Cell>& existing_vertex,
                                      const CostField& cost_field) {
  const ZoneField& zones = *cost_field.zones();
  const Box around = shape_.grown(box, 1);
  if (!zones.lanes().has_hard() || cost_field.has_uniform_soft_cost(around)) return;
  std::vector<const Lane*> sides;
  around.for_each([&](const Cell& cell) {
    const Lane* lane = find_hard_lane(cell, zones);
    if (std::ranges::find(sides, lane) == sides.end()) sides.push_back(lane);
  });
  if (sides.size() < 2) return;
  const DiscChecker& checker = cost_field.checker();
  for (const Lane* side : sides) {
    if (existing_vertex && find_hard_lane(*existing_vertex, zones) == side) continue;
    const auto is_on_side = [&](const Cell& cell) {
      return find_hard_lane(cell, zones) == side && checker.fits(centre(cell));
    };
    if (const std::optional<Cell> vertex =
            select_vertex(box, checker.min_level(), saturation_level_, cost_field, is_on_side)
                .first)
      add_tile(centre(*vertex), box, block_, cost_field);
  }
}

bool AdaptiveCells::add_cell(const Cell& cell, int max_vertices, const CostField& cost_field) {
  int vertices = 0;
  // The centre line of a passage with an even width lies on a cell boundary.
  for (int corner_mask = 0; corner_mask < 1 << shape_.dims() && vertices < max_vertices;
       ++corner_mask) {
    const Point vertex = moved(
        centre(cell), centre({corner_mask & 1, corner_mask >> 1 & 1, corner_mask >> 2}), -0.5);
    if (!cost_field.checker().fits(vertex)) continue;
    add_tile(vertex, {cell, cell}, 1, cost_field);
    ++vertices;
  }
  return vertices > 0;
}

void AdaptiveCells::add_single_cells(const Box& box, const CostField& cost_field) {
  const DiscChecker& checker = cost_field.checker();
  const bool is_complete = detail_ == Detail::complete;
  box.for_each([&](const Cell& cell) {
    const Level level = checker.field().at(cell);
    if (level < checker.min_level()) return;
    const auto is_medial = [&] {
      return classify_medial_box(checker, {cell, cell}) != MedialKind::none;
    };
    if (!is_complete && !is_medial()) return;
    // A passage with a gap below one cell can only be entered along its axis.
    const bool is_tight_gap =
        is_complete && checker.min_gap(clearance_of(level)) < 1 && is_medial();
    add_cell(cell, is_tight_gap ? 8 : 1, cost_field);
  });
}

// In 3D ridges are surfaces, with far more cells than a search needs.
void AdaptiveCells::add_medial_patches(const Box& box, const CostField& cost_field) {
  const DiscChecker& checker = cost_field.checker();
  std::vector<MedialCell> medial_cells = find_medial_cells(checker, box);
  std::sort(medial_cells.begin(), medial_cells.end(), [](const MedialCell& a, const MedialCell& b) {
    return std::tie(b.level, a.cell) < std::tie(a.level, b.cell);
  });
  const std::size_t first = tiles_.size();
  std::vector<double> gaps;
  for (const MedialCell& medial : medial_cells) {
    std::size_t patch = 0;
    while (patch < gaps.size() &&
           !is_merged_into(tiles_[first + patch].vertex, gaps[patch], medial))
      ++patch;
    if (patch < gaps.size()) {
      Tile& tile = tiles_[first + patch];
      tile.cells = tile.cells.including(medial.cell);
      tile.side = std::max({tile.cells.extent(0), tile.cells.extent(1), tile.cells.extent(2)});
    } else if (add_cell(medial.cell, 1, cost_field)) {
      gaps.push_back(std::max(clearance_of(medial.level) - checker.radius() - 0.5, 0.0));
    }
  }
}

void AdaptiveCells::find(const Box& box, const CostField& cost_field, std::vector<Id>& ids) {
  const Box inside = box.within(allowed_);
  const Box blocks{get_block(inside.low), get_block(inside.high)};
  for (int z = blocks.low[2]; z <= blocks.high[2]; ++z) {
    for (int y = blocks.low[1]; y <= blocks.high[1]; ++y) {
      for (int x = blocks.low[0]; x <= blocks.high[0]; ++x) {
        if (entry({x, y, z}) == not_built) build_block({x, y, z}, cost_field);
        const Id id = entry({x, y, z});
        if (id == no_tile) continue;
        if ((id & split) != 0) {
          for (auto [part, end] = splits_[id & ~split]; part < end; ++part) {
            if (tiles_[part].cells.meets(inside)) ids.push_back(part);
          }
          continue;
        }
        // A large tile covers many blocks. It is listed once, in its first row.
        const Box& cells = tiles_[id].cells;
        if ((y == blocks.low[1] || y * block_ == cells.low[1]) &&
            (z == blocks.low[2] || z * block_ == cells.low[2]))
          ids.push_back(id);
        if (tiles_[id].side > block_) x = cells.high[0] / block_;
      }
    }
  }
}

std::span<const AdaptiveCells::Id> AdaptiveCells::neighbours(Id id, const CostField& cost_field) {
  if (tiles_[id].end_neighbour == 0) {
    const auto first = static_cast<std::uint32_t>(neighbours_.size());
    find(shape_.grown(tiles_[id].cells, 1), cost_field, neighbours_);
    tiles_[id].first_neighbour = first;
    tiles_[id].end_neighbour = static_cast<std::uint32_t>(neighbours_.size());
  }
  return {neighbours_.data() + tiles_[id].first_neighbour,
          neighbours_.data() + tiles_[id].end_neighbour};
}

}  // namespace clearway
