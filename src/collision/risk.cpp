#include "clearway/collision/risk.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "collision/collision_checker.hpp"
#include "collision/tuning.hpp"

namespace clearway {
namespace {

/// A path split into short segments, for testing whether a translation makes the body overlap an
/// obstacle. In cell coordinates.
class ShiftedSweep {
 public:
  /// Segments farther than `range` from every obstacle are omitted.
  ShiftedSweep(const Map& map, std::span<const Pose> poses, double tolerance, double range)
      : checker_(map), range_(range) {
    if (checker_.is_round()) {
      const Path polyline = simplify(positions(poses), tolerance);
      for (std::size_t i = 0; i == 0 || i + 1 < polyline.size(); ++i)
        add({polyline[i]}, {polyline[std::min(i + 1, polyline.size() - 1)]});
    } else {
      const double body_radius = map.robot().bounding_radius();
      for (std::size_t first = 0, last = 0; first == 0 || first + 1 < poses.size();
           first = std::max(last, first + 1)) {
        // Extend the segment while its sweep stays within `tolerance` of the sweep along `poses`.
        double total_turn = 0;
        Point direction{};
        for (last = first; last + 1 < poses.size(); ++last) {
          const Point next = unit(offset(poses[last].position, poses[last + 1].position));
          total_turn += std::max(std::abs(wrapped_angle(poses[last + 1].yaw - poses[last].yaw)),
                                 last > first ? distance(direction, next) : 0);
          direction = next;
          const double chord_length = distance(poses[first].position, poses[last + 1].position);
          if (last > first && (chord_length > tuning::risk.segment_length ||
                               total_turn * (chord_length + body_radius) > 4 * tolerance))
            break;
        }
        add(poses[first], poses[last]);
      }
    }
    // An overlap is most likely at the smallest gap, so it is tested and attributed there first.
    std::ranges::stable_sort(segments_, {}, &Segment::gap);
  }

  [[nodiscard]] std::size_t size() const { return segments_.size(); }
  /// A lower bound on the length of a shift that causes an overlap.
  [[nodiscard]] double min_gap() const {
    return segments_.empty() ? range_ : segments_.front().gap;
  }
  [[nodiscard]] Point get_midpoint(std::size_t segment) const {
    return between(segments_[segment].step.from, segments_[segment].step.to, 0.5);
  }

  /// Returns the index of the first segment that overlaps an obstacle under `shift`.
  [[nodiscard]] std::optional<std::size_t> find_first_overlap(const Point& shift) const {
    const double size = norm(shift);
    for (std::size_t i = 0; i < segments_.size() && segments_[i].gap <= size; ++i) {
      if (checker_.overlaps(segments_[i].step, shift)) return i;
    }
    return std::nullopt;
  }

 private:
  struct Segment {
    CollisionChecker::Step step;
    /// A lower bound on the gap to obstacles.
    double gap = 0;
  };

  void add(const Pose& from, const Pose& to) {
    const double turn = wrapped_angle(to.yaw - from.yaw);
    const int segment_count =
        static_cast<int>(
            std::max(distance(from.position, to.position) / tuning::risk.segment_length,
                     std::abs(turn) / tuning::risk.segment_turn)) +
        1;
    const auto get_pose = [&](int index) {
      return Pose{between(from.position, to.position, 1.0 * index / segment_count),
                  from.yaw + turn * index / segment_count};
    };
    for (int index = 0; index < segment_count; ++index) {
      const CollisionChecker::Step step = checker_.make_step(get_pose(index), get_pose(index + 1));
      const double gap = checker_.compute_gap(step, range_, tuning::risk.gap_precision * range_);
      if (gap < range_) segments_.push_back({step, gap});
    }
  }

  CollisionChecker checker_;
  double range_;
  std::vector<Segment> segments_;
};

/// Returns element `i` of a low-discrepancy sequence of directions on the circle or the sphere.
Point sample_direction(int i, int dims) {
  // The golden ratio's sequence, and in 3D that of the plastic number.
  const auto fraction = [i](double step) { return std::fmod((i + 0.5) * step, 1.0); };
  const double height = dims == 3 ? 2 * fraction(0.5698402909980532) - 1 : 0;
  const Vec2 horizontal =
      Vec2::from_angle(full_turn * fraction(dims == 3 ? 0.7548776662466927 : 0.6180339887498949)) *
      std::sqrt(1 - height * height);
  return {horizontal.x, horizontal.y, height};
}

/// Returns the index of the segment with the highest total risk within `radius` of it.
std::size_t find_riskiest_segment(const ShiftedSweep& sweep, const std::vector<double>& risks,
                                  double radius) {
  std::vector<std::size_t> candidates;
  for (std::size_t i = 0; i < risks.size(); ++i) {
    if (risks[i] > 0) candidates.push_back(i);
  }
  std::size_t riskiest = 0;
  double max_risk = 0;
  for (const std::size_t segment : candidates) {
    double sum = 0;
    for (const std::size_t other : candidates)
      sum += risks[other] *
             std::max(1 - distance(sweep.get_midpoint(segment), sweep.get_midpoint(other)) / radius,
                      0.0);
    if (sum > max_risk) riskiest = segment;
    max_risk = std::max(max_risk, sum);
  }
  return riskiest;
}

}  // namespace

// Quasi-Monte Carlo over the shifts longer than the minimum gap, so a small risk has the same
// relative accuracy as a large one.
CollisionRisk collision_risk(const Map& map, std::span<const Pose> poses, double position_error,
                             const Cancellation& cancellation) {
  constexpr auto& parameters = tuning::risk;
  check_position_error(position_error);
  const Grid& grid = map.grid();
  std::vector<Pose> path;
  for (const Pose& pose : poses) path.push_back(grid.frame().pose_to_cells(pose, grid.dims()));
  if (path.empty()) throw Error("the path has no waypoints");
  if (!(length(positions(path)) <= limits::max_timed_cells))
    throw Error("the path's length exceeds the limit of " +
                std::to_string(limits::max_timed_cells) + " cells for a collision risk");
  (void)map.obstacle_clearance(cancellation);
  const double sigma = std::clamp(map.frame().length_to_cells(position_error), parameters.min_error,
                                  1.0 * limits::max_side);
  const ShiftedSweep sweep(map, path, parameters.tolerance * sigma, parameters.range * sigma);
  if (sweep.size() == 0) return {};

  const int samples = grid.dims() == 3 ? parameters.samples_3d : parameters.samples;
  const double min_shift = sweep.min_gap() / sigma;
  std::vector<double> risks(sweep.size());
  double overlap_weight = 0;
  double total_weight = 0;
  for (int i = 0; i < samples; ++i) {
    cancellation.check();
    // Sample the Rayleigh distribution beyond `min_shift`. In 3D the weight converts it to the
    // Maxwell distribution.
    const double radius = std::sqrt(min_shift * min_shift - 2 * std::log((i + 0.5) / samples));
    const double weight = grid.dims() == 3 ? radius : 1;
    total_weight += weight;
    const auto segment =
        sweep.find_first_overlap(moved({}, sample_direction(i, grid.dims()), radius * sigma));
    if (!segment) continue;
    risks[*segment] += weight;
    overlap_weight += weight;
  }
  if (overlap_weight == 0) return {};
  const double rayleigh = std::exp(-min_shift * min_shift / 2);
  const double tail_probability = grid.dims() == 2
                                      ? rayleigh
                                      : std::erfc(min_shift / std::numbers::sqrt2) +
                                            std::sqrt(2 / half_turn) * min_shift * rayleigh;
  const double radius = map.robot().bounding_radius() + parameters.segment_length;
  return {tail_probability * overlap_weight / total_weight,
          grid.to_world(sweep.get_midpoint(find_riskiest_segment(sweep, risks, radius)))};
}

std::string risk_text(double probability) { return std::format("{:.2g}", probability); }

}  // namespace clearway
