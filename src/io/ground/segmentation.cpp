#include "io/ground/segmentation.hpp"

#include <numbers>
#include <queue>

namespace clearway::ground {
namespace {

/// Radius of the window to which a site's plane is fitted, in blocks.
constexpr int fit_radius = 2;
/// Ridge weight towards the parent site's slope, per squared distance to that site.
constexpr double slope_ridge = 2;
/// Maximum slope inherited by collinear sites. Their transverse slope is unobservable, so a lidar
/// ring would otherwise propagate the slope of an embankment.
constexpr double max_inherited_slope = 0.35;
/// In metres. Points higher above a site belong to a ceiling or a canopy, and do not cover it.
constexpr double cover_height = 1.5;
/// Gap that even a small segment can cross, in blocks.
constexpr int min_gap_blocks = 3;

int squared_distance(const Cell& a, const Cell& b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
}

/// Region growing, one segment at a time. A frontier expands from the members in order of distance,
/// so each site is tested against its nearest member.
class SegmentGrower {
 public:
  SegmentGrower(Sites& sites, const Continuity& continuity)
      : sites_(sites), continuity_(continuity), visits_(sites.index.shape(), {}) {}

  void grow(Site& seed, std::int32_t segment) {
    seed.segment = segment;
    seed.is_member = true;
    members_.assign(1, &seed);
    frontier_ = {};
    for (std::size_t next = 0;;) {
      if (next < members_.size()) {
        const Site& member = *members_[next++];
        expand(member.block, member);
      } else if (!frontier_.empty() && frontier_.top().squared_distance <= get_squared_max_gap()) {
        const FrontierEntry entry = frontier_.top();
        frontier_.pop();
        if (visits_.at(entry.block).squared_distance == entry.squared_distance)
          expand(entry.block, *entry.member);
      } else {
        return;
      }
    }
  }

 private:
  struct FrontierEntry {
    int squared_distance = 0;
    Cell block{};
    const Site* member = nullptr;
    bool operator<(const FrontierEntry& other) const {
      return squared_distance > other.squared_distance;
    }
  };
  struct Visit {
    std::int32_t segment = -1;
    int squared_distance = 0;
  };

  /// In squared blocks. The gap is bounded by the segment's width, which keeps the running time
  /// linear.
  [[nodiscard]] double get_squared_max_gap() const {
    if (members_.size() == 1) return 0;
    const double max_gap_blocks =
        std::min(min_gap_blocks + std::sqrt(static_cast<double>(members_.size())),
                 Continuity::max_gap / sites_.block_size);
    return std::pow(std::max<double>(max_gap_blocks, min_gap_blocks), 2);
  }

  void expand(const Cell& from, const Site& member) {
    sites_.index.shape().grown({from, from}, 1).for_each([&](const Cell& block) {
      Site* site = sites_.at(block);
      if (site != nullptr && site->segment == member.segment && site->is_member) return;
      if (site != nullptr && site->segment < 0 && is_continuous(member, *site) &&
          join(*site, member))
        return;
      const int squared = squared_distance(block, member.block);
      Visit& visit = visits_[block];
      if (visit.segment == member.segment && visit.squared_distance <= squared) return;
      visit = {member.segment, squared};
      frontier_.push({squared, block, &member});
    });
  }

  /// Returns the vertical distance of `site` from the plane of `member`, in metres.
  static double compute_height_error(const Site& site, const Site& member) {
    const double expected = member.plane.height_at(site.position());
    // On rough ground, a slope may level out from one block to the next.
    const bool may_level = !site.is_on_facet && squared_distance(member.block, site.block) <= 2;
    const double level_height = may_level ? member.point.z : expected;
    return std::max({std::min(expected, level_height) - site.point.z,
                     site.point.z - std::max(expected, level_height), 0.0});
  }

  /// A step or a change of slope must lead onto a facet. Isolated points would connect the floor to
  /// the ceiling through clutter.
  [[nodiscard]] bool is_continuous(const Site& member, const Site& site) const {
    const double error = compute_height_error(site, member);
    if (error <= continuity_.smooth_tolerance(horizontal_distance(member, site))) return true;
    if (!site.is_on_facet) return false;
    if (squared_distance(member.block, site.block) > 2) return error <= continuity_.step;
    // At a bend the two planes cross between the sites, and at a step they do not.
    const auto height_difference_at = [&](const Site& at_site) {
      return site.plane.height_at(at_site.position()) - member.plane.height_at(at_site.position());
    };
    const double member_difference = height_difference_at(member);
    const double site_difference = height_difference_at(site);
    return member_difference * site_difference <= 0 ||
           std::min(std::abs(member_difference), std::abs(site_difference)) <=
               continuity_.tolerance(0);
  }

  /// Adds `site` to the segment. Returns whether growth continues from it, which is false for a
  /// covered site, whose lowest point may be on a wall.
  bool join(Site& site, const Site& member) {
    site.segment = member.segment;
    if (!site.is_on_facet) site.plane = member.plane;
    site.is_member = !is_covered(site, continuity_);
    if (!site.is_member) return false;
    if (!site.is_on_facet) site.plane = fit_local_plane(member, site);
    members_.push_back(&site);
    return true;
  }

  /// Fits a plane through the nearby members, for a site on no facet, such as one on a lidar ring.
  [[nodiscard]] LocalPlane fit_local_plane(const Site& member, const Site& site) const {
    PlaneFit fit(site.position());
    const double gap = horizontal_distance(member, site);
    if (!make_window(site.block, fit_radius).contains(member.block)) fit.add(member.position());
    make_window(site.block, fit_radius).for_each([&](const Cell& block) {
      const Site* other = sites_.at(block);
      if (other == nullptr || other->segment != site.segment || !other->is_member) return;
      if (compute_height_error(*other, member) <=
          continuity_.smooth_tolerance(horizontal_distance(member, *other)))
        fit.add(other->position(), 2.0 / (2 + squared_distance(block, site.block)));
    });
    LocalPlane prior = member.plane;
    if (const double slope = prior.slope();
        slope > max_inherited_slope && fit.min_variance() < std::pow(sites_.block_size / 2, 2)) {
      prior.slope_x *= static_cast<float>(max_inherited_slope / slope);
      prior.slope_y *= static_cast<float>(max_inherited_slope / slope);
    }
    return fit.solve(prior, slope_ridge * std::pow(std::max(gap, sites_.block_size), 2));
  }

  Sites& sites_;
  Continuity continuity_;
  Raster<Visit> visits_;
  std::vector<const Site*> members_;
  std::priority_queue<FrontierEntry> frontier_;
};

}  // namespace

bool is_covered(const Site& site, const Continuity& continuity) {
  const double slope_rise = (site.plane.slope() + 2 * Continuity::roughness) *
                            continuity.block_size * std::numbers::sqrt2;
  return site.has_point_between(site.point.z + continuity.step + slope_rise,
                                site.point.z + cover_height);
}

int grow_segments(Sites& sites, const Continuity& continuity) {
  std::vector<std::pair<float, std::int32_t>> by_height;
  by_height.reserve(sites.all.size());
  for (const Site& site : sites.all) by_height.emplace_back(site.point.z, by_height.size());
  std::sort(by_height.begin(), by_height.end());

  SegmentGrower grower(sites, continuity);
  int segment_count = 0;
  for (const auto& [height, index] : by_height) {
    Site& seed = sites.all[index];
    if (seed.is_in_segment()) continue;
    if (!is_covered(seed, continuity)) grower.grow(seed, segment_count++);
  }
  return segment_count;
}

}  // namespace clearway::ground
