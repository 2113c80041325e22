#include "smoothing/string_pulling.hpp"

#include "clearway/geometry/path.hpp"

namespace clearway {
namespace {

class StringPuller {
 public:
  StringPuller(Level level, const LineOfSight& line_of_sight, const Cancellation& cancellation,
               const SegmentTest& is_allowed)
      : level_(level),
        line_of_sight_(line_of_sight),
        cancellation_(cancellation),
        is_allowed_(is_allowed) {}

  [[nodiscard]] bool is_visible(const Cell& from, const Cell& to) const {
    return line_of_sight_.keeps(from, to, level_) && (!is_allowed_ || is_allowed_(from, to));
  }

  /// Connects each corner to the farthest visible point of `path`. Applied from both ends, this
  /// gives segments that are tangent to obstacles.
  [[nodiscard]] CellPath slide(const CellPath& path) const {
    CellPath pulled{path.front()};
    for (std::size_t next = 1; next < path.size(); ++next) {
      cancellation_.check();
      const Cell anchor = pulled.back();
      // Testing from the far end finds an obstacle in fewer steps.
      next = find_last_true(next, path.size() - 1,
                            [&](std::size_t i) { return is_visible(path[i], anchor); });
      if (next + 1 == path.size()) {
        pulled.push_back(path.back());
        break;
      }
      const Cell& corner = path[next];
      const Cell& after = path[next + 1];
      const int steps = count_steps(corner, after);
      const auto cell_at_step = [&](int step) {
        return interpolate_cell(corner, after, step, steps);
      };
      int step =
          find_last_true(0, steps - 1, [&](int i) { return is_visible(cell_at_step(i), anchor); });
      // Rounding to a cell centre can move the rest of the segment into an obstacle, or lengthen
      // it.
      const double before = distance(anchor, corner) + distance(corner, after);
      for (int backoff = 1; step > 0; step = std::max(step - backoff, 0), backoff *= 2) {
        const Cell cell = cell_at_step(step);
        if (distance(anchor, cell) + distance(cell, after) < before && is_visible(cell, after) &&
            (backoff == 1 || is_visible(cell, anchor))) {
          break;
        }
      }
      pulled.push_back(cell_at_step(step));
    }
    return pulled;
  }

  /// Replaces each corner by two if that saves more than min_saving, to follow a round obstacle
  /// closely.
  [[nodiscard]] CellPath chamfer(const CellPath& path) const {
    constexpr double min_saving = 0.05;
    CellPath cut{path.front()};
    for (std::size_t i = 1; i + 1 < path.size(); ++i) {
      cancellation_.check();
      const Cell before = cut.back();
      const Cell& corner = path[i];
      const Cell& after = path[i + 1];
      const double in = distance(before, corner);
      const double out = distance(corner, after);
      const auto entry = [&](int depth) { return interpolate_cell(corner, before, depth, in); };
      const auto exit = [&](int depth) { return interpolate_cell(corner, after, depth, out); };
      const auto saving = [&](int depth) {
        return in + out - distance(before, entry(depth)) - distance(entry(depth), exit(depth)) -
               distance(exit(depth), after);
      };
      const int shorter_side = static_cast<int>(std::min(in, out));
      int depth =
          find_last_true(0, shorter_side, [&](int d) { return is_visible(entry(d), exit(d)); });
      for (int backoff = 1; depth > 0; depth = std::max(depth - backoff, 0), backoff *= 2) {
        if (saving(depth) > min_saving && is_visible(entry(depth), exit(depth)) &&
            is_visible(entry(depth), before) && is_visible(exit(depth), after)) {
          break;
        }
      }
      cut.push_back(entry(depth));
      cut.push_back(exit(depth));
    }
    cut.push_back(path.back());
    return corners(cut);
  }

 private:
  static int count_steps(const Cell& a, const Cell& b) {
    return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2]), 1});
  }
  [[nodiscard]] Cell interpolate_cell(const Cell& from, const Cell& to, int step,
                                      double step_count) const {
    if (step == 0) return from;
    return line_of_sight_.shape().nearest_cell(
        between(centre(from), centre(to), step / step_count));
  }

  Level level_;
  const LineOfSight& line_of_sight_;
  const Cancellation& cancellation_;
  const SegmentTest& is_allowed_;
};

}  // namespace

CellPath shorten_by_string_pulling(CellPath path, Level level, const LineOfSight& line_of_sight,
                                   const Cancellation& cancellation,
                                   const SegmentTest& is_allowed) {
  if (path.size() < 3) return path;
  const StringPuller puller(level, line_of_sight, cancellation, is_allowed);
  if (puller.is_visible(path.front(), path.back())) return {path.front(), path.back()};
  constexpr int max_rounds = 4;
  for (int round = 0; round < max_rounds; ++round) {
    const double before = length(path);
    if (round > 0) path = puller.chamfer(path);
    for (int direction = 0; direction < 2; ++direction) {
      path = puller.slide(path);
      std::reverse(path.begin(), path.end());
    }
    if (round > 0 && length(path) > before * 0.999) break;
  }
  return corners(path);
}

}  // namespace clearway
