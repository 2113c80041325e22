#include "smoothing/endpoint_kinks.hpp"

#include "clearway/geometry/path.hpp"

namespace clearway {
namespace {

/// In degrees. Beyond this Nav2's controller stops to turn in place.
constexpr double max_turn_degrees = 45;
/// Maximum length of the diagonal, in multiples of `radius`. It allows a turn of 30 degrees.
constexpr double max_diagonal = 2;

CellPath remove_first_kink(const CellPath& path, double radius, const LineOfSight& line_of_sight,
                           const Cancellation& cancellation) {
  const Cell& end = path.front();
  const auto turn = [&](const Cell& cell, const Cell& next) {
    return angle_degrees(offset(end, cell), offset(cell, next));
  };
  std::size_t kink = 0;
  double max_turn = max_turn_degrees;
  for (std::size_t i = 1; i + 1 < path.size() && distance(end, path[i]) <= radius; ++i) {
    if (turn(path[i], path[i + 1]) <= max_turn) continue;
    kink = i;
    max_turn = turn(path[i], path[i + 1]);
  }
  if (kink == 0) return path;

  CellPath best = path;
  Level level =
      line_of_sight.least({path.begin(), path.begin() + static_cast<std::ptrdiff_t>(kink) + 1});
  for (std::size_t side = kink; side + 1 < path.size(); ++side) {
    const CellPath tail(path.begin() + static_cast<std::ptrdiff_t>(side) + 1, path.end());
    const Level segment_level = line_of_sight.least(path[side], tail.front());
    const auto steps = static_cast<int>(std::ceil(distance(path[side], tail.front())));
    for (int step = 1; step <= steps; ++step) {
      cancellation.check();
      const Cell cell = line_of_sight.shape().nearest_cell(
          between(centre(path[side]), centre(tail.front()), static_cast<double>(step) / steps));
      if (distance(end, cell) > max_diagonal * radius) return best;
      level = std::min(level, std::max(line_of_sight.level(cell), segment_level));
      const Cell& next =
          cell != tail.front() ? tail.front() : tail[std::min<std::size_t>(1, tail.size() - 1)];
      const double remaining_turn = cell == next ? 0 : turn(cell, next);
      if (remaining_turn >= max_turn || !line_of_sight.keeps(end, cell, level) ||
          !line_of_sight.keeps(cell, tail.front(), segment_level)) {
        continue;
      }
      CellPath candidate{end, cell};
      candidate.insert(candidate.end(), tail.begin(), tail.end());
      if (length(candidate) > length(path)) continue;
      best = corners(candidate);
      max_turn = remaining_turn;
      if (max_turn <= max_turn_degrees) return best;
    }
  }
  return best;
}

}  // namespace

CellPath remove_endpoint_kinks(CellPath path, double radius, const LineOfSight& line_of_sight,
                               const Cancellation& cancellation) {
  for (int end = 0; end < 2; ++end) {
    path = remove_first_kink(path, radius, line_of_sight, cancellation);
    std::reverse(path.begin(), path.end());
  }
  return path;
}

}  // namespace clearway
