#pragma once

#include <nanoflann.hpp>

#include "clearway/geometry/point.hpp"

namespace clearway {

/// Nearest-neighbour search among points.
class PointIndex {
 public:
  explicit PointIndex(Path points) : set_{std::move(points)}, tree_(3, set_) {}

  [[nodiscard]] const Path& points() const { return set_.points; }
  /// Returns up to `count` points, in order of distance from `query`.
  [[nodiscard]] Path find_nearest(const Point& query, std::size_t count) const {
    std::vector<std::uint32_t> indices(count);
    std::vector<double> squared_distances(count);
    indices.resize(tree_.knnSearch(query.data(), count, indices.data(), squared_distances.data()));
    Path nearest;
    nearest.reserve(indices.size());
    for (const std::uint32_t index : indices) nearest.push_back(set_.points[index]);
    return nearest;
  }

 private:
  /// nanoflann's data set interface.
  struct PointSet {
    Path points;

    [[nodiscard]] std::size_t kdtree_get_point_count() const { return points.size(); }
    [[nodiscard]] double kdtree_get_pt(std::size_t i, std::size_t axis) const {
      return points[i][axis];
    }
    template <typename Bounds>
    bool kdtree_get_bbox(Bounds& /*bounds*/) const {
      return false;
    }
  };

  PointSet set_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, PointSet>, PointSet, 3>
      tree_;
};

/// Returns the axis below `dims` with the minimum squared deviation of `points` from points[0].
inline int find_normal_axis(const Path& points, int dims) {
  Point variance{};
  for (const Point& point : points) {
    const Point deviation = offset(points[0], point);
    for (int axis = 0; axis < 3; ++axis) variance[axis] += deviation[axis] * deviation[axis];
  }
  return static_cast<int>(std::min_element(variance.begin(), variance.begin() + dims) -
                          variance.begin());
}

}  // namespace clearway
