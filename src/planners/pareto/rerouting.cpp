#include "planners/pareto/rerouting.hpp"

#include "clearway/geometry/path.hpp"
#include "planners/pareto/front_search.hpp"

namespace clearway {
namespace {

class Rerouter {
 public:
  Rerouter(const Comfort& comfort, double length_slack, const Map& map, ShortestPaths& paths,
           const Cancellation& cancellation)
      : comfort_(comfort),
        target_level_(level_at_least(comfort.clearance)),
        length_slack_(length_slack),
        map_(map),
        line_of_sight_(map),
        paths_(paths),
        cancellation_(cancellation) {}

  /// Processes sections in order of increasing clearance, so that the narrowest use the slack
  /// first.
  CellPath run(const CellPath& path) {
    points_ = densify(path);
    pending_.push_back(
        {find_clearance_peak(0, 1, last_index()), find_clearance_peak(last_index(), -1, 0)});
    while (!pending_.empty()) {
      cancellation_.check();
      const auto next =
          std::min_element(pending_.begin(), pending_.end(),
                           [](const Section& a, const Section& b) { return a.level < b.level; });
      Section section = *next;
      pending_.erase(next);
      if (section.first >= section.last) continue;
      widen_section(section);
      split_at_bottleneck(section);
    }
    return changed_ ? straighten(points_, comfort_, line_of_sight_, cancellation_) : path;
  }

 private:
  struct Section {
    int first;
    int last;
    Level level = 0;
  };

  [[nodiscard]] int last_index() const { return static_cast<int>(points_.size()) - 1; }
  [[nodiscard]] CellPath densify(const CellPath& path) const {
    return sample_cells(path, 2, line_of_sight_.least(path), line_of_sight_);
  }
  [[nodiscard]] CellPath get_cells(const Section& section) const {
    return {points_.begin() + section.first, points_.begin() + section.last + 1};
  }

  /// Walks from index `from` to the next local clearance maximum, or until `target_level_` is
  /// reached.
  [[nodiscard]] int find_clearance_peak(int from, int direction, int limit) const {
    constexpr double clearance_noise = 1.5;
    int peak = from;
    for (int i = from; i != limit && line_of_sight_.level(points_[peak]) < target_level_;) {
      i += direction;
      if (line_of_sight_.level(points_[i]) > line_of_sight_.level(points_[peak])) peak = i;
      if (peak != from && line_of_sight_.clearance(points_[i]) <
                              line_of_sight_.clearance(points_[peak]) - clearance_noise)
        break;
    }
    return peak == from && line_of_sight_.level(points_[peak]) < target_level_ ? limit : peak;
  }

  void widen_section(Section& section) {
    const CellPath old_cells = get_cells(section);
    const Level old_level = line_of_sight_.least(old_cells);
    const Level max_level =
        std::min(target_level_, map_.widest(old_cells.front(), old_cells.back()));
    // Below `target_level_`, another route must gain at least one cell of clearance.
    const Level min_level = std::min(target_level_, level_at_least(clearance_of(old_level) + 1));
    if (old_level >= target_level_ || max_level < min_level ||
        old_cells.front() == old_cells.back())
      return;

    const double budget = length(old_cells) + length_slack_;
    FrontSearch search({map_, old_cells.front(), old_cells.back(), min_level, cancellation_},
                       paths_, true);
    const FrontSample wider = search.find_safest_within(budget, max_level);
    if (wider.path.empty()) return;
    Comfort comfort = comfort_;
    const CellPath new_cells =
        densify(widen_within(wider.path, budget, 4, comfort, line_of_sight_, cancellation_));

    length_slack_ = std::max(budget - length(new_cells), 0.0);
    changed_ = true;
    points_.erase(points_.begin() + section.first, points_.begin() + section.last + 1);
    points_.insert(points_.begin() + section.first, new_cells.begin(), new_cells.end());
    const int growth = static_cast<int>(new_cells.size()) - static_cast<int>(old_cells.size());
    for (Section& other : pending_) {
      if (other.first < section.last) continue;
      other.first += growth;
      other.last += growth;
    }
    section.last += growth;
  }

  /// The bottleneck is unavoidable, but the section on either side may have a wider route.
  void split_at_bottleneck(const Section& section) {
    const int bottleneck = find_bottleneck(section.first, section.last);
    if (line_of_sight_.level(points_[bottleneck]) >= target_level_) return;
    for (Section side : {Section{section.first, find_clearance_peak(bottleneck, -1, section.first)},
                         Section{find_clearance_peak(bottleneck, 1, section.last), section.last}}) {
      if (side.first >= side.last) continue;
      side.level = line_of_sight_.level(points_[find_bottleneck(side.first, side.last)]);
      pending_.push_back(side);
    }
  }

  [[nodiscard]] int find_bottleneck(int first, int last) const {
    int bottleneck = first;
    for (int i = first; i <= last; ++i) {
      if (line_of_sight_.level(points_[i]) < line_of_sight_.level(points_[bottleneck]))
        bottleneck = i;
    }
    return bottleneck;
  }

  Comfort comfort_;
  Level target_level_;
  double length_slack_;
  const Map& map_;
  LineOfSight line_of_sight_;
  ShortestPaths& paths_;
  const Cancellation& cancellation_;
  CellPath points_;
  std::vector<Section> pending_;
  bool changed_ = false;
};

}  // namespace

CellPath reroute(const CellPath& path, const Comfort& comfort, double max_length, const Map& map,
                 ShortestPaths& paths, const Cancellation& cancellation) {
  CellPath wider = Rerouter(comfort, max_length - length(path), map, paths, cancellation).run(path);
  return length(wider) <= max_length ? wider : path;
}

}  // namespace clearway
