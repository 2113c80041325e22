#include "perception/obstacle_evidence.hpp"

#include "perception/tuning.hpp"

namespace clearway::perception {

void ObstacleEvidence::add_return(const Vec2& new_position, double range, double surface_width,
                                  double time) {
  constexpr auto& config = tuning::occupancy_mapper;
  if (time != last_return_time) weight = std::min(weight + config.hit_weight, config.max_evidence);
  position = new_position;
  width = surface_width;
  visible_range = std::min(visible_range, range);
  last_return_time = time;
  miss_distances = {infinity, infinity};
}

void ObstacleEvidence::add_passing_beams(const RangeImage& image, const Pose2& sensor_pose,
                                         double resolution, double scale) {
  constexpr auto& config = tuning::occupancy_mapper;
  const Vec2 local = sensor_pose.inverse_transform(position);
  const double range = local.norm();
  const double spacing = range * image.increment();
  const double beam = image.find_beam(local);
  const auto first = static_cast<std::ptrdiff_t>(beam);
  const double min_range =
      range + config.depth_margin * resolution + config.depth_per_spacing * spacing;
  if (min_range > image.max_range() ||
      !(image.get_range(first) > min_range && image.get_range(first + 1) > min_range))
    return;
  const bool is_certain =
      range < config.near_range * scale || image.has_return(first) || image.has_return(first + 1);
  if (!is_certain && range > visible_range + resolution) return;
  const double offset = (beam - static_cast<double>(first)) * spacing;
  miss_distances = {std::min(miss_distances[0], offset),
                    std::min(miss_distances[1], spacing - offset)};
  // The beam that gave the return now passes through it.
  if (std::min(offset, spacing - offset) < config.same_beam_fraction * width) miss_distances = {};
  if (miss_distances[0] + miss_distances[1] <= width)
    weight -= is_certain ? 1 : config.no_return_weight;
}

}  // namespace clearway::perception
