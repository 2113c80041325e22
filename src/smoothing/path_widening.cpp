#include "smoothing/path_widening.hpp"

#include "clearway/geometry/path.hpp"
#include "smoothing/string_pulling.hpp"

namespace clearway {
namespace {

/// In cells. Added to the samples' target clearance, so that the chords between them reach it too.
constexpr double overshoot = 1.5;

class PathWidener {
 public:
  PathWidener(const CellPath& path, const Comfort& comfort, const LineOfSight& line_of_sight,
              const Cancellation& cancellation)
      : comfort_(comfort),
        line_of_sight_(line_of_sight),
        cancellation_(cancellation),
        min_level_(line_of_sight.least(path)),
        target_level_(level_at_least(comfort.clearance)),
        spacing_(std::max(2.0, std::sqrt(comfort.clearance))) {}

  [[nodiscard]] CellPath widen_path(const CellPath& path) const {
    CellPath points = sample_cells(path, spacing_, min_level_, line_of_sight_);
    push_outward(points);
    // Samples diverge around a corner, so the gaps between them are sampled and moved again.
    points = sample_cells(points, 1.5 * spacing_, min_level_, line_of_sight_);
    push_outward(points);
    return straighten(remove_spurs(points));
  }

  /// Removes redundant samples. Intervals that have the target clearance are shortened by string
  /// pulling. The others may lose a little clearance, but not at their minimum.
  [[nodiscard]] CellPath straighten(const CellPath& points) const {
    const std::size_t steps = points.size() - 1;
    std::vector<bool> keeps_target(steps);
    for (std::size_t i = 0; i < steps; ++i) {
      cancellation_.check_sometimes(i);
      keeps_target[i] = line_of_sight_.keeps(points[i], points[i + 1], target_level_);
    }
    CellPath path{points.front()};
    for (std::size_t first = 0, last = 0; first < steps; first = last) {
      while (last < steps && keeps_target[last] == keeps_target[first]) ++last;
      if (keeps_target[first]) {
        const CellPath taut = shorten_by_string_pulling(
            {&points[first], &points[last] + 1}, target_level_, line_of_sight_, cancellation_);
        path.insert(path.end(), taut.begin() + 1, taut.end());
        continue;
      }
      for (std::size_t from = first; from < last;) {
        cancellation_.check();
        from = find_last_true(from + 1, last,
                              [&](std::size_t to) { return can_merge(points, from, to); });
        path.push_back(points[from]);
      }
    }
    return remove_redundant_corners(path);
  }

 private:
  void push_outward(CellPath& points) const {
    const CellPath before = points;
    const double at_start = line_of_sight_.clearance(points.front());
    const double at_goal = line_of_sight_.clearance(points.back());
    for (std::size_t i = 1; i + 1 < points.size(); ++i) {
      cancellation_.check_sometimes(i);
      const double target_clearance =
          std::min({comfort_.clearance + overshoot,
                    at_start + comfort_.steepness * distance(before[i], before.front()),
                    at_goal + comfort_.steepness * distance(before[i], before.back())});
      if (line_of_sight_.clearance(before[i]) >= target_clearance) continue;
      const Point heading = offset(before[i - std::min<std::size_t>(i, 2)],
                                   before[std::min(i + 2, points.size() - 1)]);
      const Cell shifted = ascend_laterally(before[i], heading, target_clearance);
      if (shifted != before[i] && line_of_sight_.keeps(points[i - 1], shifted, min_level_) &&
          line_of_sight_.keeps(shifted, before[i + 1], min_level_)) {
        points[i] = shifted;
      }
    }
  }

  /// Ascends the clearance field perpendicular to `heading`, up to `target_clearance` or the ridge.
  [[nodiscard]] Cell ascend_laterally(const Cell& from, const Point& heading,
                                      double target_clearance) const {
    const Point along = unit(heading);
    const Point first =
        unit(cross(along, std::abs(along[2]) < 0.9 ? Point{0, 0, 1} : Point{1, 0, 0}));
    const Point second = cross(along, first);
    const Point diagonal = unit(moved(first, second, 1));
    const std::array<Point, 4> directions{first, second, diagonal, cross(along, diagonal)};
    const int direction_count = line_of_sight_.shape().dims() == 2 ? 1 : 4;
    // Below this clearance gain per cell the obstacle is ahead or behind, so a lateral step is
    // rejected.
    constexpr double min_gain = 0.2;

    Point position = centre(from);
    Cell cell = from;
    double clearance = line_of_sight_.clearance(from);
    // A step shorter than the clearance cannot pass through an obstacle.
    double step = std::max(1.0, std::min(clearance, target_clearance - clearance));
    while (clearance < target_clearance && step >= 0.5) {
      const Point origin = position;
      const double before = clearance;
      const Cell cell_before = cell;
      for (int index = 0; index < 2 * direction_count; ++index) {
        const Point candidate = moved(origin, directions[index / 2], index % 2 == 0 ? step : -step);
        const Cell candidate_cell = line_of_sight_.shape().nearest_cell(candidate);
        const double candidate_clearance = line_of_sight_.clearance(candidate_cell);
        if (candidate_clearance <= clearance ||
            candidate_clearance - before < min_gain * distance(cell_before, candidate_cell) ||
            candidate_clearance - before < (step > 1 ? 0.5 * step : 0)) {
          continue;
        }
        position = candidate;
        cell = candidate_cell;
        clearance = candidate_clearance;
      }
      if (clearance > before) {
        step = std::max(1.0, std::min({2 * step, clearance, target_clearance - clearance}));
      } else {
        step = step > 1 ? std::max(1.0, step / 2) : step > 0.75 ? 0.6 : 0;
      }
    }
    return cell;
  }

  /// Removes spurs, which form where samples ascend the wrong branch of a forking ridge. A chord
  /// across a spur has at least the clearance of its ends.
  [[nodiscard]] CellPath remove_spurs(const CellPath& points) const {
    CellPath retained{points.front()};
    const auto capped_clearance = [&](const Cell& cell) {
      return std::min(line_of_sight_.clearance(cell), comfort_.clearance);
    };
    for (std::size_t from = 0; from + 1 < points.size();) {
      cancellation_.check_sometimes(retained.size());
      const Cell& a = points[from];
      std::size_t best = from + 1;
      double arc = distance(a, points[best]);
      double best_saving = 0.5;
      for (std::size_t to = from + 2; to < points.size() && arc < 1.5 * capped_clearance(a) + 2;
           ++to) {
        const Cell& b = points[to];
        arc += distance(points[to - 1], b);
        const double saving = arc - 1.1 * distance(a, b);
        if (saving <= best_saving) continue;
        const Cell middle = line_of_sight_.shape().nearest_cell(between(centre(a), centre(b), 0.5));
        if (capped_clearance(middle) + 0.5 < (capped_clearance(a) + capped_clearance(b)) / 2 ||
            !line_of_sight_.keeps(
                a, b,
                std::max(min_level_, std::min({line_of_sight_.level(a), line_of_sight_.level(b),
                                               target_level_})))) {
          continue;
        }
        best = to;
        best_saving = saving;
      }
      if (points[best] != a) retained.push_back(points[best]);
      from = best;
    }
    return retained;
  }

  /// Whether one segment can replace the samples from `from` to `to`.
  [[nodiscard]] bool can_merge(const CellPath& points, std::size_t from, std::size_t to) const {
    const Point a = centre(points[from]);
    const Point b = centre(points[to]);
    Level min_level = target_level_;
    for (std::size_t i = from; i <= to; ++i) {
      min_level = std::min(min_level, line_of_sight_.level(points[i]));
      const double old_clearance =
          std::min(line_of_sight_.clearance(points[i]), comfort_.clearance);
      const Cell projected =
          line_of_sight_.shape().nearest_cell(nearest_on_segment(centre(points[i]), a, b));
      if (line_of_sight_.clearance(projected) < old_clearance - std::max(1.0, 0.1 * old_clearance))
        return false;
    }
    if (line_of_sight_.keeps(points[from], points[to], min_level)) return true;
    // The steps between the samples may have less clearance than the samples.
    return line_of_sight_.keeps(points[from], points[to],
                                line_of_sight_.least({&points[from], &points[to] + 1}));
  }

  /// Removes the small corners between intervals below and above the target clearance.
  [[nodiscard]] CellPath remove_redundant_corners(const CellPath& path) const {
    CellPath retained;
    for (const Cell& cell : corners(path)) {
      if (retained.size() >= 2) {
        const CellPath bend{retained[retained.size() - 2], retained.back(), cell};
        const Point corner = centre(bend[1]);
        const bool is_near_chord =
            distance(corner, nearest_on_segment(corner, centre(bend[0]), centre(cell))) <= 1.5;
        if (is_near_chord && can_merge(bend, 0, 2)) retained.pop_back();
      }
      retained.push_back(cell);
    }
    return retained;
  }

  Comfort comfort_;
  const LineOfSight& line_of_sight_;
  const Cancellation& cancellation_;
  Level min_level_;
  Level target_level_;
  double spacing_;
};

}  // namespace

CellPath sample_cells(const CellPath& path, double spacing, Level level,
                      const LineOfSight& line_of_sight) {
  CellPath points{path.front()};
  for (std::size_t i = 1; i < path.size(); ++i) {
    const Cell& from = path[i - 1];
    const Cell& to = path[i];
    const int segment_count = static_cast<int>(std::ceil(distance(from, to) / spacing));
    // Rounding moves a sample off the segment. A sample whose step is then below `level` is
    // omitted.
    const std::size_t first = points.size();
    for (int index = 1; index < segment_count; ++index) {
      const Cell cell = line_of_sight.shape().nearest_cell(
          between(centre(from), centre(to), static_cast<double>(index) / segment_count));
      if (cell != points.back() && cell != to && line_of_sight.keeps(points.back(), cell, level)) {
        points.push_back(cell);
      }
    }
    while (points.size() > first && !line_of_sight.keeps(points.back(), to, level))
      points.pop_back();
    if (to != points.back()) points.push_back(to);
  }
  return points;
}

CellPath widen(const CellPath& path, const Comfort& comfort, const LineOfSight& line_of_sight,
               const Cancellation& cancellation) {
  return PathWidener(path, comfort, line_of_sight, cancellation).widen_path(path);
}

CellPath straighten(const CellPath& points, const Comfort& comfort,
                    const LineOfSight& line_of_sight, const Cancellation& cancellation) {
  return PathWidener(points, comfort, line_of_sight, cancellation).straighten(points);
}

CellPath widen_within(const CellPath& path, double budget, int attempts, Comfort& comfort,
                      const LineOfSight& line_of_sight, const Cancellation& cancellation) {
  CellPath best = path;
  double low = clearance_of(line_of_sight.least(path));
  double high = comfort.clearance;
  double low_length = length(path);
  double high_length = 0;
  for (int attempt = 0; attempt < attempts && high - low > (attempt == 0 ? 0 : 0.5); ++attempt) {
    // Length grows about linearly with clearance. The factor 0.9 aims below `budget`.
    const double fraction =
        attempt == 0
            ? 1
            : std::clamp(0.9 * (budget - low_length) / (high_length - low_length), 0.1, 0.9);
    comfort.clearance = attempt == 0 ? high : low + fraction * (high - low);
    CellPath wider = widen(path, comfort, line_of_sight, cancellation);
    if (length(wider) > budget) {
      high = comfort.clearance;
      high_length = length(wider);
      continue;
    }
    low = comfort.clearance;
    low_length = length(wider);
    best = std::move(wider);
  }
  comfort.clearance = low;
  return best;
}

}  // namespace clearway
