#include "io/ground/classification.hpp"

#include <map>
#include <numbers>
#include <optional>

namespace clearway::ground {
namespace {

/// Minimum segment size, in square metres and in sites. Smaller segments are noise or fragments.
constexpr double min_segment_area = 0.5;
constexpr double min_site_count = 6;
/// A segment is compared only with segments of at least this fraction of its area, so that a
/// stairwell does not make the surrounding floor a roof.
constexpr double min_area_ratio = 0.15;
/// An object is above its neighbours along at least this fraction of the shared boundary. A terrace
/// is level with or below some of them.
constexpr double min_raised_fraction = 0.8;
/// In square metres. A raised segment above `min_plateau_area` may be a plateau. One above
/// `max_roof_area` always is.
constexpr double min_plateau_area = 200;
constexpr double max_roof_area = 10'000;
/// Between those areas, a plateau's length along the scan's edge exceeds this multiple of the
/// square root of its area.
constexpr double min_plateau_edge_ratio = 1.5;
/// A raised segment along the scan's edge is a floor if it has this fraction of the area and of the
/// edge of the segments below it. A bed in a corner has less.
constexpr double upper_level_fraction = 0.5;
/// Lower segments with less than this fraction of a segment's edge are pits within it.
constexpr double pit_edge_fraction = 0.1;
/// In metres. A bare surface that is higher above its neighbours may be a ceiling.
constexpr double min_ceiling_height = 2;
/// A ceiling overhangs the floor along at least this fraction of its boundary.
constexpr double min_ceiling_fraction = 0.05;
/// A segment overhangs a lower one if this fraction of the lower one's adjacent blocks have a point
/// at its height.
constexpr double min_overhang_fraction = 0.25;
/// In blocks from the upper segment. Closer points belong to the vertical face of a drop.
constexpr int overhang_distance = 2;
/// Classification is iterated, since removing an object can expose another one below it.
constexpr int max_iterations = 5;

/// The boundary along which a segment lies above another. Counts are in block sides.
struct Contact {
  double drop_count = 0;
  /// Sum of the drop heights, in metres.
  double drop_height_sum = 0;
  /// Drops at which the upper segment does, and does not, overhang the lower one.
  double overhang_count = 0;
  double open_count = 0;
};

struct Segment {
  double site_count = 0;
  /// Number of sites below an obstacle, such as a wall.
  double covered_site_count = 0;
  double boundary_length = 0;
  /// The part of `boundary_length` that adjoins other segments and not the scan's edge.
  double shared_boundary_length = 0;
  /// Keyed by the index of the lower segment.
  std::map<std::int32_t, Contact> contacts_below{};

  [[nodiscard]] double edge_length() const { return boundary_length - shared_boundary_length; }
};

/// Returns each block's nearest segmented site, by breadth-first search over at most twice
/// Continuity::max_gap.
Raster<const Site*> find_nearest_sites(const Sites& sites, std::vector<Cell>& blocks) {
  const Shape& shape = sites.index.shape();
  Raster<const Site*> nearest(shape, nullptr);
  for (const Site& site : sites.all) {
    if (!site.is_in_segment()) continue;
    nearest[site.block] = &site;
    blocks.push_back(site.block);
  }
  const double max_distance = std::max(2 * Continuity::max_gap / sites.block_size, 4.0);
  for (std::size_t next = 0; next < blocks.size(); ++next) {
    const Cell from = blocks[next];
    const Site* site = nearest.at(from);
    for (const Cell& step : four_neighbours) {
      const Cell block = moved(from, step);
      if (!shape.contains(block) || nearest.at(block) != nullptr) continue;
      if (manhattan(block, site->block) > max_distance) continue;
      nearest[block] = site;
      blocks.push_back(block);
    }
  }
  return nearest;
}

bool is_above(const Site& upper, const Site& lower, const Continuity& continuity) {
  const double gap = distance(upper.block, lower.block) * continuity.block_size;
  return upper.point.z - lower.plane.height_at(upper.position()) > continuity.tolerance(gap) &&
         upper.point.z - lower.point.z > continuity.step;
}

/// Tests a site `overhang_distance` blocks into the lower segment. Returns nullopt if the segment
/// ends before that.
std::optional<bool> detect_overhang(const Site& upper, const Site& lower, const Sites& sites,
                                    const Continuity& continuity) {
  const Point direction = unit(offset(upper.block, lower.block));
  const Site* probe = distance(upper.block, lower.block) >= overhang_distance
                          ? &lower
                          : sites.at(sites.index.shape().nearest_cell(
                                moved(centre(lower.block), direction, overhang_distance)));
  if (probe == nullptr || probe->segment != lower.segment) return std::nullopt;
  // A slope or a tree also reaches that height, but has more points just below it.
  const double z = upper.point.z;
  const double height_margin = continuity.step + Site::layer_height;
  const double slope_rise = probe->plane.slope() * continuity.block_size * std::numbers::sqrt2;
  return z - probe->point.z > slope_rise + 2 * height_margin &&
         probe->has_point_between(z - continuity.step, z + continuity.step) &&
         !probe->has_point_between(z - 2 * height_margin, z - height_margin - Site::layer_height);
}

void find_contacts(std::vector<Segment>& segments, const Sites& sites,
                   const Continuity& continuity) {
  std::vector<Cell> blocks;
  const Raster<const Site*> nearest = find_nearest_sites(sites, blocks);
  for (const Cell& block : blocks) {
    const Site& site = *nearest.at(block);
    Segment& segment = segments[site.segment];
    for (const Cell& step : four_neighbours) {
      const Site* other = nearest.at(moved(block, step));
      if (other != nullptr && other->segment == site.segment) continue;
      ++segment.boundary_length;
      if (other == nullptr) continue;
      ++segment.shared_boundary_length;
      if (!is_above(site, *other, continuity)) continue;
      Contact& contact = segment.contacts_below[other->segment];
      ++contact.drop_count;
      contact.drop_height_sum += site.point.z - other->point.z;
      if (const std::optional<bool> is_overhang = detect_overhang(site, *other, sites, continuity))
        ++(*is_overhang ? contact.overhang_count : contact.open_count);
    }
  }
}

/// Flags the segments that are too small to classify, and those without facets that are far smaller
/// than the largest, such as a lidar ring on a wall.
std::vector<bool> find_fragments(const std::vector<Segment>& segments, const Sites& sites) {
  const double min_sites =
      std::max(min_site_count, min_segment_area / (sites.block_size * sites.block_size));
  double max_sites = 0;
  for (const Segment& segment : segments) max_sites = std::max(max_sites, segment.site_count);
  std::vector<bool> is_fragment;
  is_fragment.reserve(segments.size());
  for (const Segment& segment : segments)
    is_fragment.push_back(segment.site_count < std::max(min_sites, min_area_ratio * max_sites));
  std::vector<int> facet_site_counts(segments.size());
  for (const Site& site : sites.all) {
    if (!site.is_in_segment() || !is_fragment[site.segment] ||
        segments[site.segment].site_count < min_sites)
      continue;
    if (site.is_member && site.is_on_facet && ++facet_site_counts[site.segment] >= min_site_count)
      is_fragment[site.segment] = false;
  }
  return is_fragment;
}

/// Whether a segment is a floor around a pit or beside a lower level. An object is surrounded by
/// the surface that it stands on, so that surface has most of the scan's edge.
bool is_upper_floor(const Segment& segment, const std::vector<Segment>& segments) {
  Segment lower;
  Contact contacts;
  for (const auto& [other, contact] : segment.contacts_below) {
    lower.site_count += segments[other].site_count;
    lower.boundary_length += segments[other].edge_length();
    contacts.drop_count += contact.drop_count;
    contacts.drop_height_sum += contact.drop_height_sum;
  }
  const double edge = segment.edge_length();
  const bool may_be_ceiling = segment.covered_site_count < min_site_count &&
                              contacts.drop_height_sum > min_ceiling_height * contacts.drop_count;
  if (may_be_ceiling || edge <= min_plateau_edge_ratio * std::sqrt(segment.site_count))
    return false;
  return lower.boundary_length < pit_edge_fraction * edge ||
         (edge > upper_level_fraction * lower.boundary_length &&
          segment.site_count > upper_level_fraction * lower.site_count);
}

/// Sets `is_removed` for the segment if it is an object, and otherwise for the small segments below
/// it.
void classify_segment(std::int32_t segment_index, const std::vector<Segment>& segments,
                      double site_area, int reader_version, std::vector<bool>& is_removed) {
  const Segment& segment = segments[segment_index];
  // Totals over all lower segments, and over those that this segment overhangs.
  struct {
    double drop_count = 0;
    double site_count = 0;
  } lower, covered;
  std::vector<std::int32_t> covered_segments;
  for (const auto& [other, contact] : segment.contacts_below) {
    const auto reverse = segments[other].contacts_below.find(segment_index);
    if (reverse != segments[other].contacts_below.end() &&
        reverse->second.drop_count >= contact.drop_count)
      continue;
    lower = {lower.drop_count + contact.drop_count, lower.site_count + segments[other].site_count};
    if (contact.overhang_count <=
        min_overhang_fraction * (contact.overhang_count + contact.open_count))
      continue;
    covered = {covered.drop_count + contact.overhang_count,
               covered.site_count + segments[other].site_count};
    covered_segments.push_back(other);
  }
  const double min_sites = min_area_ratio * segment.site_count;
  const double area = segment.site_count * site_area;

  const bool is_plateau =
      area > max_roof_area ||
      (area > min_plateau_area &&
       segment.edge_length() > min_plateau_edge_ratio * std::sqrt(segment.site_count)) ||
      (reader_version > 1 && is_upper_floor(segment, segments));
  const bool is_raised = lower.site_count >= min_sites &&
                         lower.drop_count > min_raised_fraction * segment.shared_boundary_length &&
                         !is_plateau;
  const bool is_ceiling = covered.site_count >= min_sites &&
                          covered.drop_count > min_ceiling_fraction * segment.boundary_length;
  if (is_raised || is_ceiling) {
    is_removed[segment_index] = true;
    return;
  }
  // Small segments below a floor are reflections, or another storey visible through a stairwell.
  for (const std::int32_t other : covered_segments) {
    if (segments[other].site_count < min_sites) is_removed[other] = true;
  }
}

}  // namespace

void keep_ground_segments(Sites& sites, int segment_count, const Continuity& continuity,
                          int reader_version) {
  const double site_area = sites.block_size * sites.block_size;
  std::vector<Segment> segments(segment_count);
  for (const Site& site : sites.all) {
    if (!site.is_in_segment()) continue;
    ++segments[site.segment].site_count;
    segments[site.segment].covered_site_count += site.is_member ? 0 : 1;
  }
  std::vector<bool> is_removed = find_fragments(segments, sites);
  for (int iteration = 0;; ++iteration) {
    bool has_changed = iteration == 0;
    for (Site& site : sites.all) {
      if (!site.is_in_segment() || !is_removed[site.segment]) continue;
      site.segment = -1;
      has_changed = true;
    }
    const auto remaining_count = std::count(is_removed.begin(), is_removed.end(), false);
    if (!has_changed || remaining_count <= 1 || iteration == max_iterations) return;
    for (Segment& segment : segments) segment = {segment.site_count, segment.covered_site_count};
    find_contacts(segments, sites, continuity);
    for (int segment_index = 0; segment_index < segment_count; ++segment_index)
      classify_segment(segment_index, segments, site_area, reader_version, is_removed);
  }
}

}  // namespace clearway::ground
