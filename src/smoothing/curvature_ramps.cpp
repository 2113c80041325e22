#include "smoothing/curvature_ramps.hpp"

#include "base/infinity.hpp"
#include "smoothing/end_correction.hpp"
#include "smoothing/tuning.hpp"

namespace clearway {
namespace {

/// The turn along consecutive motions, as a function of the length driven.
class TurnProfile {
 public:
  TurnProfile(std::vector<Motion> motions, const MotionModel& motion_model)
      : motions_(std::move(motions)), runs_(motions_.size()) {
    for (std::size_t i = 0, first = 0; i < motions_.size(); ++i) {
      lengths_.push_back(lengths_.back() + motions_[i].length());
      turns_.push_back(turns_.back() + motions_[i].turn);
      if (i + 1 < motions_.size() &&
          motion_model.gear(motions_[i + 1]) == motion_model.gear(motions_[i]))
        continue;
      for (std::size_t j = first; j <= i; ++j) runs_[j] = {first, i + 1};
      first = i + 1;
    }
  }

  /// The maximum curvature difference between motion `i` and the motions within `radius` of it.
  [[nodiscard]] double find_max_change(std::size_t i, double radius) const {
    if (motions_[i].is_in_place()) return 0;
    const auto change = [&](std::size_t j) {
      return std::abs(get_curvature(j) - get_curvature(i));
    };
    double max_change = 0;
    for (std::size_t j = i + 1; j < runs_[i].end && lengths_[j] - lengths_[i + 1] <= radius; ++j)
      max_change = std::max(max_change, change(j));
    for (std::size_t j = i; j > runs_[i].first && lengths_[i] - lengths_[j] <= radius; --j)
      max_change = std::max(max_change, change(j - 1));
    return max_change;
  }
  [[nodiscard]] double get_curvature(std::size_t i) const {
    return motions_[i].is_in_place() ? 0 : motions_[i].turn / motions_[i].length();
  }

  /// Appends a motion as short arcs, each with the mean curvature over `window` around it.
  void add_averaged(std::size_t i, double window, std::vector<Motion>& arcs) const {
    const Motion& motion = motions_[i];
    if (motion.is_in_place()) return arcs.push_back(motion);
    const double steps =
        std::ceil(motion.length() * tuning::curvature_ramps.steps_per_ramp / window);
    const double step = motion.length() / steps;
    const double half = std::min(window / 2, lengths_[runs_[i].end] - lengths_[runs_[i].first]);
    for (int step_index = 0; step_index < steps; ++step_index) {
      const double middle = lengths_[i] + (step_index + 0.5) * step;
      const double curvature = (turn_at(middle + half, i) - turn_at(middle - half, i)) / (2 * half);
      // An averaged bend is shorter, by the ratio of the window's chord to its arc. Without that,
      // all of the path after the bend would shift.
      const double shortening = 1 - curvature * curvature * half * half / 6;
      arcs.push_back({motion.forward / steps * shortening, 0, curvature * step});
    }
  }

 private:
  /// The motions from `first` up to `end`, which are in one gear.
  struct Run {
    std::size_t first;
    std::size_t end;
  };

  /// The turn up to `length`. Beyond the run of motion `i` the curvature is mirrored, which
  /// preserves the run's total turn.
  [[nodiscard]] double turn_at(double length, std::size_t i) const {
    const auto [first, end] = runs_[i];
    double sign = 1;
    double base = 0;
    if (length < lengths_[first] || length > lengths_[end]) {
      const std::size_t mirror = length < lengths_[first] ? first : end;
      length = 2 * lengths_[mirror] - length;
      base = 2 * turns_[mirror];
      sign = -1;
    }
    while (i > first && length < lengths_[i]) --i;
    while (i + 1 < end && length > lengths_[i + 1]) ++i;
    return base +
           sign * (turns_[i] + motions_[i].turn * (length - lengths_[i]) / motions_[i].length());
  }

  std::vector<Motion> motions_;
  std::vector<Run> runs_;
  /// The sums before each motion, and after the last.
  std::vector<double> lengths_{0};
  std::vector<double> turns_{0};
};

/// Ramps one leg, section by section. `offset` is the index of its first motion in the profile.
class LegRamps {
 public:
  LegRamps(const ArcPath& leg, const TurnProfile& profile, std::size_t offset,
           const MotionModel& motion_model, const FootprintChecker& body)
      : leg_(leg),
        poses_(leg.compute_poses()),
        profile_(profile),
        offset_(offset),
        motion_model_(motion_model),
        body_(body) {}

  /// The end of the section that begins at motion `first`: the joint after 0.5 to 1 times the
  /// nominal length at which the curvature and its change are smallest.
  [[nodiscard]] std::size_t section_end(std::size_t first) const {
    const double nominal_length =
        tuning::curvature_ramps.section_length * motion_model_.manoeuvre_scale();
    const std::vector<Motion>& motions = leg_.motions;
    std::size_t best = motions.size();
    double min_score = infinity;
    double length = 0;
    for (std::size_t end = first + 1; end < motions.size(); ++end) {
      length += motions[end - 1].length();
      if (length > nominal_length && min_score < infinity) return best;
      if (length < nominal_length / 2 || motions[end].is_in_place()) continue;
      const double score =
          profile_.find_max_change(offset_ + end, motion_model_.ramp_length / 2) +
          tuning::curvature_ramps.bend_fraction * std::abs(profile_.get_curvature(offset_ + end));
      if (score >= min_score) continue;
      best = end;
      min_score = score;
    }
    return motions.size();
  }

  /// Empty if the section needs no ramps, or if all attempts collide or miss its end pose.
  [[nodiscard]] std::optional<ArcPath> ramp_section(std::size_t first, std::size_t end) const {
    constexpr auto& params = tuning::curvature_ramps;
    const auto find_section_change = [&](double radius) {
      double max_change = 0;
      for (std::size_t i = first; i < end; ++i)
        max_change = std::max(max_change, profile_.find_max_change(offset_ + i, radius));
      return max_change * motion_model_.min_radius;
    };
    if (find_section_change(0) < params.min_jump) return std::nullopt;
    // A ramp moves the path by the square of its length, so a smaller change gets a shorter one.
    const double ramp =
        motion_model_.ramp_length *
        std::clamp(find_section_change(motion_model_.ramp_length / 2) / params.full_change,
                   params.min_ramp_fraction, 1.0);
    for (int attempt = 0; attempt < params.max_attempts; ++attempt) {
      const double window = std::ldexp(ramp, -attempt);
      std::vector<Motion> arcs;
      for (std::size_t i = first; i < end; ++i) profile_.add_averaged(offset_ + i, window, arcs);
      ArcPath section{poses_[first],
                      merge_similar_arcs(arcs, motion_model_.manoeuvre_scale(), motion_model_)};
      if (correct_end(section,
                      {poses_[end], 1, motion_model_.min_radius, motion_model_.ramp_length},
                      motion_model_) &&
          body_.are_motions_free(section.start, section.motions))
        return section;
    }
    return std::nullopt;
  }

 private:
  const ArcPath& leg_;
  std::vector<Pose2> poses_;
  const TurnProfile& profile_;
  std::size_t offset_;
  const MotionModel& motion_model_;
  const FootprintChecker& body_;
};

}  // namespace

std::size_t ramp_curvature(std::vector<ArcPath>& legs, const MotionModel& motion_model,
                           const FootprintChecker& body, const Cancellation& cancellation) {
  std::vector<Motion> all_motions;
  for (const ArcPath& leg : legs)
    all_motions.insert(all_motions.end(), leg.motions.begin(), leg.motions.end());
  const TurnProfile profile(std::move(all_motions), motion_model);
  std::size_t sections = 0;
  std::size_t offset = 0;
  for (ArcPath& leg : legs) {
    const LegRamps ramps(leg, profile, offset, motion_model, body);
    std::vector<Motion> motions;
    for (std::size_t first = 0, end = 0; first < leg.motions.size(); first = end) {
      cancellation.check();
      end = ramps.section_end(first);
      const std::optional<ArcPath> ramped_section = ramps.ramp_section(first, end);
      const std::span<const Motion> section =
          ramped_section ? std::span<const Motion>(ramped_section->motions)
                         : std::span<const Motion>(leg.motions).subspan(first, end - first);
      motions.insert(motions.end(), section.begin(), section.end());
      sections += ramped_section ? 1 : 0;
    }
    offset += leg.motions.size();
    leg.motions = std::move(motions);
  }
  return sections;
}

}  // namespace clearway
