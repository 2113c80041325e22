#include "map/edge_distances.hpp"

namespace clearway {

void EdgeDistances::add(const Polygon& polygon, double expansion) {
  std::vector<Vec2> corners = polygon.corners();
  for (Vec2& corner : corners)
    corner = (corner + Vec2{0.5, 0.5}) * (1.0 / block_size) - Vec2{0.5, 0.5};
  Polygon(std::move(corners))
      .for_each_outline_run(
          blocks_, 0.5 + (expansion + margin) / block_size, [&](int y, int first, int last) {
            std::fill_n(&steps_[blocks_.index({first, y, 0})], last - first + 1, 0);
          });
}

// The two passes of a chessboard distance transform.
void EdgeDistances::propagate() {
  const int width = blocks_.size(0);
  const auto relax = [](std::uint8_t& steps, std::uint8_t neighbour) {
    steps = std::min<std::uint8_t>(steps, neighbour + 1);
  };
  for (int pass = 0; pass < 2; ++pass) {
    for (int y = 0; y < blocks_.size(1); ++y) {
      std::uint8_t* row = &steps_[blocks_.index({0, y, 0})];
      if (y > 0) {
        const std::uint8_t* previous_row = row - width;
        for (int x = 0; x < width; ++x) relax(row[x], previous_row[x]);
        for (int x = 1; x < width; ++x) relax(row[x], previous_row[x - 1]);
        for (int x = 1; x < width; ++x) relax(row[x - 1], previous_row[x]);
      }
      for (int x = 1; x < width; ++x) relax(row[x], row[x - 1]);
    }
    std::reverse(steps_.begin(), steps_.end());
  }
}

}  // namespace clearway
