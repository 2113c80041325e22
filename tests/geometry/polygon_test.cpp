#include "geometry/polygon.hpp"

#include <gtest/gtest.h>

#include "clearway/grid/random.hpp"
#include "clearway/map/bit_grid.hpp"
#include "geometry/angles.hpp"
#include "geometry/polygon_index.hpp"
#include "map/edge_distances.hpp"

namespace clearway {
namespace {

Shape make_map_shape() { return {60, 50}; }

/// Returns a star-shaped polygon, which is often concave and may extend beyond the map.
Polygon make_random_star(Random& random) {
  const Vec2 middle{60 * random.uniform(), 50 * random.uniform()};
  const int count = 4 + static_cast<int>(5 * random.uniform());
  std::vector<Vec2> corners;
  corners.reserve(count);
  for (int i = 0; i < count; ++i)
    corners.push_back(middle + Vec2::from_angle((i + 0.9 * random.uniform()) * full_turn / count) *
                                   (4 + 16 * random.uniform()));
  return Polygon(corners);
}

Bounds2 get_cell_square(const Cell& cell) {
  return Bounds2::from_corners(Vec2::from_point(centre(cell)), Vec2::from_point(centre(cell)))
      .expand(0.5);
}

TEST(Polygon, RastersAndAreasMatchPerCellDistances) {
  Random random(1);
  for (int trial = 0; trial < 30; ++trial) {
    const Polygon polygon = make_random_star(random);
    const double margin = trial % 2 * 6 * random.uniform();
    BitGrid near(make_map_shape());
    BitGrid covered(make_map_shape());
    polygon.for_each_run(make_map_shape(), margin,
                         [&](int y, int first, int last) { near.set_run(y, first, last, true); });
    polygon.for_each_covered_run(make_map_shape(), [&](int y, int first, int last) {
      covered.set_run(y, first, last, true);
    });
    make_map_shape().box().for_each([&](const Cell& cell) {
      const double signed_gap = polygon.distance(Vec2::from_point(centre(cell)));
      EXPECT_EQ(near.at(cell), signed_gap <= margin);
      EXPECT_EQ(covered.at(cell),
                polygon.compute_area_within(get_cell_square(cell).expand(-1e-3)) > 1e-12);
      if (std::abs(signed_gap) > 0.71) {
        EXPECT_NEAR(polygon.compute_area_within(get_cell_square(cell)), signed_gap < 0 ? 1 : 0,
                    1e-9);
      }
    });
  }
}

TEST(EdgeDistances, IsALowerBoundOnOutlineDistance) {
  Random random(1);
  for (int trial = 0; trial < 30; ++trial) {
    const Polygon polygon = make_random_star(random);
    EdgeDistances edges(make_map_shape());
    edges.add(polygon, 0);
    edges.propagate();
    std::vector<Vec2> samples;
    Vec2 last = polygon.corners().back();
    for (const Vec2& corner : polygon.corners()) {
      for (int i = 0; i < 40; ++i) {
        const Vec2 sample = last + (corner - last) * (i / 40.0);
        if (sample.x >= -0.5 && sample.x <= make_map_shape().size(0) - 0.5 && sample.y >= -0.5 &&
            sample.y <= make_map_shape().size(1) - 0.5)
          samples.push_back(sample);
      }
      last = corner;
    }
    make_map_shape().box().for_each([&](const Cell& cell) {
      double nearest = std::numeric_limits<double>::infinity();
      for (const Vec2& sample : samples)
        nearest = std::min(nearest, std::hypot(sample.x - cell[0], sample.y - cell[1]));
      EXPECT_LE(edges.at(cell), std::max(nearest - 0.5, 0.0));
    });
  }
}

TEST(Polygon, InsideIntervalsMatchSampling) {
  Random random(2);
  for (int trial = 0; trial < 500; ++trial) {
    const Polygon polygon = make_random_star(random);
    const Vec2 from{60 * random.uniform(), 50 * random.uniform()};
    const Vec2 to{60 * random.uniform(), 50 * random.uniform()};
    std::vector<Range> intervals;
    polygon.for_each_inside_interval(
        from, to, [&](double first, double last) { intervals.push_back({first, last}); });
    for (int i = 0; i <= 100; ++i) {
      const auto contains = [&](const Range& interval) { return interval.holds(i / 100.0); };
      ASSERT_EQ(std::ranges::any_of(intervals, contains),
                polygon.distance(from + (to - from) * (i / 100.0)) < 0);
    }
  }
}

TEST(Polygon, OverlapsIfAndOnlyIfGapIsZero) {
  Random random(3);
  for (int trial = 0; trial < 500; ++trial) {
    const Polygon first = make_random_star(random);
    const Polygon other = make_random_star(random);
    ASSERT_EQ(first.find_overlap(other, 1e-6).has_value(), first.get_gap_to(other.corners()) == 0)
        << trial;
  }
}

TEST(PolygonIndex, VisitsEachIntersectingBoxOnce) {
  Random random(4);
  const auto make_random_box = [&] {
    const Vec2 corner{500 * random.uniform() - 50, 400 * random.uniform() - 50};
    return Bounds2::from_corners(corner, corner + Vec2{random.uniform(), random.uniform()} * 90);
  };
  std::vector<Bounds2> boxes(100);
  std::ranges::generate(boxes, make_random_box);
  const PolygonIndex index(Shape(400, 300), boxes);
  for (int trial = 0; trial < 200; ++trial) {
    const Bounds2 query = make_random_box();
    std::vector<int> visits(boxes.size());
    index.for_each_intersecting(query, [&](std::size_t i) { ++visits[i]; });
    for (std::size_t i = 0; i < boxes.size(); ++i)
      ASSERT_EQ(visits[i], boxes[i].intersects(query) ? 1 : 0);
  }
}

}  // namespace

}  // namespace clearway
