#include "search/grid/bit_tiles.hpp"

namespace clearway {

void BitTiles::select(const Map& map, Level level) {
  const bool same_map = map_ && map_->is(map);
  if (same_map && level == level_) return;
  for (const int index : built_) table_[index] = nullptr;
  built_.clear();
  level_ = level;
  if (same_map) return;
  field_ = &map.clearance();
  kernels_ = &select_kernels(map.options().simd);
  columns_ = (map.shape().size(0) + side - 1) / side;
  table_.resize(static_cast<std::size_t>(columns_) * ((map.shape().size(1) + side - 1) / side));
  map_ = map;
}

BitTiles::Tile& BitTiles::build(int x, int y) {
  if (built_.size() == chunks_.size() * chunk_size) {
    chunks_.push_back(std::make_unique_for_overwrite<std::array<Tile, chunk_size>>());
  }
  Tile& tile = (*chunks_[built_.size() / chunk_size])[built_.size() % chunk_size];
  const Cell first{x * side, y * side, 0};
  const Box window =
      field_->shape().grown({first, {first[0] + side - 1, first[1] + side - 1, 0}}, 1);
  std::array<const Level*, 64> rows{};
  for (int i = 0; i < window.extent(1); ++i) rows[i] = field_->row(window.low[1] + i);
  auto& words = tile.lines[0];
  words.fill(0);
  kernels_->threshold(rows.data(), window.extent(1), window.low[0], window.extent(0), level_,
                      &words[y == 0 ? 1 : 0]);
  if (x == 0) {
    for (std::uint64_t& word : words) word <<= 1;
  }
  tile.lines[1] = words;
  kernels_->transpose(tile.lines[1].data());
  for (auto& directions : tile.has_jump_point) directions.fill(~std::uint64_t{0});
  built_.push_back(y * columns_ + x);
  table_[built_.back()] = &tile;
  return tile;
}

}  // namespace clearway
