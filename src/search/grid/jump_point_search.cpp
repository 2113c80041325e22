#include "search/grid/jump_point_search.hpp"

namespace clearway {
namespace {

using Word = std::uint64_t;
using Node = JumpSpace::Node;
constexpr int side = BitTiles::side;
constexpr double diagonal_step = quantised_steps[2];

int get_tile_index(int coordinate) {
  return static_cast<int>(static_cast<unsigned>(coordinate) / side);
}
int get_bit_index(int coordinate) { return coordinate - get_tile_index(coordinate) * side + 1; }
bool test_bit(Word word, int bit_index) { return ((word >> bit_index) & 1) != 0; }

/// The bits of the line at `words` at which a scan stops: blocked cells and forced neighbours.
template <bool CutsCorners, int Sign>
Word compute_stop_mask(const Word* words) {
  // A forced neighbour lies one cell ahead with corner cutting, and beside the cell without it.
  const auto shifted = [](Word word) { return (Sign > 0) == CutsCorners ? word >> 1 : word << 1; };
  const auto opens = [&](Word beside) {
    return CutsCorners ? ~beside & shifted(beside) : beside & ~shifted(beside);
  };
  return ~words[0] | opens(words[-1]) | opens(words[1]);
}

template <int Sign>
Word make_scan_mask(int bit_index) {
  return Sign > 0 ? ~Word{1} << bit_index : ~(~Word{0} << bit_index);
}

template <int Sign>
int find_first_bit(Word stop_mask) {
  return Sign > 0 ? std::countr_zero(stop_mask) : 63 - std::countl_zero(stop_mask);
}

template <bool CutsCorners, int Sign>
void mark_jump_lines(BitTiles& tiles, int axis, const Cancellation& cancellation) {
  for (int across = 0; across < tiles.count(1 - axis); ++across) {
    cancellation.check();
    Word has_jump_point = 0;
    for (int i = 0; i < tiles.count(axis); ++i) {
      const int along = Sign > 0 ? tiles.count(axis) - 1 - i : i;
      BitTiles::Tile& tile = axis == 0 ? tiles.at(along, across) : tiles.at(across, along);
      tile.has_jump_point[axis][Sign > 0] = has_jump_point;
      for (int line = 1; line <= side; ++line) {
        const Word* words = &tile.lines[axis][line];
        const Word stop_mask =
            compute_stop_mask<CutsCorners, Sign>(words) & make_scan_mask<Sign>(Sign > 0 ? 0 : 63);
        if (stop_mask == 0) continue;
        has_jump_point = (has_jump_point & ~(Word{1} << line)) |
                         Word{test_bit(words[0], find_first_bit<Sign>(stop_mask))} << line;
      }
    }
  }
}

template <bool CutsCorners>
class JumpSearch {
 public:
  JumpSearch(const SearchTask& task, double max_length, BitTiles& tiles, JumpSpace& space)
      : task_(task),
        goal_{task.goal[0], task.goal[1]},
        width_(task.map.shape().size(0)),
        max_length_(max_length),
        tiles_(tiles),
        space_(space) {}

  CellPath run() {
    for (const std::uint32_t slot : space_.used_slots) space_.slots[slot] = {};
    space_.used_slots.clear();
    if (space_.slots.empty()) space_.slots.resize(1024);
    space_.nodes.clear();
    space_.open.reset(32);
    relax(task_.start[0], task_.start[1], 0, 0, 0);

    const double direct = estimate_remaining(task_.start[0], task_.start[1]);
    const auto is_stale = [&](const OpenList::Entry& e) { return space_.nodes[e.id].superseded; };
    OpenList::Entry entry{};
    for (std::size_t count = 0; space_.open.pop(entry, is_stale); ++count) {
      if (count % 64 == 63) task_.cancellation.check();
      const Node node = space_.nodes[entry.id];
      if (node.x == goal_[0] && node.y == goal_[1]) return trace_back(entry.id);
      horizon_ = std::min(entry.priority + 32 + 0.25 * (entry.priority - direct), max_length_);
      parent_ = entry.id;
      expand(node);
    }
    return {};
  }

 private:
  [[nodiscard]] double estimate_remaining(int x, int y) const {
    return octile_distance<2>({x, y, 0}, {goal_[0], goal_[1], 0});
  }

  void enqueue(int x, int y, double cost, int dx, int dy, double priority) {
    space_.open.push({priority, -cost, static_cast<std::uint32_t>(space_.nodes.size())});
    space_.nodes.push_back(
        {x, y, cost, parent_, static_cast<std::int8_t>(dx), static_cast<std::int8_t>(dy), false});
  }

  JumpSpace::Slot& find_slot(std::uint32_t cell) {
    const std::size_t mask = space_.slots.size() - 1;
    std::size_t slot_index = (cell * 0x9E3779B97F4A7C15 >> 32) & mask;
    while (space_.slots[slot_index].cell != cell && space_.slots[slot_index].cell != 0) {
      slot_index = (slot_index + 1) & mask;
    }
    return space_.slots[slot_index];
  }

  void grow_table() {
    std::vector<JumpSpace::Slot> old(space_.slots.size() * 4);
    old.swap(space_.slots);
    for (std::uint32_t& used : space_.used_slots) {
      JumpSpace::Slot& slot = find_slot(old[used].cell);
      slot = old[used];
      used = static_cast<std::uint32_t>(&slot - space_.slots.data());
    }
  }

  void relax(int x, int y, double cost, int dx, int dy) {
    const auto cell = static_cast<std::uint32_t>(y * width_ + x + 1);
    JumpSpace::Slot& slot = find_slot(cell);
    if (slot.cell != 0 && space_.nodes[slot.node].cost <= cost) return;
    const double priority = cost + estimate_remaining(x, y);
    if (priority > max_length_) return;
    if (slot.cell != 0) {
      space_.nodes[slot.node].superseded = true;
    } else {
      space_.used_slots.push_back(static_cast<std::uint32_t>(&slot - space_.slots.data()));
    }
    slot = {cell, static_cast<std::uint32_t>(space_.nodes.size())};
    enqueue(x, y, cost, dx, dy, priority);
    if (space_.used_slots.size() * 4 > space_.slots.size()) grow_table();
  }

  /// Queues a scan whose priority exceeds horizon_, so that the work of a query depends on the
  /// path's length and not on the map's size. Returns whether the scan must stop.
  bool try_suspend(int x, int y, double cost, int dx, int dy) {
    const double priority = cost + estimate_remaining(x, y);
    if (priority <= horizon_) return false;
    if (priority <= max_length_) enqueue(x, y, cost, dx, dy, priority);
    return true;
  }

  /// Scans from (x, y) along one axis to the next jump point. (x, y) is at `bit_index` on `line` of
  /// `tile`.
  template <int Axis, int Sign>
  [[gnu::always_inline]] void scan_straight(const BitTiles::Tile* tile, int line, int bit_index,
                                            int x, int y, double cost) {
    const Word* words = &tile->lines[Axis][line];
    const Word stop_mask =
        compute_stop_mask<CutsCorners, Sign>(words) & make_scan_mask<Sign>(bit_index);
    const bool may_find_jump = stop_mask != 0
                                   ? test_bit(words[0], find_first_bit<Sign>(stop_mask))
                                   : test_bit(tile->has_jump_point[Axis][Sign > 0], line);
    if (may_find_jump || (Axis == 0 ? y : x) == goal_[1 - Axis])
      scan_across_tiles<Axis, Sign>(stop_mask, words, line, bit_index, x, y, cost);
  }

  template <int Axis, int Sign>
  [[gnu::noinline]] void scan_across_tiles(Word stop_mask, const Word* words, int line,
                                           int bit_index, int x, int y, double cost) {
    constexpr int dx = Axis == 0 ? Sign : 0;
    constexpr int dy = Axis == 0 ? 0 : Sign;
    const int to_goal = (goal_[Axis] - (Axis == 0 ? x : y)) * Sign;
    const bool goal_in_line = (Axis == 0 ? y : x) == goal_[1 - Axis] && to_goal > 0;
    int tile_x = get_tile_index(x);
    int tile_y = get_tile_index(y);
    int steps = 0;
    for (int crossed = 1; stop_mask == 0; ++crossed) {
      steps += ((Sign > 0 ? side : 1) - bit_index) * Sign;
      if (goal_in_line && to_goal <= steps) break;
      if (crossed % 2 == 0 && try_suspend(x + dx * steps, y + dy * steps, cost + steps, dx, dy))
        return;
      words = &tiles_.at(tile_x += dx, tile_y += dy).lines[Axis][line];
      bit_index = Sign > 0 ? 0 : 63;
      stop_mask = compute_stop_mask<CutsCorners, Sign>(words) & make_scan_mask<Sign>(bit_index);
    }
    if (stop_mask != 0) steps += (find_first_bit<Sign>(stop_mask) - bit_index) * Sign;
    if (goal_in_line && to_goal <= steps) {
      relax(goal_[0], goal_[1], cost + to_goal, dx, dy);
    } else if (test_bit(words[0], find_first_bit<Sign>(stop_mask))) {
      relax(x + dx * steps, y + dy * steps, cost + steps, dx, dy);
    }
  }

  template <int Dx, int Dy>
  [[gnu::noinline]] void scan_diagonal(const BitTiles::Tile* tile, int x, int y, double cost) {
    int column = get_bit_index(x);
    int row = get_bit_index(y);
    for (int steps = 1;; ++steps) {
      const Word current_row = tile->lines[0][row];
      const Word next = tile->lines[0][row + Dy];
      if (!test_bit(next, column + Dx)) return;
      const bool sides_open = test_bit(current_row, column + Dx) && test_bit(next, column);
      if (!CutsCorners && !sides_open) return;
      x += Dx;
      y += Dy;
      cost += diagonal_step;
      if (!sides_open || (x == goal_[0] && y == goal_[1])) {
        relax(x, y, cost, Dx, Dy);
        return;
      }
      if (steps % 8 == 0 && try_suspend(x, y, cost, Dx, Dy)) return;
      column += Dx;
      row += Dy;
      if (column == (Dx > 0 ? 63 : 0) || row == (Dy > 0 ? 63 : 0)) {
        tile = &tiles_.at(get_tile_index(x), get_tile_index(y));
        column = get_bit_index(x);
        row = get_bit_index(y);
      }
      scan_straight<0, Dx>(tile, row, column, x, y, cost);
      scan_straight<1, Dy>(tile, column, row, x, y, cost);
    }
  }

  template <int Dx, int Dy>
  void scan(const BitTiles::Tile& tile, const Node& node) {
    if constexpr (Dx != 0 && Dy != 0) {
      scan_diagonal<Dx, Dy>(&tile, node.x, node.y, node.cost);
    } else {
      scan_straight<Dx != 0 ? 0 : 1, Dx + Dy>(&tile, get_bit_index(Dx != 0 ? node.y : node.x),
                                              get_bit_index(Dx != 0 ? node.x : node.y), node.x,
                                              node.y, node.cost);
    }
  }

  /// Scans in the directions that no equally short path reaches without passing this node.
  template <int Dx, int Dy>
  void scan_successors(const BitTiles::Tile& tile, const Node& node) {
    const int column = get_bit_index(node.x);
    const int row = get_bit_index(node.y);
    const auto open = [&](int dx, int dy) {
      return test_bit(tile.lines[0][row + dy], column + dx);
    };
    if constexpr (Dx != 0 && Dy != 0) {
      scan<Dx, 0>(tile, node);
      scan<0, Dy>(tile, node);
      if (CutsCorners && !open(-Dx, 0)) scan<-Dx, Dy>(tile, node);
      if (CutsCorners && !open(0, -Dy)) scan<Dx, -Dy>(tile, node);
    } else if constexpr (CutsCorners) {
      if (!open(Dy, Dx)) scan<Dx + Dy, Dy + Dx>(tile, node);
      if (!open(-Dy, -Dx)) scan<Dx - Dy, Dy - Dx>(tile, node);
    } else {
      if (open(Dy, Dx) && !open(Dy - Dx, Dx - Dy)) {
        scan<Dy, Dx>(tile, node);
        scan<Dx + Dy, Dy + Dx>(tile, node);
      }
      if (open(-Dy, -Dx) && !open(-Dy - Dx, -Dx - Dy)) {
        scan<-Dy, -Dx>(tile, node);
        scan<Dx - Dy, Dy - Dx>(tile, node);
      }
    }
    scan<Dx, Dy>(tile, node);
  }

  void expand(const Node& node) {
    const BitTiles::Tile& tile = tiles_.at(get_tile_index(node.x), get_tile_index(node.y));
    switch (node.dy * 3 + node.dx) {
      case -4:
        return scan_successors<-1, -1>(tile, node);
      case -3:
        return scan_successors<0, -1>(tile, node);
      case -2:
        return scan_successors<1, -1>(tile, node);
      case -1:
        return scan_successors<-1, 0>(tile, node);
      case 1:
        return scan_successors<1, 0>(tile, node);
      case 2:
        return scan_successors<-1, 1>(tile, node);
      case 3:
        return scan_successors<0, 1>(tile, node);
      case 4:
        return scan_successors<1, 1>(tile, node);
      default:
        scan<1, 0>(tile, node);
        scan<-1, 0>(tile, node);
        scan<0, 1>(tile, node);
        scan<0, -1>(tile, node);
        scan<1, 1>(tile, node);
        scan<1, -1>(tile, node);
        scan<-1, 1>(tile, node);
        scan<-1, -1>(tile, node);
    }
  }

  [[nodiscard]] CellPath trace_back(std::uint32_t id) const {
    CellPath path;
    path.reserve(32);
    path.push_back(task_.goal);
    for (; id != 0; id = space_.nodes[id].parent) {
      const Node& to = space_.nodes[id];
      const Node& from = space_.nodes[to.parent];
      const int steps = std::min(std::abs(to.x - from.x), std::abs(to.y - from.y));
      const Cell bend{from.x + (to.x > from.x ? steps : -steps),
                      from.y + (to.y > from.y ? steps : -steps), 0};
      if (steps > 0 && bend != path.back()) path.push_back(bend);
      path.push_back({from.x, from.y, 0});
    }
    std::reverse(path.begin(), path.end());
    return path;
  }

  const SearchTask& task_;
  std::array<int, 2> goal_;
  int width_;
  double max_length_;
  BitTiles& tiles_;
  JumpSpace& space_;
  double horizon_ = 0;
  std::uint32_t parent_ = 0;
};

}  // namespace

void prepare_jumps(BitTiles& tiles, TouchRule rule, const Cancellation& cancellation) {
  const bool cuts = rule == TouchRule::corner_cutting;
  for (int axis = 0; axis < 2; ++axis) {
    (cuts ? mark_jump_lines<true, 1> : mark_jump_lines<false, 1>)(tiles, axis, cancellation);
    (cuts ? mark_jump_lines<true, -1> : mark_jump_lines<false, -1>)(tiles, axis, cancellation);
  }
}

CellPath search_jump_points(const SearchTask& task, double max_length, BitTiles& tiles,
                            JumpSpace& space) {
  if (task.map.options().touch_rule == TouchRule::corner_cutting) {
    return JumpSearch<true>(task, max_length, tiles, space).run();
  }
  return JumpSearch<false>(task, max_length, tiles, space).run();
}

}  // namespace clearway
