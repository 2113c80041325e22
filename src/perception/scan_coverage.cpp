#include "perception/scan_coverage.hpp"

#include "perception/tuning.hpp"

namespace clearway::perception {

std::vector<Vec2> make_coverage_polygon(const RangeImage& image) {
  const auto count = static_cast<std::ptrdiff_t>(image.size());
  const auto max_invalid_count = static_cast<std::ptrdiff_t>(
      std::max(tuning::occupancy_mapper.max_invalid_sector / image.increment(), 1.0));
  const auto get_valid_range = [&](std::ptrdiff_t beam) {
    const double range = image.get_range(beam);
    return std::isnan(range) ? 0 : std::min(range, image.max_range());
  };
  std::vector<Vec2> polygon;
  polygon.reserve(image.size() + 1);
  for (std::ptrdiff_t beam = 0; beam < count;) {
    std::ptrdiff_t end = beam;
    while (end < count && std::isnan(image.get_range(end))) ++end;
    double range = get_valid_range(beam);
    if (end > beam && end - beam <= max_invalid_count)
      range = std::min(get_valid_range(beam - 1), get_valid_range(end));
    for (end = std::max(end, beam + 1); beam < end; ++beam)
      polygon.push_back(image.direction(beam) * range);
  }
  if (!image.is_full_turn()) polygon.emplace_back();
  return polygon;
}

BitGrid rasterise_coverage(std::span<const Vec2> polygon, const Box& box) {
  const int width = box.extent(0);
  const int height = box.extent(1);
  const Vec2 corner = Vec2::from_point(centre(box.low));
  BitGrid cells(Shape(width, height));
  const auto get_next_index = [](double coordinate, int size) {
    return static_cast<int>(std::clamp(coordinate + 1, 0.0, 1.0 * size));
  };
  // Each edge toggles the first cell to its right in each row.
  Vec2 from = polygon.back() - corner;
  for (const Vec2& vertex : polygon) {
    const Vec2 to = vertex - corner;
    const double slope = (to.x - from.x) / (to.y - from.y);
    const int end_row = get_next_index(std::max(from.y, to.y), height);
    for (int y = get_next_index(std::min(from.y, to.y), height); y < end_row; ++y) {
      const int x = get_next_index(from.x + slope * (y - from.y), width);
      if (x < width) cells.row(y)[x / 64] ^= std::uint64_t{1} << (x % 64);
    }
    from = to;
  }
  // A prefix XOR along each row then applies the even-odd rule.
  for (int y = 0; y < height; ++y) {
    std::uint64_t carry = 0;
    for (int index = 0; index < static_cast<int>(cells.row_words()); ++index) {
      std::uint64_t word = cells.row(y)[index];
      for (int shift = 1; shift < 64; shift *= 2) word ^= word << shift;
      word ^= carry;
      carry = 0 - (word >> 63);
      cells.row(y)[index] = word & BitGrid::run_in(index, 0, width - 1);
    }
  }
  return cells;
}

}  // namespace clearway::perception
