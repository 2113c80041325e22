#include "metrics/footprint_sweep.hpp"

#include "base/float_tolerances.hpp"
#include "base/infinity.hpp"
#include "clearway/base/text.hpp"
#include "clearway/map/grid_messages.hpp"
#include "collision/footprint_checker.hpp"

namespace clearway {
namespace {

// In cells.
/// The tolerance of a computed gap.
constexpr double precision = 1e-5;
/// A longer step is bisected before its surrounding cells are tested.
constexpr double max_segment_length = 16;
/// The body's travel between penetration tests: before an overlap is found, and afterwards.
constexpr double fine_stride = 0.02;
constexpr double coarse_stride = 0.5;

/// Finds a body's minimum gap, or its deepest penetration, by recursive bisection of its steps. A
/// step is pruned if its lower bound exceeds the current minimum.
class FootprintSweep {
 public:
  FootprintSweep(const FootprintChecker& checker, const std::vector<Pose2>& poses2, double margin,
                 const Cancellation& cancellation)
      : gap(margin),
        checker_(checker),
        body_radius_(checker.outline().circumscribed_radius()),
        cancellation_(cancellation) {
    const Shape& shape = checker.map().shape();
    if (checker.field().at({}) == infinite_level) return;
    for (const Pose2& pose2 : poses2) {
      for (const Outline::Disc& corner_disc : checker.outline().extreme_discs()) {
        const Vec2 corner = pose2.transform(corner_disc.centre);
        const Cell cell = shape.nearest_cell(corner.to_point());
        const double upper_bound = clearance_of(checker.field().at(cell)) +
                                   (corner - Vec2::from_point(centre(cell))).norm();
        gap = std::min(gap, upper_bound + 1);
      }
    }
    update_penetration(poses2[0]);
    for (std::size_t i = 0; i == 0 || i + 1 < poses2.size(); ++i)
      visit(poses2[i], poses2[std::min(i + 1, poses2.size() - 1)]);
  }

  /// Negative for an overlap.
  double gap;
  Vec2 position;

 private:
  void update_penetration(const Pose2& pose2) {
    const double depth = checker_.compute_penetration(pose2);
    if (depth <= frame_error || -depth >= gap) return;
    gap = -depth;
    position = pose2.position;
  }

  void visit(const Pose2& from, const Pose2& to) {
    cancellation_.check_sometimes(++visits_);
    const Motion step{(to.position - from.position).norm(), 0, normalise_angle(to.yaw - from.yaw)};
    const Pose2 middle = from.interpolate(to, 0.5);
    const double required_gap = std::max(gap, frame_error);
    if (checker_.min_distance(middle.position) - step.length() / 2 - body_radius_ >= required_gap)
      return;
    const double travel = step.get_max_travel(body_radius_);
    if (gap < 0 && travel <= coarse_stride) return update_penetration(to);
    if (gap >= 0 && step.length() <= max_segment_length) {
      const double chord_error = checker_.get_chord_error(step, required_gap);
      const double nearest = checker_.compute_swept_gap(from, to, required_gap + chord_error);
      if (nearest >= required_gap + chord_error) return;
      if (chord_error <= precision && nearest < gap) {
        gap = nearest > frame_error ? nearest : 0;
        position = middle.position;
      }
      if (chord_error <= precision && nearest > frame_error) return;
      if (chord_error <= precision && travel <= fine_stride) return update_penetration(to);
    }
    visit(from, middle);
    visit(middle, to);
  }

  const FootprintChecker& checker_;
  double body_radius_;
  const Cancellation& cancellation_;
  std::size_t visits_ = 0;
};

/// `poses` in cell coordinates, up to the first whose origin is outside the map.
std::vector<Pose2> to_cell_poses(const Grid& grid, std::span<const Pose> poses) {
  std::vector<Pose2> poses2;
  for (const Pose& pose : poses) {
    const Point position = grid.to_cells(pose.position);
    if (!grid.shape().covers(position)) break;
    poses2.push_back(
        Pose2::create(Vec2::from_point(position), grid.frame().yaw_to_cells(pose.yaw)));
  }
  return poses2;
}

/// The body's maximum extent beyond the map's border at `poses2`, and the origin's position there.
std::pair<double, Vec2> find_overhang(const Map& map, const std::vector<Pose2>& poses2) {
  const Vec2 half = Vec2::from_point(centre(map.shape().box().high)) * 0.5;
  std::pair<double, Vec2> max_overhang{0, {}};
  for (const Pose2& pose2 : poses2) {
    for (const Outline::Disc& corner_disc : map.robot().body.extreme_discs()) {
      const Vec2 relative = pose2.transform(corner_disc.centre) - half;
      const double overhang_depth =
          std::max(std::abs(relative.x) - half.x, std::abs(relative.y) - half.y) - 0.5;
      if (overhang_depth > max_overhang.first) max_overhang = {overhang_depth, pose2.position};
    }
  }
  return max_overhang;
}

}  // namespace

BodyCheck sweep_footprint(const Map& map, std::span<const Pose> poses, double margin,
                          const Cancellation& cancellation) {
  const Grid& grid = map.grid();
  (void)map.obstacle_clearance(cancellation);
  const std::vector<Pose2> poses2 = to_cell_poses(grid, poses);
  const auto format_position = [&](const Vec2& position) {
    return short_text(grid.to_world(position.to_point()), 2);
  };
  BodyCheck check{infinity};
  if (!poses2.empty()) {
    const FootprintChecker checker(map);
    const FootprintSweep sweep(checker, poses2, margin, cancellation);
    check.clearance = sweep.gap * map.resolution();
    if (sweep.gap < 0) {
      check.overlap = grid.to_world(sweep.position.to_point());
      check.warnings.push_back({"the robot's footprint overlaps an obstacle" +
                                std::string(map.border_is_blocked() ? " or the map's border" : "") +
                                " by " + format_distance(grid, -sweep.gap) + " at " +
                                format_position(sweep.position)});
    }
  }
  const auto [overhang_depth, position] = find_overhang(map, poses2);
  check.overlaps_border = check.overlap && map.border_is_blocked() &&
                          overhang_depth + coarse_stride > -check.clearance / map.resolution() &&
                          overhang_depth > 0;
  if (overhang_depth > frame_error && !map.border_is_blocked()) {
    check.warnings.push_back({"the robot's body leaves the map by " +
                                  format_distance(grid, overhang_depth) + " at " +
                                  format_position(position),
                              {{Remedy::block_border}}});
  }
  if (poses2.size() < poses.size() && map.border_is_blocked())
    check.clearance =
        std::min(check.clearance, -std::max(map.world_robot().radius(), map.resolution() / 2));
  return check;
}

}  // namespace clearway
