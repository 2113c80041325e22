#include "io/ground/facet_model.hpp"

namespace clearway::ground {
namespace {

/// A facet needs `min_facet_sites` of the nine sites in its window, and a slope of at most
/// `max_facet_slope`.
constexpr std::size_t min_facet_sites = 6;
constexpr double max_facet_slope = 1.5;
/// Clutter can align into a slope by chance, so a facet steeper than this needs
/// `min_steep_facet_sites`.
constexpr double steep_facet_threshold = 0.35;
constexpr std::size_t min_steep_facet_sites = 8;
/// Minimum standard deviation of a facet's sites in any direction, in blocks. Excludes lidar rings.
constexpr double min_spread = 0.4;
/// Maximum RMS residual of a facet, as a fraction of the tolerance for a single point.
constexpr double max_deviation = 0.4;

/// The sites of a 3 x 3 window that can share a facet with its centre.
struct Window {
  std::array<Site*, 9> sites{};
  std::size_t count = 0;

  Window(const Site& centre_site, Sites& all_sites, double step) {
    make_window(centre_site.block, 1).for_each([&](const Cell& block) {
      Site* site = all_sites.at(block);
      if (site == nullptr) return;
      const double rise = std::abs(site->point.z - centre_site.point.z) - step;
      if (rise <= 0 || rise <= max_facet_slope * horizontal_distance(centre_site, *site))
        sites[count++] = site;
    });
  }
  [[nodiscard]] auto begin() const { return sites.begin(); }
  [[nodiscard]] auto end() const { return sites.begin() + count; }
};

/// At a concave corner of a kerb, all of a site's windows straddle the step and give tilted planes.
/// Such a site takes the slope of a neighbour whose facet has a far lower variance.
void correct_tilted_facets(Sites& sites, const std::vector<float>& variances) {
  constexpr float min_variance_ratio = 9;
  constexpr float variance_threshold = Continuity::noise * Continuity::noise / min_variance_ratio;
  std::vector<std::pair<Site*, LocalPlane>> corrections;
  for (Site& site : sites.all) {
    float best_variance = variances[sites.index.at(site.block)];
    if (!site.is_on_facet || best_variance < variance_threshold) continue;
    best_variance /= min_variance_ratio;
    make_window(site.block, 1).for_each([&](const Cell& block) {
      const std::int32_t index = sites.index.at(block);
      if (index < 0 || variances[index] >= best_variance) return;
      best_variance = variances[index];
      const LocalPlane& flat = sites.all[index].plane;
      corrections.push_back(
          {&site, {site.point.x, site.point.y, site.point.z, flat.slope_x, flat.slope_y}});
    });
  }
  for (const auto& [site, plane] : corrections) site->plane = plane;
}

}  // namespace

void fit_facets(Sites& sites, const Continuity& continuity) {
  for (Site& site : sites.all) site.plane = {site.point.x, site.point.y, site.point.z};
  const double max_variance =
      std::pow(max_deviation * continuity.smooth_tolerance(sites.block_size), 2);
  std::vector<float> variances(sites.all.size(), INFINITY);
  for (const Site& centre_site : sites.all) {
    const Window neighbourhood(centre_site, sites, continuity.step);
    if (neighbourhood.count < min_facet_sites) continue;
    PlaneFit fit(centre_site.position());
    for (const Site* site : neighbourhood) fit.add(site->position());
    if (fit.min_variance() < std::pow(min_spread * sites.block_size, 2)) continue;
    const LocalPlane plane = fit.solve({}, 0);
    if (plane.slope() >
        (neighbourhood.count < min_steep_facet_sites ? steep_facet_threshold : max_facet_slope))
      continue;
    double squared_error_sum = 0;
    for (const Site* site : neighbourhood)
      squared_error_sum += std::pow(site->point.z - plane.height_at(site->position()), 2);
    // A plane has three parameters.
    const auto variance =
        static_cast<float>(squared_error_sum / static_cast<double>(neighbourhood.count - 3));
    if (variance > max_variance) continue;
    for (Site* site : neighbourhood) {
      float& best_variance = variances[site - sites.all.data()];
      if (variance >= best_variance) continue;
      best_variance = variance;
      site->plane = plane;
      site->is_on_facet = true;
    }
  }
  correct_tilted_facets(sites, variances);
}

}  // namespace clearway::ground
