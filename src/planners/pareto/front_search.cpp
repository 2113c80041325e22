#include "planners/pareto/front_search.hpp"

#include <numbers>

#include "clearway/geometry/path.hpp"
#include "clearway/metrics/optisafe.hpp"
#include "smoothing/string_pulling.hpp"

namespace clearway {
namespace {

/// In cells. Lengths that differ by less are equal.
constexpr double length_tolerance = 1e-7;
/// The maximum OptiSafe index of a path whose optimality is 0, attained at safety 0.5.
constexpr double zero_optimality_index = std::numbers::sqrt2 / 8;

/// Returns the maximum OptiSafe index for one component in [low, high] and the other at `smaller`.
double maximise_index_on_interval(double low, double high, double smaller) {
  const double discriminant = (1 + smaller) * (1 + smaller) - 8 * smaller * smaller;
  const double peak =
      std::clamp((1 + smaller + std::sqrt(std::max(discriminant, 0.0))) / 4, low, high);
  return std::max(
      {optisafe_index(low, smaller), optisafe_index(peak, smaller), optisafe_index(high, smaller)});
}

/// Returns the maximum OptiSafe index over ranges of optimality O and safety C. The index increases
/// with the smaller of the two.
double maximise_index_on_box(double o_low, double o_high, double c_low, double c_high) {
  return o_high >= c_high ? maximise_index_on_interval(std::max(o_low, c_high), o_high, c_high)
                          : maximise_index_on_interval(std::max(c_low, o_high), c_high, o_high);
}

}  // namespace

FrontSearch::FrontSearch(const SearchTask& task, ShortestPaths& paths, bool any_angle)
    : task_(task),
      paths_(paths),
      line_of_sight_(task.map),
      any_angle_(any_angle),
      widest_level_(task.map.widest(task.start, task.goal)) {}

double FrontSearch::shortest_length() { return length(get_grid_path(task_.level)); }

double FrontSearch::optimality(const FrontSample& sample) {
  return optimality_index(sample.length, shortest_length());
}

double FrontSearch::safety(Level level) const {
  return safety_index(clearance_of(level), clearance_of(widest_level_));
}

const CellPath& FrontSearch::get_grid_path(Level level, double max_length) {
  static const CellPath empty_path;
  const auto wider = grid_paths_.lower_bound(level);
  if (wider != grid_paths_.end() && wider->first == level) return wider->second;
  // A wider path is valid here too, so its length bounds the search.
  const double compute_length_bound =
      wider == grid_paths_.end() ? max_length : length(wider->second);
  CellPath path = paths_.find({task_.map, task_.start, task_.goal, level, task_.cancellation},
                              compute_length_bound);
  return path.empty() ? empty_path : grid_paths_[level] = std::move(path);
}

/// The maximum ratio of a grid path's length to its taut length. In 2D it is sqrt(2), for a
/// staircase. In 3D that would triple the search volume, so it is the open-space 1.13 plus a
/// margin.
double FrontSearch::get_max_grid_length_ratio() const {
  return task_.map.shape().dims() == 2 ? std::numbers::sqrt2 : 1.25;
}

FrontSample FrontSearch::compute_sample(Level level, double max_length) {
  CellPath path{task_.start, task_.goal};
  if (!any_angle_) {
    path = get_grid_path(level, max_length);
  } else if (!line_of_sight_.keeps(task_.start, task_.goal, level)) {
    path = shorten_by_string_pulling(get_grid_path(level, get_max_grid_length_ratio() * max_length),
                                     level, line_of_sight_, task_.cancellation);
  }
  if (path.empty()) return {widest_level_, ShortestPaths::unbounded, {}};
  return {line_of_sight_.least(path), length(path), path};
}

FrontSample FrontSearch::probe(Level level, double max_length) {
  FrontSample sample = compute_sample(level, max_length);
  const auto [entry, is_new] = samples_.try_emplace(sample.level, sample);
  if (!is_new && sample.length < entry->second.length) entry->second = sample;
  Level& from = covered_from_.try_emplace(sample.level, level).first->second;
  from = std::min(from, level);
  remove_dominated();
  return sample;
}

void FrontSearch::remove_dominated() {
  for (auto above = std::prev(samples_.end()); above != samples_.begin();) {
    const auto below = std::prev(above);
    if (below->second.length < above->second.length - length_tolerance) {
      above = below;
      continue;
    }
    covered_from_[above->first] =
        std::min(covered_from_[above->first], covered_from_[below->first]);
    covered_from_.erase(below->first);
    samples_.erase(below);
  }
}

std::vector<FrontSearch::LevelInterval> FrontSearch::find_open_intervals() const {
  std::vector<LevelInterval> intervals;
  const int dims = task_.map.shape().dims();
  const FrontSample* below = nullptr;
  for (const auto& [level, sample] : samples_) {
    const Level low = possible_level(below != nullptr ? below->level + 1 : task_.level, dims);
    const Level end = covered_from_.at(level);
    if (low < end) intervals.push_back({below, &sample, low, end - 1});
    below = &sample;
  }
  return intervals;
}

Level FrontSearch::select_level(const LevelInterval& interval, double clearance) const {
  const int dims = task_.map.shape().dims();
  for (Level level = std::clamp(level_at_least(clearance), interval.low, interval.high);; --level) {
    const Level possible = possible_level(level, dims);
    if (possible <= interval.high) return possible;
  }
}

/// Bounds the OptiSafe index of the points in `interval`, and of the sample below it.
double FrontSearch::compute_index_upper_bound(const LevelInterval& interval) {
  const bool bounded = interval.below != nullptr;
  return maximise_index_on_box(
      optimality(*interval.above), bounded ? optimality(*interval.below) : 1,
      safety(bounded ? interval.below->level : interval.low), safety(interval.high));
}

/// Returns the clearance at which safety equals optimality, by linear interpolation over
/// `interval`.
double FrontSearch::estimate_crossing_clearance(const LevelInterval& interval) {
  const double widest_clearance = clearance_of(widest_level_);
  if (interval.below == nullptr) return optimality(*interval.above) * widest_clearance;
  const double below = optimality(*interval.below) - safety(interval.below->level);
  const double above = safety(interval.above->level) - optimality(*interval.above);
  const double fraction = below <= 0 ? 0 : above <= 0 ? 1 : below / (below + above);
  return std::lerp(clearance_of(interval.below->level), clearance_of(interval.above->level),
                   fraction);
}

/// Bounds the index of any shorter or wider sample that may later replace `sample`.
double FrontSearch::compute_index_lower_bound(const FrontSample& sample) {
  return std::min(optisafe_index(optimality(sample), 1), optisafe_index(1, safety(sample.level)));
}

/// Returns the maximum length at which a path's index can exceed `index` and
/// `zero_optimality_index`.
double FrontSearch::compute_max_competitive_length(double index) {
  double min_optimality = 0;
  for (int iteration = 1; iteration <= 10; ++iteration) {
    const double candidate = min_optimality + std::ldexp(1, -iteration);
    if (maximise_index_on_interval(candidate, 1, candidate) < index) min_optimality = candidate;
  }
  return (2 - min_optimality) * shortest_length();
}

/// Returns the straight line, if every path with more clearance is too long to have a higher index.
std::optional<FrontSample> FrontSearch::find_optimal_straight_line() {
  if (!any_angle_ || !line_of_sight_.keeps(task_.start, task_.goal, task_.level))
    return std::nullopt;
  FrontSample line = compute_sample(task_.level, ShortestPaths::unbounded);
  if (line.level == widest_level_) return line;
  if (compute_index_lower_bound(line) <= zero_optimality_index) return std::nullopt;
  const SearchTask wider{task_.map, task_.start, task_.goal, line.level + 1, task_.cancellation};
  const bool has_competing_path =
      !paths_
           .find(wider, get_max_grid_length_ratio() *
                            compute_max_competitive_length(compute_index_lower_bound(line)))
           .empty();
  return has_competing_path ? std::nullopt : std::optional(line);
}

FrontSample FrontSearch::find_best_optisafe() {
  if (std::optional<FrontSample> line = find_optimal_straight_line()) return *line;
  FrontSample best = find_best_sample(true);
  const bool is_front_complete = !samples_.rbegin()->second.path.empty();
  if (is_front_complete ||
      optisafe_index(optimality(best), safety(best.level)) > zero_optimality_index)
    return best;
  samples_.clear();
  covered_from_.clear();
  return find_best_sample(false);
}

/// Branch and bound over the open intervals. A sample is eligible only if no interval lies directly
/// above it: otherwise a path of equal length may have more clearance, and this one would be
/// selected for a higher index despite being dominated.
FrontSample FrontSearch::find_best_sample(bool bounds_probes) {
  // Taut lengths are slightly noisy, so where the index is flat every level would be probed. After
  // `exact_rounds` the search accepts a suboptimality that doubles each round. 3D probes are
  // slower.
  const int exact_rounds = !any_angle_                     ? std::numeric_limits<int>::max()
                           : task_.map.shape().dims() == 2 ? 16
                                                           : 4;
  const auto compute_length_bound = [&] {
    if (!bounds_probes) return ShortestPaths::unbounded;
    double lower_bound = 0;
    for (const auto& entry : samples_)
      lower_bound = std::max(lower_bound, compute_index_lower_bound(entry.second));
    return compute_max_competitive_length(lower_bound);
  };
  probe(widest_level_, compute_length_bound());
  bool is_interpolation_inaccurate = false;
  for (int round = 0;; ++round) {
    const bool exact = round < exact_rounds;
    const std::vector<LevelInterval> open = find_open_intervals();
    const FrontSample* best = &samples_.rbegin()->second;
    double best_index = optisafe_index(optimality(*best), 1);
    for (const auto& entry : samples_) {
      const FrontSample& sample = entry.second;
      const double index = optisafe_index(optimality(sample), safety(sample.level));
      const auto lies_above = [&](const LevelInterval& interval) {
        return interval.below == &sample;
      };
      if (index > best_index && (!exact || std::none_of(open.begin(), open.end(), lies_above))) {
        best = &sample;
        best_index = index;
      }
    }
    const LevelInterval* next = nullptr;
    double next_upper_bound = best_index + (exact ? 0 : std::ldexp(0.001, round - exact_rounds));
    for (const LevelInterval& interval : open) {
      if (compute_index_upper_bound(interval) <= next_upper_bound) continue;
      next = &interval;
      next_upper_bound = compute_index_upper_bound(interval);
    }
    if (next == nullptr) return *best;
    // Interpolation converges fast where L is smooth; bisection finds its discontinuities.
    const bool bisects =
        (round >= 3 && is_interpolation_inaccurate) || (round >= 6 && round % 2 == 0);
    const double middle = (clearance_of(next->low) + clearance_of(next->high)) / 2;
    const FrontSample found =
        probe(select_level(*next, bisects ? middle : estimate_crossing_clearance(*next)),
              compute_length_bound());
    is_interpolation_inaccurate = std::abs(optimality(found) - safety(found.level)) > 0.01;
  }
}

/// The probe sequence depends on `max_length` only through the probes' results, and no result
/// reaches a level that failed. Hence the clearance is monotonic in `max_length`.
FrontSample FrontSearch::find_safest_within(double max_length, Level max_level) {
  max_length += length_tolerance;
  max_level = std::clamp(max_level, task_.level, widest_level_);
  FrontSample best = compute_sample(max_level, max_length);
  if (best.length <= max_length) return best;
  best = {};
  const int dims = task_.map.shape().dims();
  for (LevelInterval interval{nullptr, nullptr, possible_level(task_.level, dims), max_level - 1};
       interval.low <= interval.high;) {
    const Level level =
        select_level(interval, (clearance_of(interval.low) + clearance_of(interval.high)) / 2);
    FrontSample sample = compute_sample(level, max_length);
    if (!sample.path.empty() && sample.level > possible_level(interval.high + 1, dims)) {
      const CellPath& path = get_grid_path(level);
      sample = {line_of_sight_.least(path), length(path), path};
    }
    if (sample.length > max_length) {
      interval.high = level - 1;
    } else {
      interval.low = possible_level(sample.level + 1, dims);
      best = std::move(sample);
    }
  }
  return best;
}

std::vector<FrontSample> FrontSearch::compute_front(std::size_t max_points) {
  const Level best = find_best_sample(false).level;
  probe(task_.level);
  // find_best_sample() leaves a cluster of samples, which must not exhaust `max_probes`.
  const std::size_t max_probes = samples_.size() + 2 * max_points;
  const auto get_clearance_span = [](const LevelInterval& interval) {
    return clearance_of(interval.high) - clearance_of(interval.low);
  };
  for (std::size_t probes = 0; max_points == 0 || probes < max_probes; ++probes) {
    const std::vector<LevelInterval> open = find_open_intervals();
    if (open.empty()) break;
    const LevelInterval& interval = *std::max_element(
        open.begin(), open.end(), [&](const LevelInterval& a, const LevelInterval& b) {
          return get_clearance_span(a) < get_clearance_span(b);
        });
    probe(select_level(interval, clearance_of(interval.low) + get_clearance_span(interval) / 2));
  }

  std::vector<FrontSample> points;
  points.reserve(samples_.size());
  for (const auto& [level, sample] : samples_) points.push_back(sample);
  // Removes the points where the curve changes least, except the extremes and the best point.
  const double length_range = points.back().length - points.front().length;
  while (max_points > 0 && points.size() > std::max<std::size_t>(max_points, 3)) {
    auto removal_candidate = points.end();
    double min_change = ShortestPaths::unbounded;
    for (auto point = points.begin() + 1; point + 1 != points.end(); ++point) {
      const double change = safety(point[1].level) - safety(point[-1].level) +
                            (point[1].length - point[-1].length) / length_range;
      if (point->level == best || change >= min_change) continue;
      removal_candidate = point;
      min_change = change;
    }
    points.erase(removal_candidate);
  }
  return points;
}

}  // namespace clearway
