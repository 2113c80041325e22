#include "planners/pilot/path_repair.hpp"

#include "geometry/tangent_poses.hpp"
#include "planners/pilot/narrow_gap.hpp"
#include "planners/pilot/previous_poses.hpp"
#include "planners/pilot/tuning.hpp"
#include "smoothing/end_correction.hpp"

namespace clearway {
namespace {

/// Replays one leg of the previous path from a nearby pose, correcting each section to end on that
/// path. The first section removes the tracking error, and later ones only rounding errors.
class LegRepair {
 public:
  LegRepair(const PreviousPoses::Section& part, const GoalRegion& goal, const FootprintCost& cost)
      : part_(part), goal_(goal), motion_model_(cost.motion_model()), body_(cost.body()) {}

  std::optional<ArcPath> repair_from(const Pose2& start, const Cancellation& cancellation) const {
    ArcPath leg{start};
    Pose2 pose = start;
    std::size_t first = 0;
    do {
      cancellation.check();
      const std::optional<Section> section = find_next_section(pose, first);
      if (!section) return std::nullopt;
      leg.append(section->path.motions);
      pose = section->path.compute_end_pose();
      first = section->end;
    } while (first < part_.motions.size());
    return leg;
  }

 private:
  struct Section {
    ArcPath path;
    /// The index of the first motion after it.
    std::size_t end;
    Arrival arrival;
  };

  /// Returns the index after about `length` of motions from `first`, or the motion count if the
  /// remainder is within `last_section_factor`.
  [[nodiscard]] std::size_t find_section_end(std::size_t first, double length) const {
    std::size_t end = first;
    double covered_length = 0;
    for (std::size_t i = first; i < part_.motions.size(); ++i) {
      if (covered_length < length) end = i + 1;
      covered_length += part_.motions[i].length();
      if (covered_length > tuning::path_repair.last_section_factor * length && i >= end) return end;
    }
    return part_.motions.size();
  }

  [[nodiscard]] Section correct_section(const Pose2& pose, std::size_t first,
                                        std::size_t end) const {
    ArcPath path{pose};
    path.append(std::span(part_.motions).subspan(first, end - first));
    const Arrival arrival =
        end == part_.motions.size()
            ? steer_into(path, goal_, motion_model_)
            : steer_into(path, {part_.ends[end - 1].position, part_.ends[end - 1].yaw},
                         motion_model_);
    return {std::move(path), end, arrival};
  }

  /// Returns the first collision-free section that ends on the path, or else the best inexact one.
  [[nodiscard]] std::optional<Section> find_next_section(const Pose2& pose,
                                                         std::size_t first) const {
    std::optional<Section> best_inexact;
    std::optional<std::size_t> last_end;
    for (const double length_in_scales : tuning::path_repair.section_lengths) {
      const std::size_t end =
          find_section_end(first, length_in_scales * motion_model_.manoeuvre_scale());
      if (end == last_end) continue;
      last_end = end;
      Section section = correct_section(pose, first, end);
      if (section.arrival == Arrival::missed && end == part_.motions.size()) continue;
      // Prefer Arrival::within_tolerance to Arrival::missed.
      if (section.arrival != Arrival::exact && best_inexact &&
          best_inexact->arrival <= section.arrival)
        continue;
      if (!body_.are_motions_free(pose, section.path.motions)) continue;
      if (section.arrival == Arrival::exact) return section;
      best_inexact = std::move(section);
    }
    return best_inexact;
  }

  const PreviousPoses::Section& part_;
  const GoalRegion& goal_;
  const MotionModel& motion_model_;
  const FootprintChecker& body_;
};

std::optional<std::vector<ArcPath>> repair_legs(const PreviousPoses& previous,
                                                const ContinuousQuery& query,
                                                std::optional<double> start_yaw,
                                                const std::vector<GoalRegion>& goals,
                                                const FootprintCost& cost) {
  const double max_offset = tuning::path_repair.max_offset * cost.motion_model().manoeuvre_scale();
  std::vector<PreviousPoses::Location> ends(goals.size());
  for (std::size_t leg = goals.size(); leg-- > 0;) {
    ends[leg] = previous.find_nearest(goals[leg].position, goals[leg].yaw,
                                      leg + 1 < goals.size() ? ends[leg + 1] : previous.end());
  }
  const Vec2 start = Vec2::from_point(query.waypoints().front());
  std::optional<std::vector<ArcPath>> best;
  bool is_best_in_inner_region = false;
  for (PreviousPoses::Location location :
       previous.find_candidates(start, start_yaw, ends.front())) {
    if (best && is_best_in_inner_region && !has_small_gap(*best, cost)) break;
    Pose2 pose = Pose2::create(start, start_yaw.value_or(previous.get_pose(location).yaw));
    if ((previous.get_pose(location).position - start).norm() > max_offset ||
        !cost.body().fits(pose))
      continue;
    std::vector<ArcPath> legs;
    for (std::size_t leg = 0; leg < goals.size(); location = ends[leg++]) {
      const std::optional<PreviousPoses::Section> part = previous.get_section(location, ends[leg]);
      std::optional<ArcPath> path =
          part ? LegRepair(*part, goals[leg], cost).repair_from(pose, query.cancellation())
               : std::nullopt;
      if (!path) break;
      pose = legs.emplace_back(std::move(*path)).compute_end_pose();
    }
    if (legs.size() < goals.size()) continue;
    // Skipping a cusp must leave some tolerance, or the next tracking error would restore the cusp.
    const bool is_in_inner_region = goals.back().get_inner_region().contains(pose);
    if (best && !is_in_inner_region) continue;
    // Nor may it narrow a small gap.
    if (best && is_best_in_inner_region && !narrows_gap(*best, legs, cost)) continue;
    best = std::move(legs);
    is_best_in_inner_region = is_in_inner_region;
  }
  return best;
}

}  // namespace

std::optional<std::vector<ArcPath>> repair_previous_path(const ContinuousQuery& query,
                                                         std::optional<double> start_yaw,
                                                         const std::vector<GoalRegion>& goals,
                                                         const FootprintCost& cost) {
  const MotionModel& motion_model = cost.motion_model();
  if (!query.previous_poses.empty())
    return repair_legs({query.previous_poses, motion_model}, query, start_yaw, goals, cost);

  // Positions determine the headings only up to pi, so use the orientation with the smaller offset.
  std::vector<Pose> poses = compute_tangent_poses(query.previous, motion_model.reverses, 1);
  const PreviousPoses forward(poses, motion_model);
  for (Pose& pose : poses) pose.yaw += half_turn;
  const PreviousPoses flipped(poses, motion_model);
  const auto compute_offset = [&](const PreviousPoses& previous) {
    return previous
               .find_nearest(Vec2::from_point(query.waypoints().front()), start_yaw, previous.end())
               .offset +
           previous.find_nearest(goals.back().position, goals.back().yaw, previous.end()).offset;
  };
  return repair_legs(motion_model.reverses && compute_offset(flipped) < compute_offset(forward)
                         ? flipped
                         : forward,
                     query, start_yaw, goals, cost);
}

}  // namespace clearway
