// Moving AI's scenarios, in 2D and 3D.

#include <format>

#include "clearway/base/limits.hpp"
#include "io/lines.hpp"
#include "io/tables/formats.hpp"

namespace clearway {

std::vector<StartGoal> parse_scenario(std::string_view text, const Grid& grid) {
  Lines lines(text);
  lines.next();
  const std::size_t dims = grid.dims();
  if (dims == 3 && lines.next() && lines.words().size() > 8)
    lines.fail("the scenario is 2D, but the map is 3D");
  std::vector<StartGoal> queries;
  while (lines.next()) {
    const auto words = lines.words();
    if (dims == 2 ? words.size() < 9 : words.size() != 7 && words.size() != 8) {
      lines.fail(dims == 2
                     ? "expected a 2D scenario's bucket, map, width, height, start, goal and length"
                     : "expected a 3D scenario's start, goal and length");
    }
    // A map's name may hold spaces, so the numbers of a 2D line are counted from its end.
    const std::size_t first = dims == 2 ? words.size() - 5 : 0;
    if (dims == 2 && (lines.integer(words[first - 2]) != grid.shape().size(0) ||
                      lines.integer(words[first - 1]) != grid.shape().size(1))) {
      lines.fail(std::format("the scenario is for a map of {} x {} cells, but this one has {} x {}",
                             words[first - 2], words[first - 1], grid.shape().size(0),
                             grid.shape().size(1)));
    }
    Point start{};
    Point goal{};
    for (std::size_t axis = 0; axis < dims; ++axis) {
      start[axis] = static_cast<double>(lines.integer(words[first + axis]));
      goal[axis] = static_cast<double>(lines.integer(words[first + dims + axis]));
    }
    if (queries.size() == limits::max_queries)
      lines.fail(std::format("the scenario exceeds the limit of {} queries", limits::max_queries));
    queries.push_back(
        {grid.to_world(start), grid.to_world(goal), parse_number(words[first + 2 * dims])});
  }
  return queries;
}

}  // namespace clearway
