#include "io/clouds/lattice.hpp"

#include "clearway/base/error.hpp"

namespace clearway {

CloudLattice::CloudLattice(std::span<const Point> points, const CloudOptions& options)
    : points_(points),
      crop_(options.crop),
      resolution_(
          Frame(options.resolution.value_or(CloudOptions::default_resolution)).resolution()) {
  constexpr std::size_t sample_size = 10'000;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!is_included(points[i])) continue;
    sample_.push_back(points[i]);
    i += points.size() / sample_size;
  }
  if (sample_.empty())
    throw Error(crop_ ? "crop contains none of the cloud's " + std::to_string(points.size()) +
                            " points"
                      : "the cloud has no finite point");
  Path partitioned = sample_;
  for (int axis = 0; axis < 3; ++axis) {
    const auto median = partitioned.begin() + std::ssize(partitioned) / 2;
    std::nth_element(partitioned.begin(), median, partitioned.end(),
                     [axis](const Point& a, const Point& b) { return a[axis] < b[axis]; });
    base_[axis] = to_lattice_index((*median)[axis], resolution_);
  }
}

Point CloudLattice::get_corner(const Cell& cell, int dims) const {
  Point corner{};
  for (int axis = 0; axis < dims; ++axis) corner[axis] = (base_[axis] + cell[axis]) * resolution_;
  return corner;
}

void CloudLattice::filter_by_count(std::vector<Key>& keys, std::size_t min_count) {
  std::sort(keys.begin(), keys.end());
  std::size_t retained_count = 0;
  for (std::size_t first = 0, end = 0; first < keys.size(); first = end) {
    while (end < keys.size() && keys[end] == keys[first]) ++end;
    if (end - first >= min_count) keys[retained_count++] = keys[first];
  }
  keys.resize(retained_count);
}

}  // namespace clearway
