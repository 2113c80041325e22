#include "smoothing/exposed_intervals.hpp"

#include "smoothing/ilqr/ilqr.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {

std::size_t optimise_exposed_intervals(ArcPath& path, bool ends_at_goal, const FootprintCost& cost,
                                       const Cancellation& cancellation) {
  constexpr auto& params = tuning::exposed_intervals;
  const std::vector<Pose2> poses = path.compute_poses();
  const std::span<const Motion> motions = path.motions;
  std::vector<double> arc_lengths{0};
  for (const Motion& motion : motions) arc_lengths.push_back(arc_lengths.back() + motion.length());
  const auto index_at = [&](double length) {
    const auto index =
        std::lower_bound(arc_lengths.begin(), arc_lengths.end(), length) - arc_lengths.begin();
    return std::min(static_cast<std::size_t>(index), motions.size());
  };
  const double margin = params.margin * cost.motion_model().manoeuvre_scale();
  const double min_gain = params.min_gain * cost.scale();

  ArcPath result{path.start};
  std::size_t copied_count = 0;
  std::size_t changed_count = 0;
  for (std::size_t i = 1; i < motions.size(); ++i) {
    if (cost.sample(poses[i]).weight < params.min_weight) continue;
    const std::size_t first = std::max(index_at(arc_lengths[i] - margin), copied_count);
    std::size_t end = index_at(arc_lengths[i] + margin);
    while (++i < end) {
      if (cost.sample(poses[i]).weight >= params.min_weight)
        end = index_at(arc_lengths[i] + margin);
    }
    ArcPath original{poses[first]};
    original.append(motions.subspan(first, std::max(end, first) - first));
    ArcPath optimised = original;
    const std::size_t steps = optimise_arc_path(
        optimised, {{}, ends_at_goal && end == motions.size(), min_gain}, cost, cancellation);
    if (steps < 2 || cost.cost(optimised) > cost.cost(original) - min_gain) continue;
    result.append(motions.subspan(copied_count, first - copied_count));
    result.append(optimised.motions);
    copied_count = end;
    ++changed_count;
  }
  result.append(motions.subspan(copied_count));
  path = std::move(result);
  return changed_count;
}

}  // namespace clearway
