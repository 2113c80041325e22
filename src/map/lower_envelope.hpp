#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace clearway {

/// The lower envelope of the parabolas height + (x - vertex)^2 along one line of cells
/// (Felzenszwalb and Huttenlocher 2012), kept as the lower convex hull of height + vertex^2.
class LowerEnvelope {
 public:
  explicit LowerEnvelope(int capacity)
      : vertices_(capacity), lifted_(capacity), starts_(capacity + 1) {}

  void clear() { size_ = 0; }

  /// Vertices must be added in ascending order.
  void add(int vertex, std::int64_t height) {
    const std::int64_t lifted = height + std::int64_t{vertex} * vertex;
    int size = size_;
    while (size >= 2 &&
           (lifted_[size - 1] - lifted_[size - 2]) * (vertex - vertices_[size - 1]) >=
               (lifted - lifted_[size - 1]) * (vertices_[size - 1] - vertices_[size - 2])) {
      --size;
    }
    vertices_[size] = vertex;
    lifted_[size] = lifted;
    size_ = size + 1;
  }

  /// Computes where each parabola's interval starts on a line of `width` cells. Returns the
  /// parabola count.
  int finish(int width) {
    starts_[0] = 0;
    for (int i = 1; i < size_; ++i) {
      const double intersection = static_cast<double>(lifted_[i] - lifted_[i - 1]) /
                                  (2.0 * (vertices_[i] - vertices_[i - 1]));
      starts_[i] = static_cast<int>(std::min<double>(std::max(intersection + 1, 0.0), width));
    }
    starts_[size_] = width;
    return size_;
  }

  [[nodiscard]] const int* vertices() const { return vertices_.data(); }
  [[nodiscard]] const int* starts() const { return starts_.data(); }

 private:
  std::vector<int> vertices_;
  std::vector<std::int64_t> lifted_;
  std::vector<int> starts_;
  int size_ = 0;
};

}  // namespace clearway
