#include "map/watershed.hpp"

#include <bit>
#include <span>

#include "map/disjoint_sets.hpp"

namespace clearway {
namespace {

using UnimodalRun = SlabBasins::UnimodalRun;

struct RowOfRuns {
  const Level* levels;
  std::uint32_t first_cell;
  std::uint32_t first_run;
  std::span<const UnimodalRun> runs;
  int width;

  [[nodiscard]] int end(std::size_t run) const {
    return run + 1 < runs.size() ? runs[run + 1].first : width;
  }
};

RowOfRuns get_row_runs(const ClearanceField& field, const SlabBasins& slab, std::size_t first_row,
                       std::size_t row) {
  const std::uint32_t first = slab.first_run[row - first_row];
  const int width = field.shape().size(0);
  return {field.row(row), static_cast<std::uint32_t>(row * width), first,
          std::span(slab.runs).subspan(first, slab.first_run[row - first_row + 1] - first), width};
}

void append_unimodal_runs(const Level* row, int width, std::vector<std::uint64_t>& rises,
                          const Kernels& kernels, std::vector<UnimodalRun>& runs) {
  kernels.mark_rises(row, rises.data(), (width + 15) / 16 * 16);
  rises.back() &= (std::uint64_t{1} << ((width - 1) % 64)) - 1;
  if ((rises[0] & 1) == 0) runs.push_back({0, 0});
  std::uint64_t carry = 0;
  for (std::size_t word = 0; word < rises.size(); ++word) {
    for (std::uint64_t slope_changes = rises[word] ^ (rises[word] << 1 | carry); slope_changes != 0;
         slope_changes &= slope_changes - 1) {
      const int bit = std::countr_zero(slope_changes);
      const int x = static_cast<int>(word * 64) + bit;
      if (((rises[word] >> bit) & 1) != 0) {
        runs.push_back({x == 0 ? 0 : x + 1, 0});
      } else {
        runs.back().peak = x;
      }
    }
    carry = rises[word] >> 63;
  }
}

/// Reports the best crossing for each pair of runs that meet when x in `a` faces x + shift in `b`.
template <typename Report>
void link_rows(const RowOfRuns& a, const RowOfRuns& b, int shift, const Kernels& kernels,
               Report& report) {
  for (std::uint32_t i = 0, j = 0; i < a.runs.size() && j < b.runs.size();) {
    const int end_a = a.end(i);
    const int end_b = b.end(j) - shift;
    const int first = std::max(a.runs[i].first, b.runs[j].first - shift);
    const int end = std::min(end_a, end_b);
    if (first < end) {
      // Outside the interval between the two peaks, clearance decreases in both rows.
      const int peak_a = std::clamp(a.runs[i].peak, first, end - 1);
      const int peak_b = std::clamp(b.runs[j].peak - shift, first, end - 1);
      const int from = std::min(peak_a, peak_b);
      const Level level = peak_a == peak_b
                              ? std::min(a.levels[from], b.levels[from + shift])
                              : kernels.max_of_minima(a.levels + from, b.levels + from + shift,
                                                      std::abs(peak_a - peak_b) + 1);
      if (level > 0) {
        report(Saddle{a.first_run + i, b.first_run + j, level, a.first_cell + from,
                      b.first_cell + from + shift});
      }
    }
    i += end_a <= end_b ? 1 : 0;
    j += end_b <= end_a ? 1 : 0;
  }
}

/// Links `row` to each neighbouring row in [first, end), all of which precede it. Under the closed
/// rule a diagonal step touches the cells beside it, so it adds no connection.
template <typename RowAt, typename Report>
void link_to_previous_rows(const Shape& shape, std::size_t row, std::size_t first, std::size_t end,
                           TouchRule rule, const Kernels& kernels, RowAt row_at, Report report) {
  const int max_shift = rule == TouchRule::corner_cutting ? 1 : 0;
  const int y = static_cast<int>(row % shape.size(1));
  const int z = static_cast<int>(row / shape.size(1));
  for (const Cell& other :
       {Cell{0, y - 1, z}, Cell{0, y, z - 1}, Cell{0, y - 1, z - 1}, Cell{0, y + 1, z - 1}}) {
    if (!shape.contains(other) || (max_shift == 0 && other[1] != y && other[2] != z)) continue;
    if (shape.row(other) < first || shape.row(other) >= end) continue;
    for (int shift = -max_shift; shift <= max_shift; ++shift) {
      link_rows(row_at(shape.row(other)), row_at(row), shift, kernels, report);
    }
  }
}

}  // namespace

std::uint32_t SlabBasins::get_basin_at(std::size_t row_in_slab, int x) const {
  const auto after = std::upper_bound(
      runs.begin() + first_run[row_in_slab], runs.begin() + first_run[row_in_slab + 1], x,
      [](int value, const UnimodalRun& run) { return value < run.first; });
  return basin_of_run[after - runs.begin() - 1];
}

SlabBasins find_basins(const ClearanceField& field, std::size_t slab, TouchRule rule,
                       const BuildContext& context) {
  const Shape& shape = field.shape();
  const std::size_t first_row = Slabs(shape).first_row(slab);
  const std::size_t end_row = Slabs(shape).first_row(slab + 1);
  SlabBasins basins;
  std::vector<Level> peaks;
  std::vector<std::uint64_t> rises((shape.size(0) + 63) / 64);
  basins.first_run.reserve(end_row - first_row + 1);
  basins.first_run.push_back(0);
  for (std::size_t row = first_row; row < end_row; ++row) {
    append_unimodal_runs(field.row(row), shape.size(0), rises, context.kernels, basins.runs);
    if (row == first_row) {
      basins.runs.reserve((basins.runs.size() + 4) * (end_row - first_row));
      peaks.reserve(basins.runs.capacity());
    }
    while (peaks.size() < basins.runs.size()) {
      peaks.push_back(field.row(row)[basins.runs[peaks.size()].peak]);
    }
    basins.first_run.push_back(static_cast<std::uint32_t>(peaks.size()));
  }

  // A saddle as high as the lower of two peaks merges their basins. This is the common case.
  DisjointSets sets(peaks.size());
  std::vector<Saddle> saddles;
  saddles.reserve(peaks.size());
  const auto try_merge = [&](const Saddle& saddle) {
    std::uint32_t high = sets.find(saddle.a);
    std::uint32_t low = sets.find(saddle.b);
    if (peaks[high] < peaks[low]) std::swap(high, low);
    if (high != low && saddle.level < peaks[low]) return false;
    sets.attach(low, high);
    return true;
  };
  const auto report = [&](const Saddle& saddle) {
    if (!try_merge(saddle)) saddles.push_back(saddle);
  };
  const auto row_at = [&](std::size_t row) { return get_row_runs(field, basins, first_row, row); };
  for (std::size_t row = first_row; row < end_row; ++row) {
    context.cancellation.check_sometimes(row);
    link_to_previous_rows(shape, row, first_row, row, rule, context.kernels, row_at, report);
    const RowOfRuns current = row_at(row);
    for (std::uint32_t i = 1; i < current.runs.size(); ++i) {
      const int valley = current.runs[i].first - 1;
      if (current.levels[valley] == 0) continue;
      report({current.first_run + i - 1, current.first_run + i, current.levels[valley],
              current.first_cell + valley, current.first_cell + valley});
    }
  }

  basins.basin_of_run.resize(peaks.size());
  for (std::uint32_t run = 0; run < peaks.size(); ++run) {
    if (sets.find(run) != run) continue;
    basins.basin_of_run[run] = static_cast<std::uint32_t>(basins.basin_peaks.size());
    basins.basin_peaks.push_back(peaks[run]);
  }
  for (std::uint32_t run = 0; run < peaks.size(); ++run) {
    basins.basin_of_run[run] = basins.basin_of_run[sets.find(run)];
  }
  for (Saddle& saddle : saddles) {
    saddle.a = basins.basin_of_run[saddle.a];
    saddle.b = basins.basin_of_run[saddle.b];
  }
  std::erase_if(saddles, [](const Saddle& saddle) { return saddle.a == saddle.b; });
  sort_highest_first(saddles, context.cancellation);
  DisjointSets forest(basins.basin_peaks.size());
  for (const Saddle& saddle : saddles) {
    if (forest.find(saddle.a) == forest.find(saddle.b)) continue;
    forest.attach(forest.find(saddle.a), forest.find(saddle.b));
    basins.saddles.push_back(saddle);
  }
  return basins;
}

std::vector<Saddle> find_seam(const ClearanceField& field, std::size_t slab,
                              const SlabBasins& before, const SlabBasins& after, TouchRule rule,
                              const BuildContext& context) {
  const Shape& shape = field.shape();
  const std::size_t first_before = Slabs(shape).first_row(slab - 1);
  const std::size_t seam = Slabs(shape).first_row(slab);
  const auto row_at = [&](std::size_t row) {
    return row < seam ? get_row_runs(field, before, first_before, row)
                      : get_row_runs(field, after, seam, row);
  };
  std::vector<Saddle> saddles;
  const auto report = [&](Saddle saddle) {
    saddle.a = before.basin_of_run[saddle.a];
    saddle.b = after.basin_of_run[saddle.b];
    if (saddles.empty() || saddles.back().a != saddle.a || saddles.back().b != saddle.b) {
      saddles.push_back(saddle);
    } else if (saddle.level > saddles.back().level) {
      saddles.back() = saddle;
    }
  };
  for (std::size_t row = seam; row < seam + shape.rows_per_layer(); ++row) {
    link_to_previous_rows(shape, row, first_before, seam, rule, context.kernels, row_at, report);
  }
  return saddles;
}

void sort_highest_first(std::vector<Saddle>& saddles, const Cancellation& cancellation) {
  // A radix sort: linear, stable, and most levels need only one or two bytes.
  Level bits_in_use = 0;
  for (const Saddle& saddle : saddles) bits_in_use |= saddle.level;
  std::vector<Saddle> sorted(saddles.size());
  for (int shift = 0; shift < 32 && (bits_in_use >> shift) != 0; shift += 8) {
    const auto digit = [shift](const Saddle& saddle) { return (~saddle.level >> shift) & 0xFF; };
    std::array<std::uint32_t, 256> next{};
    for (const Saddle& saddle : saddles) ++next[digit(saddle)];
    std::exclusive_scan(next.begin(), next.end(), next.begin(), 0U);
    for (std::size_t i = 0; i < saddles.size(); ++i) {
      cancellation.check_sometimes(i);
      sorted[next[digit(saddles[i])]++] = saddles[i];
    }
    saddles.swap(sorted);
  }
}

}  // namespace clearway
