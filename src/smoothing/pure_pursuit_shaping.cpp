#include "smoothing/pure_pursuit_shaping.hpp"

#include <format>
#include <utility>

#include "base/infinity.hpp"
#include "clearway/base/error.hpp"
#include "clearway/smoothing/pure_pursuit.hpp"
#include "cost/penalties.hpp"
#include "map/zone_field.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

/// Optimises the sideways offsets of a few knots. All lengths are in cells.
class Shaper {
 public:
  Shaper(const Path& path, double yaw, double lookahead, const Map& map)
      : shape_(map.shape()),
        near_miss_(map),
        costs_(map.costs()),
        zones_(map.zone_field()),
        heading_{std::cos(yaw), std::sin(yaw), 0},
        lookahead_(lookahead) {
    const double path_length = length(path);
    const int steps = static_cast<int>(
        std::ceil(path_length / lookahead_ * tuning::pure_pursuit_shaping.steps_per_lookahead));
    step_ = path_length / steps;
    knots_ = std::min(tuning::pure_pursuit_shaping.max_knots,
                      steps / tuning::pure_pursuit_shaping.steps_per_knot - 1);
    // The robot stops short of the goal, within its tolerance.
    driven_steps_ = std::min(moved_steps(), steps - 2);
    planned_ = resample(path, steps);
    planned_.resize(
        std::min(steps + 1, moved_steps() + 2 * tuning::pure_pursuit_shaping.steps_per_lookahead));
    for (std::size_t i = 0; i < planned_.size(); ++i) {
      const Point along = unit(
          offset(planned_[i == 0 ? 0 : i - 1], planned_[std::min(i + 1, planned_.size() - 1)]));
      left_normals_.push_back({-along[1], along[0], 0});
    }
    trial_ = planned_;
  }

  /// Coordinate descent. Returns whether the gain exceeds min_gain.
  bool optimise() {
    if (track_cost() < tuning::pure_pursuit_shaping.min_gain * lookahead_) return false;
    const double initial_cost = cost();
    double best = initial_cost;
    double step_size = tuning::pure_pursuit_shaping.initial_step * lookahead_;
    for (int size = 0, sweep = 0; size < tuning::pure_pursuit_shaping.step_size_count &&
                                  sweep < tuning::pure_pursuit_shaping.max_sweeps;
         ++sweep) {
      const double before = best;
      for (int knot = 1; knot <= knots_; ++knot) {
        if (!try_knot_step(knot, step_size, best)) try_knot_step(knot, -step_size, best);
      }
      if (before - best >= tuning::pure_pursuit_shaping.min_sweep_gain * lookahead_) continue;
      ++size;
      step_size /= 2;
    }
    return best < initial_cost - tuning::pure_pursuit_shaping.min_gain * lookahead_;
  }

  [[nodiscard]] double moved_length() const { return moved_steps() * step_; }
  /// The offset at `arc_length` along the path, from a Catmull-Rom spline through the knots.
  [[nodiscard]] Point shift_at(double arc_length) const {
    const double steps = arc_length / step_;
    const int knot = static_cast<int>(steps / tuning::pure_pursuit_shaping.steps_per_knot);
    if (knot > knots_) return {};
    const double t = steps / tuning::pure_pursuit_shaping.steps_per_knot - knot;
    const double a = knot == 0 ? -offsets_[1] : offsets_[knot - 1];
    const double b = offsets_[knot];
    const double c = offsets_[knot + 1];
    const double d = offsets_[knot + 2];
    const double lateral_offset =
        b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
    const int i = std::min(static_cast<int>(steps), moved_steps() - 1);
    return moved({}, between(left_normals_[i], left_normals_[i + 1], steps - i), lateral_offset);
  }

 private:
  [[nodiscard]] int moved_steps() const {
    return (knots_ + 1) * tuning::pure_pursuit_shaping.steps_per_knot;
  }

  /// Moves `knot` by `step_size` if that lowers the cost `best`. Returns whether it did.
  bool try_knot_step(int knot, double step_size, double& best) {
    const double old_offset = offsets_[knot];
    offsets_[knot] += step_size;
    const double trial_cost = cost();
    if (trial_cost >= best) offsets_[knot] = old_offset;
    return std::exchange(best, std::min(best, trial_cost)) > trial_cost;
  }

  /// The vector from `position` to the controller's target on the trial path. The search starts at
  /// `next`.
  [[nodiscard]] Point find_target_offset(const Point& position, std::size_t& next) const {
    while (next + 1 < trial_.size() && distance(position, trial_[next]) < lookahead_) ++next;
    const double near_distance = distance(position, trial_[next - 1]);
    const double far_distance = distance(position, trial_[next]);
    const bool crosses = near_distance < lookahead_ && far_distance > lookahead_;
    return offset(
        position,
        between(trial_[next - 1], trial_[next],
                crosses ? (lookahead_ - near_distance) / (far_distance - near_distance) : 1));
  }

  /// The near-miss cost of the track that pure pursuit drives on the trial path.
  [[nodiscard]] double track_cost() const {
    const auto rotate = [](const Point& direction, double cosine, double sine) {
      return Point{direction[0] * cosine - direction[1] * sine,
                   direction[1] * cosine + direction[0] * sine, 0};
    };
    Point position = trial_.front();
    Point heading = heading_;
    double sum = 0;
    std::size_t next = 1;
    for (int i = 0; i < driven_steps_; ++i) {
      const Point direction = find_target_offset(position, next);
      const double span = norm(direction);
      if (span < step_) break;
      const Point towards = moved({}, direction, 1 / span);
      double sine = cross(heading, towards)[2];
      if (dot(heading, towards) < tuning::pure_pursuit_shaping.max_heading_error) {
        sine = std::copysign(tuning::pure_pursuit_shaping.max_heading_error, sine);
        heading = rotate(towards, tuning::pure_pursuit_shaping.max_heading_error, -sine);
      }
      const double half_angle = sine * step_ / span;
      const double cosine = 1 - half_angle * half_angle / 2;
      heading = rotate(heading, cosine, half_angle);
      position = moved(position, heading, step_);
      heading = rotate(heading, cosine, half_angle);
      sum += near_miss_.evaluate(position);
    }
    return tuning::pure_pursuit_shaping.near_miss_weight * sum * step_;
  }

  [[nodiscard]] bool has_higher_soft_cost(const Point& position, const Point& reference) const {
    const Cell cell = shape_.nearest_cell(position);
    const Cell reference_cell = shape_.nearest_cell(reference);
    return costs_.value(cell) > costs_.value(reference_cell) ||
           (zones_ != nullptr && zones_->at(cell).cost_factor.value_or(1) >
                                     zones_->at(reference_cell).cost_factor.value_or(1));
  }

  double cost() {
    double sum = 0;
    Point last{};
    for (int i = 1; i < moved_steps(); ++i) {
      const Point shift = shift_at(i * step_);
      trial_[i] = moved(planned_[i], shift, 1);
      const double near_miss = near_miss_.evaluate(trial_[i]);
      if ((near_miss > tuning::pure_pursuit_shaping.max_path_near_miss &&
           near_miss > near_miss_.evaluate(planned_[i])) ||
          has_higher_soft_cost(trial_[i], planned_[i])) {
        return infinity;
      }
      const Point change = offset(std::exchange(last, shift), shift);
      sum += tuning::pure_pursuit_shaping.path_fraction *
                 tuning::pure_pursuit_shaping.near_miss_weight * near_miss * step_ +
             dot(change, change) / step_;
    }
    return sum + dot(last, last) / step_ + track_cost();
  }

  const Shape& shape_;
  NearMiss near_miss_;
  const CostGrid& costs_;
  const ZoneField* zones_;
  Point heading_;
  double lookahead_;

  double step_ = 0;
  int knots_ = 0;
  int driven_steps_ = 0;
  Path planned_;
  Path left_normals_;
  Path trial_;
  /// Each knot's offset to the left. The one at the start and the two after the last stay 0.
  std::array<double, tuning::pure_pursuit_shaping.max_knots + 3> offsets_{};
};

}  // namespace

std::optional<Path> shape_for_pure_pursuit(const Path& path, double yaw, double lookahead,
                                           const DiscChecker& checker) {
  // With a lookahead below one cell, or a shorter path than the lookahead, no corner is cut.
  if (lookahead < 1 || length(path) < lookahead) return std::nullopt;
  Shaper shaper(path, yaw, lookahead, checker.map());
  if (!shaper.optimise()) return std::nullopt;

  const std::vector<double> arc_lengths = lengths_along(path);
  const auto tail_index =
      std::lower_bound(arc_lengths.begin(), arc_lengths.end() - 1, shaper.moved_length()) -
      arc_lengths.begin();
  Path shaped = subdivide({path.begin(), path.begin() + tail_index + 1}, 1);
  const std::vector<double> along = lengths_along(shaped);
  for (std::size_t i = 1; i + 1 < shaped.size(); ++i)
    shaped[i] = moved(shaped[i], shaper.shift_at(along[i]), 1);
  if (!checker.is_path_free(shaped)) return std::nullopt;
  shaped.insert(shaped.end(), path.begin() + tail_index + 1, path.end());
  return shaped;
}

Path shaped_for_pure_pursuit(const Map& map, const Path& path, double yaw, double lookahead) {
  const Grid& grid = map.grid();
  if (grid.dims() != 2 || !std::isfinite(yaw + lookahead + length(path)))
    throw Error(
        std::format("pure pursuit shaping requires a 2D map and finite values, but the map is "
                    "{}D, yaw is {}, lookahead is {} and the path length is {}",
                    grid.dims(), yaw, lookahead, length(path)));
  const std::optional<Path> cells = shape_for_pure_pursuit(
      corners(grid.to_cells(path)), map.frame().yaw_to_cells(yaw),
      map.frame().length_to_cells(lookahead), DiscChecker(map, get_hard_lanes(map)));
  if (!cells) return path;
  Path shaped = grid.to_world(*cells);
  shaped.front() = path.front();
  shaped.back() = path.back();
  return shaped;
}

}  // namespace clearway
