#include "io/voxelisation/voxelise.hpp"

#include <format>

#include "base/infinity.hpp"
#include "clearway/base/cancellation.hpp"
#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/config/options.hpp"
#include "io/ground/continuity.hpp"
#include "io/ground/fill_below_ground.hpp"
#include "io/ground/traversability.hpp"
#include "io/voxelisation/extent.hpp"
#include "io/voxelisation/gap_filling.hpp"
#include "io/voxelisation/slice_checks.hpp"
#include "io/voxelisation/spacing.hpp"
#include "io/voxelisation/triangle_sampler.hpp"

namespace clearway {
namespace {

constexpr auto any_point = [](const Point& /*point*/) { return true; };

/// Builds the 3D map or the 2D slice of a cloud, with optional ground extraction.
class Voxeliser {
 public:
  Voxeliser(std::span<const Point> points, const CloudOptions& options, const CloudFacts& facts)
      : options_(options), facts_(facts), lattice_(points, options), dims_(options.slice ? 2 : 3) {}

  ArrayGrid run() && {
    if (facts_.may_be_floats) validate_float_precision(lattice_, facts_.is_text);
    Keys cells = dims_ == 2 && options_.min_points == 1 ? sample_outline(lattice_) : Keys();
    if (cells.empty()) cells = lattice_.find_occupied_keys(options_.min_points, any_point);
    const CloudExtent extent = compute_extent(cells, lattice_, options_);
    box_ = extent.box;
    warn(extent.outlier);
    Grid& grid = result_.grid;
    grid = Grid(extent.shape, Frame(lattice_.resolution(), lattice_.get_corner(box_.low, dims_)));
    grid.set_unknown_beyond(true);
    if (dims_ == 3) {
      occupy(cells);
      grid.set_sky(compute_sky());
    }
    cells = Keys();

    if (options_.ground) {
      add_required_ground();
    } else if (options_.slice) {
      add_slice(*options_.slice);
    } else if (!add_ground_if_exposed()) {
      fill_gaps(any_point);
    }
    return std::move(result_);
  }

 private:
  using Keys = std::vector<CloudLattice::Key>;

  void warn(const std::optional<Notice>& notice) {
    if (notice) result_.warnings.push_back(*notice);
  }

  /// Returns the map cell of `key`, which may lie outside the map.
  [[nodiscard]] Cell to_map_cell(CloudLattice::Key key) const {
    return moved(CloudLattice::to_cell(key, dims_), {-box_.low[0], -box_.low[1], -box_.low[2]});
  }

  void occupy(CloudLattice::Key key) {
    const Cell cell = to_map_cell(key);
    if (result_.grid.shape().contains(cell)) result_.grid.set(cell, Occupancy::occupied);
  }

  void occupy(const Keys& cells) {
    for (const CloudLattice::Key key : cells) occupy(key);
  }

  /// Closes the surfaces of the points for which `is_obstacle` is true, if they are too sparse.
  void fill_gaps(const std::function<bool(const Point&)>& is_obstacle) {
    if (facts_.is_mesh || facts_.reader_version == 1) return;
    const std::optional<double> closing_resolution =
        find_closing_resolution(lattice_, dims_, is_obstacle);
    if (!closing_resolution) return;
    BitGrid pending = result_.grid.occupied();
    Path points;
    for (const Point& point : lattice_.points()) {
      if (!lattice_.is_included(point)) continue;
      const Cell cell = to_map_cell(lattice_.to_key(point));
      if (!pending.shape().contains(cell) || !pending.at(cell) || !is_obstacle(point)) continue;
      pending.set(cell, false);
      points.push_back({point[0], point[1], dims_ == 3 ? point[2] : 0});
    }
    // Cells of the closing resolution join points that are up to two cells apart.
    const double max_gap = 2 * *closing_resolution;
    interpolate_gaps(std::move(points), dims_, lattice_.resolution(), max_gap,
                     [&](const Point& point) { occupy(lattice_.to_key(point)); });
    warn(Notice{std::format("the points lie too far apart for cells of {} m, so gaps of up to {} m "
                            "between neighbouring points are filled",
                            short_text(lattice_.resolution()), short_text(max_gap)),
                {{Remedy::coarsen_cells, *closing_resolution}}});
  }

  [[nodiscard]] Sky compute_sky() const {
    Sky compute_sky{.first_layer = box_.extent(2)};
    if (!options_.crop) return compute_sky;
    const Crop& crop = *options_.crop;
    compute_sky.height = result_.grid.to_cells(crop.high)[2];
    const auto is_cut_off = [&](const Point& point) {
      return point[2] > crop.high[2] && lattice_.is_included({point[0], point[1], crop.high[2]});
    };
    compute_sky.is_open =
        std::none_of(lattice_.points().begin(), lattice_.points().end(), is_cut_off);
    return compute_sky;
  }

  void add_slice(const Range& slice) {
    const auto is_in_slice = [&](const Point& point) { return slice.holds(point[2]); };
    const Keys cells = lattice_.find_occupied_keys(options_.min_points, is_in_slice);
    if (cells.empty()) validate_slice_range(lattice_, slice, options_.wording);
    occupy(cells);
    if (facts_.reader_version == 1) return;

    // If the cloud has a floor, a cell is free only where that floor is traversable.
    if (const auto fit =
            fit_slice_to_floor(sample_floor(lattice_, box_), slice, options_.wording)) {
      warn(fit->warning);
      // Assume that the robot can cross anything below the slice, up to less than a stair riser.
      const double max_step = std::clamp(fit->heights.low, CloudOptions::default_max_step,
                                         ground::Continuity::max_default_robot_step);
      if (add_ground(fit->heights, max_step)) return;
    }
    fill_gaps(is_in_slice);
  }

  /// In 3D, fills the space under the ground if the map has any. A path could enter it wherever the
  /// ground was not scanned. Returns whether it did.
  bool add_ground_if_exposed() {
    if (facts_.is_mesh || facts_.reader_version == 1) return false;
    const FloorSample floor = sample_floor(lattice_, box_);
    if (!floor.is_floor) return false;
    const Range heights = floor.get_height_range();
    const double min_depth = 2 * lattice_.resolution();
    if (heights.high - result_.grid.frame().origin()[2] < min_depth) return false;
    if (!add_ground({lattice_.resolution(), infinity}, CloudOptions::default_max_step))
      return false;
    if (heights.high - heights.low >= min_depth) {
      warn(Notice{
          std::format("uneven ground was found at z {:.2f} to {:.2f} m, and the cells below it "
                      "are occupied",
                      heights.low, heights.high),
          {{Remedy::fill_ground}}});
    }
    return true;
  }

  void add_required_ground() {
    // In 3D, fill_below() closes the ground, so gap filling starts one cell above it.
    if (add_ground(options_.slice.value_or(Range{lattice_.resolution(), infinity}),
                   options_.max_step.value_or(CloudOptions::default_max_step)))
      return;
    throw Error(
        "no ground was found: the lowest points form no surface; check that z points up, and "
        "that the floor has not been cropped or filtered out");
  }

  /// Points at `heights` above the ground are obstacles. Returns false if there is no ground.
  bool add_ground(const Range& heights, double max_step) {
    const TiledCloud cloud(lattice_, box_, facts_);
    const std::optional<ground::Ground> ground =
        ground::Ground::estimate(cloud, max_step, dims_ == 3);
    if (!ground) return false;
    if (dims_ == 2) add_slice_above(*ground, cloud, heights);
    fill_gaps([&](const Point& point) {
      const Cell column = cloud.to_column(point);
      return cloud.columns().contains(column) &&
             ground->is_between(heights, column, cloud.to_position(point));
    });
    if (dims_ == 2) {
      ground::mark_traversability(result_.grid, *ground, max_step, facts_.reader_version);
    } else {
      ground::fill_below(result_.grid, *ground);
    }
    return true;
  }

  void add_slice_above(const ground::Ground& ground, const TiledCloud& cloud,
                       const Range& heights) {
    Grid& grid = result_.grid;
    Keys cells;
    cloud.for_each([&](const Cell& column, const Point& point, bool /*is_ground*/) {
      if (grid.occupied().at(column) || !ground.is_between(heights, column, point)) return;
      if (options_.min_points == 1) return grid.set(column, Occupancy::occupied);
      cells.push_back(lattice_.to_key(moved(cloud.corner(), point, 1)));
    });
    CloudLattice::filter_by_count(cells, options_.min_points);
    occupy(cells);
  }

  const CloudOptions& options_;
  const CloudFacts& facts_;
  CloudLattice lattice_;
  int dims_;
  /// The map's extent, in lattice cells.
  Box box_;
  ArrayGrid result_{Grid()};
};

ArrayGrid voxelise_points(std::span<const Point> points, const CloudOptions& options,
                          const CloudFacts& facts) {
  get_option("min_points").range.check("min_points", static_cast<double>(options.min_points));
  if (options.max_step && !(options.ground && options.slice))
    throw Error("max_step requires both ground and slice");
  get_option("max_step").range.check("max_step", options.max_step);
  ArrayGrid result = Voxeliser(points, options, facts).run();
  if (!options.resolution) {
    result.warnings.push_back({"a point cloud has no resolution, so its cells are " +
                                   short_text(CloudOptions::default_resolution) + " m",
                               {{Remedy::change_resolution}}});
  }
  return result;
}

}  // namespace

Crop crop_of(std::span<const double> numbers) {
  const auto is_in_order = [&](int axis) { return numbers[axis] <= numbers[axis + 3]; };
  if (numbers.size() != 6 || !is_in_order(0) || !is_in_order(1) || !is_in_order(2)) {
    throw Error("a crop is XMIN,YMIN,ZMIN,XMAX,YMAX,ZMAX, not " + in_quotes(list_text(numbers)));
  }
  return {{numbers[0], numbers[1], numbers[2]}, {numbers[3], numbers[4], numbers[5]}};
}

Range slice_of(std::span<const double> numbers) {
  if (numbers.size() != 2 || !(numbers[0] <= numbers[1]))
    throw Error("a slice is ZMIN,ZMAX, not " + in_quotes(list_text(numbers)));
  return {numbers[0], numbers[1]};
}

ArrayGrid voxelise(Cloud cloud, const CloudOptions& options) {
  cloud.facts.is_mesh = !cloud.faces.empty();
  if (cloud.facts.is_mesh) sample_faces(cloud.faces, options, cloud.points);
  return voxelise_points(cloud.points, options, cloud.facts);
}

ArrayGrid voxelise(std::span<const Point> points, const CloudOptions& options) {
  return voxelise_points(points, options, {});
}

}  // namespace clearway
