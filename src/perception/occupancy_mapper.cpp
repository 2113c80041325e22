#include "clearway/perception/occupancy_mapper.hpp"

#include <format>
#include <unordered_map>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/base/value_range.hpp"
#include "cost/length_scale.hpp"
#include "geometry/polygon.hpp"
#include "perception/obstacle_evidence.hpp"
#include "perception/scan_coverage.hpp"
#include "perception/tuning.hpp"

namespace clearway {

using perception::ObstacleEvidence;
using perception::RangeImage;

namespace {

Map make_unknown_map(MapOptions options, double resolution) {
  options.unknown_is_free = true;
  options.unknown_cost = 0;
  options.border = Border::open;
  Grid grid(Shape(1, 1), Frame(resolution));
  grid.set({}, Occupancy::unknown);
  return Map(std::move(grid), options);
}

}  // namespace

class OccupancyMapper::Impl {
 public:
  Impl(const Map& initial_map, bool is_prior)
      : grid(initial_map.grid()),
        observed(grid.shape()),
        map(initial_map),
        prior_(initial_map.grid().occupied()),
        first_frame_(initial_map.frame()),
        scale_(initial_map.frame().length_to_world(length_scale(initial_map))),
        may_grow_(!is_prior) {
    if (grid.dims() != 2) throw Error("the map has 3 dimensions, but mapping requires a 2D map");
  }

  void add_scan(const LaserScan& scan, const ScanMotion& motion) {
    constexpr auto& config = tuning::occupancy_mapper;
    const RangeImage image(scan, config.max_range * scale_, scale_);
    const Pose2 pose = Pose2::create(scan.sensor_pose);
    std::vector<Vec2> polygon = pose.transform_polygon(make_coverage_polygon(image));
    Bounds2 bounds{pose.position, pose.position};
    for (const Vec2& vertex : polygon) bounds = bounds.extend(vertex);
    Box box = cover(bounds.expand(config.border_margin * scale_));
    is_map_current = false;

    for (const Point& position : motion.earlier_returns) {
      const Cell cell = to_cell(Vec2::from_point(position));
      if (grid.shape().contains(cell) && !is_prior_obstacle(cell)) clear_with_edges(cell);
    }
    add_returns(image, pose, scan.time, motion.is_moving);
    // The coverage then has the grid's word boundaries.
    box.low[0] -= box.low[0] % 64;
    for (Vec2& vertex : polygon) vertex = Vec2::from_point(grid.to_cells(vertex.to_point()));
    add_coverage(perception::rasterise_coverage(polygon, box), box.low, [&](const Cell& cell) {
      if (!grid.occupied().at(cell)) return;
      ObstacleEvidence& evidence = get_evidence(cell);
      if (evidence.last_return_time == scan.time) return;
      evidence.add_passing_beams(image, pose, first_frame_.resolution(), scale_);
      if (evidence.weight <= 0) clear_with_edges(cell);
    });
  }

  void add_robot_pose(const Pose2& pose) {
    const Outline& body = map.world_robot().body;
    const double radius = body.circumscribed_radius();
    cover(Bounds2{pose.position, pose.position}.expand(radius)).for_each([&](const Cell& cell) {
      if (distance(grid.to_world(centre(cell)), pose.position.to_point()) <= radius)
        observed.set(cell, true);
      if (grid.occupied().at(cell) && !is_prior_obstacle(cell) &&
          body.distance(pose.inverse_transform(get_evidence(cell).position)) < 0)
        clear_obstacle(cell);
    });
  }

  Box cover(const Bounds2& bounds) {
    if (may_grow_) grow(bounds);
    const auto get_cell = [&](double x, double y) {
      return grid.shape().nearest_cell(grid.to_cells({x, y, 0}));
    };
    return Box::spanning(get_cell(bounds.low.x, bounds.low.y),
                         get_cell(bounds.high.x, bounds.high.y))
        .including(get_cell(bounds.low.x, bounds.high.y))
        .including(get_cell(bounds.high.x, bounds.low.y));
  }

  [[nodiscard]] Grid crop_grid(const Box& box, double min_time) const {
    Grid window = grid.cropped(box);
    if (min_time == -infinity) return window;
    grid.occupied().all_set_in(box, [&](const Cell& cell) {
      if (!is_prior_obstacle(cell) && evidence_.at(get_key(cell)).last_return_time < min_time)
        window.set({cell[0] - box.low[0], cell[1] - box.low[1], 0}, Occupancy::free);
      return true;
    });
    return window;
  }

  Grid grid;
  BitGrid observed;
  Map map;
  bool is_map_current = true;
  std::uint64_t revision = 0;

 private:
  /// The result may be outside the grid.
  [[nodiscard]] Cell to_cell(const Vec2& position) const {
    const Point cells = grid.to_cells(position.to_point());
    return grid.shape().covers(cells) ? grid.shape().nearest_cell(cells) : Cell{-1, -1, 0};
  }
  /// It does not change when the grid grows.
  [[nodiscard]] std::int64_t get_key(const Cell& cell) const {
    return (std::int64_t{cell[1] + corner_[1]} << 32) + cell[0] + corner_[0];
  }
  [[nodiscard]] bool is_prior_obstacle(const Cell& cell) const {
    return !may_grow_ && prior_.at(cell);
  }

  /// `cell` must be occupied.
  ObstacleEvidence& get_evidence(const Cell& cell) {
    constexpr auto& config = tuning::occupancy_mapper;
    const auto [entry, is_new] = evidence_.try_emplace(get_key(cell));
    if (is_new) {
      const bool is_single =
          prior_.all_set_in(prior_.shape().grown({cell, cell}, 1),
                            [&](const Cell& neighbour) { return neighbour == cell; });
      entry->second = {.position = Vec2::from_point(grid.to_world(centre(cell))),
                       .width = is_single ? config.min_width * scale_
                                          : config.prior_width * first_frame_.resolution(),
                       .visible_range = config.prior_visible_range * scale_,
                       .weight = config.max_evidence};
    }
    return entry->second;
  }

  void clear_obstacle(const Cell& cell) {
    if (evidence_.erase(get_key(cell)) == 0) return;
    grid.set(cell, Occupancy::free);
    ++revision;
    is_map_current = false;
  }

  /// Also clears the earlier single returns around `cell`. They were on the edge of its obstacle,
  /// and would otherwise count as thin posts.
  void clear_with_edges(const Cell& cell) {
    constexpr auto& config = tuning::occupancy_mapper;
    const auto entry = evidence_.find(get_key(cell));
    if (entry == evidence_.end()) return;
    const ObstacleEvidence cleared = entry->second;
    clear_obstacle(cell);
    if (cleared.width <= config.min_width * scale_) return;
    grid.shape().grown({cell, cell}, config.edge_radius).for_each([&](const Cell& neighbour) {
      if (!grid.occupied().at(neighbour) || is_prior_obstacle(neighbour)) return;
      const ObstacleEvidence& evidence = get_evidence(neighbour);
      if (evidence.width <= config.min_width * scale_ &&
          evidence.last_return_time < cleared.last_return_time)
        clear_obstacle(neighbour);
    });
  }

  void add_returns(const RangeImage& image, const Pose2& pose, double time,
                   const std::vector<bool>& is_moving) {
    constexpr auto& config = tuning::occupancy_mapper;
    const double penetration = config.penetration * first_frame_.resolution();
    for (const RangeImage::Segment& segment : image.segments()) {
      const double width = std::max(segment.width, config.min_width * scale_);
      // A narrower surface may be a leg that is not tracked, which must not remain.
      const bool is_wall = width >= config.min_wall_width * scale_;
      for (std::size_t beam = segment.first; beam < segment.end; ++beam) {
        if (!is_moving.empty() && is_moving[beam]) continue;
        const Vec2 position =
            pose.transform(image.get_return(beam) + image.direction(beam) * penetration);
        const Cell cell = to_cell(position);
        if (!grid.shape().contains(cell)) continue;
        if (!grid.occupied().at(cell)) {
          grid.set(cell, Occupancy::occupied);
          ++revision;
        }
        const double range = is_wall ? image.get_return(beam).norm() : infinity;
        evidence_[get_key(cell)].add_return(position, range, width, time);
      }
    }
  }

  /// Marks the cells of `coverage` as observed, frees the unknown ones, and visits the occupied
  /// ones. Its first cell is `corner`, at a word boundary.
  template <typename Visit>
  void add_coverage(BitGrid coverage, const Cell& corner, Visit visit) {
    const int first_word = corner[0] / 64;
    for (int row = 0; row < coverage.shape().size(1); ++row) {
      const int y = corner[1] + row;
      for (int index = 0; index < static_cast<int>(coverage.row_words()); ++index) {
        std::uint64_t& word = coverage.row(row)[index];
        const int grid_word = first_word + index;
        observed.row(y)[grid_word] |= word;
        for (std::uint64_t bits = word & grid.occupied().row(y)[grid_word]; bits != 0;
             bits &= bits - 1)
          visit(Cell{64 * grid_word + std::countr_zero(bits), y, 0});
        word &= grid.unknown().row(y)[grid_word];
      }
      coverage.for_each_run(row, [&](int first, int end) {
        grid.fill({{corner[0] + first, y, 0}, {corner[0] + end - 1, y, 0}}, Occupancy::free);
      });
    }
  }

  void grow(const Bounds2& bounds) {
    constexpr auto& config = tuning::occupancy_mapper;
    const Point low = first_frame_.to_cells(bounds.low.to_point(), 2);
    const Point high = first_frame_.to_cells(bounds.high.to_point(), 2);
    const bool is_first = grid.shape().cells() == 1;
    // The first and the last cell along each axis, in the first frame.
    Point first = centre(corner_);
    Point last = centre(moved(corner_, grid.shape().box().high));
    bool has_grown = false;
    for (int axis = 0; axis < 2; ++axis) {
      const double growth = std::max<double>(
          config.min_growth, std::floor(config.growth_fraction * grid.shape().size(axis)));
      if (is_first || low[axis] < first[axis]) {
        first[axis] = std::floor(low[axis]) - growth;
        has_grown = true;
      }
      if (is_first || high[axis] > last[axis]) {
        last[axis] = std::ceil(high[axis]) + growth;
        has_grown = true;
      }
    }
    if (!has_grown) return;
    const Point size = moved(offset(first, last), {1, 1, 0}, 1);
    if (!(size[0] * size[1] <= max_cells && std::max(norm(first), norm(last)) < 1e9))
      throw Error(std::format(
          "a map that reaches from {} to {} needs {:.0f} x {:.0f} cells, but the limit is {} cells "
          "within 1e9 cells of the origin; check the positions and their unit",
          short_text(bounds.low.to_point(), 2), short_text(bounds.high.to_point(), 2), size[0],
          size[1], max_cells));
    resize({static_cast<int>(first[0]), static_cast<int>(first[1]), 0},
           Shape(static_cast<std::int64_t>(size[0]), static_cast<std::int64_t>(size[1])));
  }

  void resize(const Cell& corner, const Shape& shape) {
    Grid larger(shape, first_frame_.from_cell(corner));
    larger.fill(shape.box(), Occupancy::unknown);
    BitGrid larger_observed(shape);
    const int shift_x = corner_[0] - corner[0];
    for (int row = 0; row < grid.shape().size(1); ++row) {
      const int y = row + corner_[1] - corner[1];
      const auto copy_runs = [&](const BitGrid& cells, Occupancy value) {
        cells.for_each_run(row, [&](int first, int end) {
          larger.fill({{first + shift_x, y, 0}, {end - 1 + shift_x, y, 0}}, value);
        });
      };
      larger.fill({{shift_x, y, 0}, {shift_x + grid.shape().size(0) - 1, y, 0}}, Occupancy::free);
      copy_runs(grid.unknown(), Occupancy::unknown);
      copy_runs(grid.occupied(), Occupancy::occupied);
      observed.for_each_run(row, [&](int first, int end) {
        larger_observed.set_run(y, first + shift_x, end - 1 + shift_x, true);
      });
    }
    grid = std::move(larger);
    observed = std::move(larger_observed);
    corner_ = corner;
    is_map_current = false;
  }

  BitGrid prior_;
  Frame first_frame_;
  /// The grid's first cell, in the first frame.
  Cell corner_{};
  double scale_;
  bool may_grow_;
  /// For each occupied cell, except those of the prior map that no beam has reached.
  std::unordered_map<std::int64_t, ObstacleEvidence> evidence_;
};

OccupancyMapper::OccupancyMapper(const MapOptions& options, double resolution)
    : impl_(std::make_unique<Impl>(make_unknown_map(options, resolution), false)) {}
OccupancyMapper::OccupancyMapper(const Map& prior) : impl_(std::make_unique<Impl>(prior, true)) {}
OccupancyMapper::OccupancyMapper(OccupancyMapper&&) noexcept = default;
OccupancyMapper& OccupancyMapper::operator=(OccupancyMapper&&) noexcept = default;
OccupancyMapper::~OccupancyMapper() = default;

void OccupancyMapper::add_scan(const LaserScan& scan, const ScanMotion& motion) {
  scan.validate();
  if (!motion.is_moving.empty() && motion.is_moving.size() != scan.ranges.size())
    throw Error(std::format("is_moving has {} flags, but the scan has {} ranges",
                            motion.is_moving.size(), scan.ranges.size()));
  impl_->add_scan(scan, motion);
}

void OccupancyMapper::add_robot_pose(const Pose& pose) {
  ValueRange::finite().check("the sum of the robot's x, y and yaw",
                             pose.position[0] + pose.position[1] + pose.yaw);
  impl_->add_robot_pose(Pose2::create(pose));
}

Box OccupancyMapper::cover(std::span<const Point> positions, double margin) {
  if (positions.empty()) throw Error("positions is empty, but must have a position");
  ValueRange::non_negative().check("margin", margin);
  Bounds2 bounds{Vec2::from_point(positions.front()), Vec2::from_point(positions.front())};
  for (const Point& position : positions) {
    ValueRange::finite().check("the sum of a position's x and y", position[0] + position[1]);
    bounds = bounds.extend(Vec2::from_point(position));
  }
  return impl_->cover(bounds.expand(margin));
}

const Grid& OccupancyMapper::grid() const { return impl_->grid; }
const BitGrid& OccupancyMapper::observed() const { return impl_->observed; }
const MapOptions& OccupancyMapper::options() const { return impl_->map.options(); }
std::uint64_t OccupancyMapper::revision() const { return impl_->revision; }

Grid OccupancyMapper::crop_grid(const Box& box, double min_time) const {
  return impl_->crop_grid(box, min_time);
}

Map OccupancyMapper::get_map() {
  Map& map = impl_->map;
  if (!impl_->is_map_current)
    map = map.shape() == grid().shape() ? map.with_grid(grid()) : Map(grid(), map.options());
  impl_->is_map_current = true;
  return map;
}

}  // namespace clearway
