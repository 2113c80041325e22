#include "collision/traffic_index.hpp"

#include <gtest/gtest.h>

#include "clearway/geometry/path.hpp"
#include "clearway/grid/random.hpp"

namespace clearway::testing {
namespace {

Point make_random_position(Random& random, double side, int dims) {
  return {side * random.uniform(), side * random.uniform(),
          dims == 3 ? side * random.uniform() : 0};
}

std::vector<MovingDisc> make_random_discs(Random& random, int dims) {
  std::vector<MovingDisc> discs(60);
  for (MovingDisc& disc : discs) {
    const double start_time = 10 * random.uniform();
    const Point velocity =
        offset(make_random_position(random, 2, dims), make_random_position(random, 2, dims));
    disc = {make_random_position(random, 6, dims),
            random.uniform() < 0.2 ? Point{} : velocity,
            {start_time, start_time + 2 * random.uniform()},
            0.5 * random.uniform()};
  }
  return discs;
}

/// Returns the minimum gap over time samples, which include both ends of each disc's interval.
double sample_min_gap(const std::vector<MovingDisc>& discs, const Sweep& sweep, double departure) {
  double min_gap = 1;
  for (const MovingDisc& disc : discs) {
    const double first = std::max(departure, disc.time.low);
    const double last = std::min(departure + sweep.duration, disc.time.high);
    for (int i = 0; i <= 60 && first <= last; ++i) {
      const double time = std::lerp(first, last, i / 60.0);
      min_gap = std::min(
          min_gap, distance(disc.at(time), moved(sweep.from, sweep.velocity, time - departure)) -
                       disc.radius - sweep.radius);
    }
  }
  return min_gap;
}

TEST(TrafficIndex, FindsEarliestSafeDeparture) {
  Random random(1);
  int waits = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const int dims = 2 + trial % 2;
    const std::vector<MovingDisc> discs = make_random_discs(random, dims);
    const TrafficIndex index(discs, {{}, {6, 6, 6}}, 0.8, 0, 20);
    const Point from = make_random_position(random, 6, dims);
    const Sweep sweep{from, moved({}, offset(from, make_random_position(random, 6, dims)), 0.25), 4,
                      0.3};
    const double departure = index.find_first_safe_departure(sweep, {1, 20}).value_or(-1);
    ASSERT_GE(departure, 1);
    EXPECT_GE(sample_min_gap(discs, sweep, departure), 0);
    if (departure == 1) continue;
    ++waits;
    for (int i = 0; i <= 20; ++i)
      EXPECT_LT(sample_min_gap(discs, sweep, std::lerp(1, departure - 1e-4, i / 20.0)), 0.005);
  }
  EXPECT_GT(waits, 30);
}

TEST(TrafficIndex, UnsafeTimesMatchSampledOverlaps) {
  Random random(2);
  for (int trial = 0; trial < 30; ++trial) {
    const std::vector<MovingDisc> discs = make_random_discs(random, 2);
    const Point position = make_random_position(random, 6, 2);
    std::vector<Range> unsafe;
    TrafficIndex(discs, {{}, {6, 6, 0}}, 0.8, 0, 20).add_unsafe_times(position, 0.6, 0, unsafe);
    merge_intervals(unsafe);
    for (int i = 0; i < 120; ++i) {
      const auto contains = [&](const Range& times) { return times.holds(i / 10.0); };
      EXPECT_EQ(std::ranges::count_if(unsafe, contains),
                sample_min_gap(discs, {position, {}, 0, 0.6}, i / 10.0) < 0 ? 1 : 0);
    }
  }
}

TEST(MovingDiscs, DiscCoverContainsFootprint) {
  const Path footprint{
      {1.2, 0, 0}, {0.8, 0.3, 0}, {-0.2, 0.3, 0}, {-0.2, -0.25, 0}, {0.8, -0.25, 0}};
  const std::vector<CoverDisc> cover = compute_disc_cover(footprint, 0);
  Path outline = footprint;
  outline.push_back(outline.front());
  for (const Point& point : subdivide(outline, 0.01)) {
    EXPECT_TRUE(std::ranges::any_of(cover, [&](const CoverDisc& disc) {
      return (Vec2::from_point(point) - disc.centre).norm() <= disc.radius + 1e-9;
    }));
  }
}

}  // namespace
}  // namespace clearway::testing
