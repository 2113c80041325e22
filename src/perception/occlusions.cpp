#include "perception/occlusions.hpp"

#include "collision/footprint_checker.hpp"
#include "perception/tuning.hpp"

namespace clearway::perception {
namespace {

/// Casts rays on the clearance field, and subdivides them at each step in range. In cells.
class OcclusionFinder {
 public:
  OcclusionFinder(const Map& map, const Pose2& viewpoint, double range, double scale)
      : map_(map),
        field_(map),
        origin_(Vec2::from_point(map.grid().to_cells(viewpoint.position.to_point()))),
        yaw_(map.frame().yaw_to_cells(viewpoint.yaw)),
        range_(map.frame().length_to_cells(range)),
        scale_(map.frame().length_to_cells(scale)) {}

  std::vector<Occlusion> run() {
    if (!field_.covers(origin_) || get_clearance(origin_) > range_) return {};
    Ray last = cast_ray(Vec2::from_angle(yaw_ - config.half_angle));
    const Vec2 rotation = Vec2::from_angle(config.ray_step);
    for (long i = std::lround(2 * config.half_angle / config.ray_step); i > 0; --i) {
      const Ray next = cast_ray(last.direction.rotate(rotation));
      subdivide(last, next, config.ray_step);
      last = next;
    }
    return std::move(occlusions_);
  }

  [[nodiscard]] bool is_visibly_empty(const Vec2& world_position) const {
    const Vec2 position = Vec2::from_point(map_.grid().to_cells(world_position.to_point()));
    return get_clearance(position) >= config.person_radius * scale_ && !is_hidden(position);
  }

 private:
  static constexpr auto& config = tuning::occlusions;
  struct Ray {
    Vec2 direction;
    /// It is range_ if the ray hits nothing.
    double length;
  };

  /// To the nearest blocked cell's side, to within a cell.
  [[nodiscard]] double get_clearance(const Vec2& position) const {
    return clearance_of(field_.get_level_at(position)) - 0.5;
  }

  /// Sphere tracing.
  [[nodiscard]] Ray cast_ray(const Vec2& direction) const {
    for (double length = 0; length < range_;) {
      const Vec2 position = origin_ + direction * length;
      if (!field_.covers(position)) break;
      const Level level = field_.get_level_at(position);
      if (level == 0) return {direction, length};
      length += std::max<double>(std::sqrt(static_cast<float>(level)) - 1, config.min_march_step);
    }
    return {direction, range_};
  }

  [[nodiscard]] bool is_hidden(const Vec2& position) const {
    const double length = (position - origin_).norm();
    return cast_ray((position - origin_) * (1 / length)).length < std::min(length, range_);
  }

  void subdivide(const Ray& right, const Ray& left, double angle) {
    if (std::abs(right.length - left.length) <= config.max_range_step * scale_) return;
    if (angle <= config.min_ray_step) {
      if (right.length < left.length)
        add_occlusion(right, left, left.direction.perpendicular() * -1);
      else
        add_occlusion(left, right, right.direction.perpendicular());
      return;
    }
    const Vec2 sum = right.direction + left.direction;
    const Ray middle = cast_ray(sum * (1 / sum.norm()));
    subdivide(right, middle, angle / 2);
    subdivide(middle, left, angle / 2);
  }

  /// `inward` is the normal of the `passing` ray that points into the shadow.
  void add_occlusion(const Ray& blocked, const Ray& passing, const Vec2& inward) {
    const double radius = config.person_radius * scale_;
    const double depth = config.shadow_depth * scale_;
    const auto get_position = [&](double length, double offset) {
      return origin_ + passing.direction * length + inward * offset;
    };
    Occlusion occlusion{to_world(get_position(blocked.length, 0)),
                        Vec2::from_point(map_.frame().direction_to_world((inward * -1).to_point())),
                        {}};
    const double spacing = config.position_spacing * scale_;
    for (int step = 0; blocked.length + step * spacing < passing.length; ++step) {
      const double length = blocked.length + step * spacing;
      // A slit is too narrow to walk out of.
      if (get_clearance(get_position(length, -radius)) < config.exit_fraction * radius) break;
      const Vec2 position = get_position(length, depth);
      if (!field_.covers(position) || get_clearance(position) < radius) continue;
      // The obstacle itself must be as wide as a person.
      const double spread = length / blocked.length;
      if (occlusion.hiding_positions.empty() &&
          !(is_hidden(get_position(length, depth * spread)) &&
            is_hidden(get_position(length, 2 * depth * spread))))
        break;
      occlusion.hiding_positions.push_back(to_world(position));
    }
    if (!occlusion.hiding_positions.empty()) occlusions_.push_back(std::move(occlusion));
  }

  [[nodiscard]] Vec2 to_world(const Vec2& position) const {
    return Vec2::from_point(map_.grid().to_world(position.to_point()));
  }

  const Map& map_;
  FootprintChecker field_;
  Vec2 origin_;
  double yaw_;
  double range_;
  double scale_;
  std::vector<Occlusion> occlusions_;
};

}  // namespace

std::vector<Occlusion> find_occlusions(const Map& map, const Pose2& viewpoint, double range,
                                       double scale) {
  return OcclusionFinder(map, viewpoint, range, scale).run();
}

bool is_visibly_empty(const Map& map, const Vec2& viewpoint, const Vec2& position, double scale) {
  return OcclusionFinder(map, {viewpoint}, (position - viewpoint).norm(), scale)
      .is_visibly_empty(position);
}

}  // namespace clearway::perception
