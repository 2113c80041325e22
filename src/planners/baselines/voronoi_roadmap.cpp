#include "planners/baselines/voronoi_roadmap.hpp"

#include <bit>
#include <map>

#include "clearway/map/line_of_sight.hpp"
#include "geometry/qhull.hpp"
#include "map/disjoint_sets.hpp"

namespace clearway {
namespace {

struct Run {
  int first;
  int end;
};

/// Returns the first index from `x` on whose bit is `value`, or the row's width.
int find_next_bit(const BitGrid& bits, std::size_t row, int x, bool value) {
  const int width = bits.shape().size(0);
  for (; x < width; x = x / 64 * 64 + 64) {
    const std::uint64_t word = (value ? bits.row(row)[x / 64] : ~bits.row(row)[x / 64]) >> (x % 64);
    if (word != 0) return std::min(x + std::countr_zero(word), width);
  }
  return width;
}

/// Returns the centroid of each 4- or 6-connected component of `blocked`.
Path compute_centroids(const BitGrid& blocked, const Cancellation& cancellation) {
  const Shape& shape = blocked.shape();
  std::vector<Run> runs;
  std::vector<std::uint32_t> first_run{0};
  for (std::size_t row = 0; row < shape.rows(); ++row) {
    cancellation.check_sometimes(row);
    for (int x = find_next_bit(blocked, row, 0, true); x < shape.size(0);) {
      runs.push_back({x, find_next_bit(blocked, row, x, false)});
      x = find_next_bit(blocked, row, runs.back().end, true);
    }
    first_run.push_back(static_cast<std::uint32_t>(runs.size()));
  }

  DisjointSets sets(runs.size());
  const auto join_rows = [&](std::size_t a, std::size_t b) {
    for (std::uint32_t i = first_run[a], j = first_run[b];
         i < first_run[a + 1] && j < first_run[b + 1];) {
      if (runs[i].first < runs[j].end && runs[j].first < runs[i].end)
        sets.attach(sets.find(j), sets.find(i));
      ++(runs[i].end < runs[j].end ? i : j);
    }
  };
  const std::size_t height = shape.size(1);
  for (std::size_t row = 0; row < shape.rows(); ++row) {
    cancellation.check_sometimes(row);
    if (row % height > 0) join_rows(row - 1, row);
    if (row >= height) join_rows(row - height, row);
  }

  std::map<std::uint32_t, std::pair<Point, double>> sums;
  for (std::size_t row = 0; row < shape.rows(); ++row) {
    cancellation.check_sometimes(row);
    Point middle = centre(shape.cell(row * shape.size(0)));
    for (std::uint32_t i = first_run[row]; i < first_run[row + 1]; ++i) {
      auto& [sum, cells] = sums[sets.find(i)];
      middle[0] = (runs[i].first + runs[i].end - 1) / 2.0;
      sum = moved(sum, middle, runs[i].end - runs[i].first);
      cells += runs[i].end - runs[i].first;
    }
  }
  Path points;
  for (const auto& [root, sum] : sums) points.push_back(moved({}, sum.first, 1 / sum.second));
  return points;
}

}  // namespace

Roadmap build_voronoi_roadmap(const Map& map, const Cancellation& cancellation) {
  const Shape& shape = map.shape();
  const Path sites = compute_centroids(map.blocked(), cancellation);
  Roadmap roadmap;
  if (static_cast<int>(sites.size()) <= shape.dims()) return roadmap;

  const LineOfSight line_of_sight(map);
  std::map<unsigned, std::uint32_t> vertex_by_facet;
  Qhull delaunay(sites, shape.dims(), "qhull v Qbb Qc Qz");
  delaunay.for_each_facet([&](const facetT& facet) {
    cancellation.check();
    if (facet.upperdelaunay != 0) return;
    const Point point = delaunay.compute_circumcentre(facet);
    if (!shape.covers(point) || !map.fits(shape.nearest_cell(point))) return;
    const auto vertex = static_cast<std::uint32_t>(roadmap.vertices.size());
    roadmap.vertices.push_back(shape.nearest_cell(point));
    roadmap.neighbours.emplace_back();
    for (const unsigned neighbour : delaunay.get_neighbour_ids(facet)) {
      const auto entry = vertex_by_facet.find(neighbour);
      if (entry == vertex_by_facet.end() ||
          !line_of_sight.keeps(roadmap.vertices[entry->second], roadmap.vertices[vertex],
                               map.min_level())) {
        continue;
      }
      roadmap.neighbours[vertex].push_back(entry->second);
      roadmap.neighbours[entry->second].push_back(vertex);
    }
    vertex_by_facet[facet.id] = vertex;
  });
  return roadmap;
}

}  // namespace clearway
