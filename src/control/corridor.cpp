#include "control/corridor.hpp"

#include "control/tuning.hpp"

namespace clearway::control {

namespace {

std::optional<Corridor> measure_width(const LocalPath::Sample& sample,
                                      const ControlSettings& settings,
                                      const StaticObstacles& obstacles) {
  constexpr auto& config = tuning::corridor;
  // Sphere tracing along the normal.
  const auto find_limit = [&](double side) -> std::optional<double> {
    const double max_offset = settings.max_deviation - side * sample.offset;
    for (double offset = 0; offset <= config.max_offset * settings.scale;) {
      const Vec2 position = sample.position + sample.tangent.perpendicular() * (side * offset);
      const double gap = std::min(obstacles.get_distance(position).value - settings.robot.radius(),
                                  max_offset - offset);
      offset += gap;
      if (gap < config.min_step * settings.scale) return side * offset;
    }
    return std::nullopt;
  };
  const std::optional<double> left = find_limit(1);
  const std::optional<double> right = left ? find_limit(-1) : std::nullopt;
  if (!left || !right) return std::nullopt;
  return Corridor{*left, *right};
}

}  // namespace

std::optional<Corridor> find_corridor(const LocalPath& path, std::size_t index,
                                      const ControlSettings& settings,
                                      const StaticObstacles& obstacles) {
  constexpr auto& config = tuning::corridor;
  const std::span<const LocalPath::Sample> samples = path.samples().subspan(index);
  const std::optional<Corridor> corridor = measure_width(samples.front(), settings, obstacles);
  if (!corridor) return std::nullopt;
  for (const double lookahead : config.lookaheads) {
    const auto sample = std::ranges::lower_bound(
        samples.first(samples.size() - 1), samples.front().arc_length + lookahead * settings.scale,
        {}, &LocalPath::Sample::arc_length);
    if (!measure_width(*sample, settings, obstacles)) return std::nullopt;
  }
  return corridor;
}

}  // namespace clearway::control
