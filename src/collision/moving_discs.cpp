#include "collision/moving_discs.hpp"

#include <algorithm>

#include "base/infinity.hpp"
#include "clearway/geometry/path.hpp"
#include "collision/tuning.hpp"
#include "geometry/polygon.hpp"

namespace clearway {
namespace {

/// Returns the interval of x within `bounds` for which |start + x * step| < radius.
std::optional<Range> intersect_line_ball(const Point& start, const Point& step, double radius,
                                         const Range& bounds) {
  const double a = dot(step, step);
  const double c = dot(start, start) - radius * radius;
  if (a < 1e-24) return c < 0 ? std::optional(bounds) : std::nullopt;
  const double b = dot(start, step);
  const double discriminant = b * b - a * c;
  if (discriminant <= 0) return std::nullopt;
  const double root = std::sqrt(discriminant);
  const Range inside{std::max((-b - root) / a, bounds.low), std::min((-b + root) / a, bounds.high)};
  return inside.low <= inside.high ? std::optional(inside) : std::nullopt;
}

/// Returns the margin `age` seconds after the prediction's row, in units of Forecast::margin_scale.
double get_prediction_margin(double age) {
  constexpr auto& parameters = tuning::moving_discs;
  const double decaying_time = parameters.margin_peak_time * (prediction_horizon - age) /
                               (prediction_horizon - parameters.margin_peak_time);
  return parameters.margin_growth * std::max(std::min(age, decaying_time), 0.0);
}

/// Converts one obstacle to discs.
class DiscWriter {
 public:
  DiscWriter(const MovingObstacle& obstacle, const Forecast& forecast, std::size_t index,
             std::vector<MovingDisc>& discs)
      : obstacle_(obstacle),
        forecast_(forecast),
        cover_(compute_disc_cover(obstacle.footprint, obstacle.radius)),
        period_(std::max(tuning::moving_discs.max_period,
                         forecast.horizon / tuning::moving_discs.max_slices)),
        index_(index),
        discs_(discs) {}

  void write_prediction(const Point& velocity) {
    constexpr auto& parameters = tuning::moving_discs;
    const TimedPose& observation = obstacle_.rows.front();
    const auto predict_pose = [&](double age) {
      return TimedPose{observation.time + age, moved(observation.position, velocity, age),
                       observation.yaw};
    };
    for (int step = 0; step * parameters.margin_period < prediction_horizon; ++step) {
      const double age = step * parameters.margin_period;
      const double margin = std::max(get_prediction_margin(age),
                                     get_prediction_margin(age + parameters.margin_period));
      write(predict_pose(age), predict_pose(age + parameters.margin_period),
            margin * forecast_.margin_scale);
    }
    write(predict_pose(prediction_horizon), obstacle_.rows.back(), 0);
  }

  void write_track() {
    const Trajectory& rows = obstacle_.rows;
    const double end = forecast_.start_time + forecast_.horizon;
    if (obstacle_.stands_at_ends) {
      if (forecast_.start_time < rows.front().time)
        write(pose_at(rows, forecast_.start_time), rows.front(), 0);
      if (rows.back().time < end) write(rows.back(), pose_at(rows, end), 0);
    }
    if (rows.size() == 1) write(rows.front(), rows.front(), 0);
    std::size_t first = std::max<std::size_t>(row_after(rows, forecast_.start_time), 1) - 1;
    while (first + 1 < rows.size() && rows[first].time <= end) {
      // Merge consecutive rows, which are often far denser than the motion requires.
      std::size_t last = first + 1;
      double error = 0;
      for (; last + 1 < rows.size() &&
             rows[last + 1].time - rows[first].time <= tuning::moving_discs.max_period;
           ++last) {
        const double extended_error =
            get_max_deviation(std::span(rows).subspan(first, last + 2 - first));
        if (extended_error > tuning::moving_discs.merge_tolerance * obstacle_.radius) break;
        error = extended_error;
      }
      write(rows[first], rows[last], error);
      first = last;
    }
  }

 private:
  /// Returns the body's maximum deviation from linear interpolation between the first and last row.
  [[nodiscard]] double get_max_deviation(std::span<const TimedPose> rows) const {
    const std::array ends{rows.front(), rows.back()};
    const double lever = obstacle_.footprint.empty() ? 0 : obstacle_.radius;
    double max_deviation = 0;
    for (const TimedPose& row : rows.subspan(1, rows.size() - 2)) {
      const TimedPose interpolated = pose_at(ends, row.time);
      max_deviation =
          std::max(max_deviation, distance(interpolated.position, row.position) +
                                      lever * std::abs(wrapped_angle(interpolated.yaw - row.yaw)));
    }
    return max_deviation;
  }

  void write(const TimedPose& from, const TimedPose& to, double margin) {
    const double first = from.time - forecast_.start_time;
    const double last = to.time - forecast_.start_time;
    const Range interval{std::max(first, 0.0), std::min(last, forecast_.horizon)};
    if (interval.low > interval.high) return;
    const double turn = wrapped_angle(to.yaw - from.yaw);
    const int slices =
        std::max(static_cast<int>(std::ceil((interval.high - interval.low) / period_)), 1);
    for (const CoverDisc& cover_disc : cover_) {
      const Point start = cover_disc.centre_at(from.position, from.yaw);
      const Point travel = offset(start, cover_disc.centre_at(to.position, to.yaw));
      const Point velocity = last > first ? moved({}, travel, 1 / (last - first)) : Point{};
      // An off-centre disc moves on an arc, so add the arc's sagitta.
      const double radius = cover_disc.radius + margin + cover_disc.centre.norm() * turn * turn / 8;
      for (int slice = 0; slice < slices; ++slice) {
        const Range time{std::lerp(interval.low, interval.high, 1.0 * slice / slices),
                         std::lerp(interval.low, interval.high, (slice + 1.0) / slices)};
        discs_.push_back(
            {moved(start, velocity, time.low - first), velocity, time, radius, index_});
      }
    }
  }

  const MovingObstacle& obstacle_;
  const Forecast& forecast_;
  std::vector<CoverDisc> cover_;
  double period_;
  std::size_t index_;
  std::vector<MovingDisc>& discs_;
};

}  // namespace

std::optional<Range> MovingDisc::find_overlap_times(const Point& position,
                                                    double body_radius) const {
  const std::optional<Range> inside = intersect_line_ball(
      offset(position, from), velocity, radius + body_radius, {0, time.high - time.low});
  if (!inside) return inside;
  return Range{time.low + inside->low, time.low + inside->high};
}

bool Sweep::collides_with(const MovingDisc& disc, double departure) const {
  const double first = std::max(departure, disc.time.low);
  const double last = std::min(departure + duration, disc.time.high);
  if (first > last) return false;
  const Point relative_position = offset(disc.at(first), moved(from, velocity, first - departure));
  const Point relative_velocity = offset(disc.velocity, velocity);
  const double squared_speed = dot(relative_velocity, relative_velocity);
  const double query_time =
      squared_speed > 0 ? std::clamp(-dot(relative_position, relative_velocity) / squared_speed,
                                     0.0, last - first)
                        : 0;
  const Point nearest = moved(relative_position, relative_velocity, query_time);
  return dot(nearest, nearest) < (radius + disc.radius) * (radius + disc.radius);
}

// In the plane of the two times, the overlap region is an ellipse clipped to a rectangle. The
// latest departure is on one of the four sides, or where the bodies are tangent.
double Sweep::find_last_colliding_departure(const MovingDisc& disc) const {
  const double combined_radius = radius + disc.radius;
  const double lifetime = disc.time.high - disc.time.low;
  const Point relative_position = offset(disc.from, from);
  const Point backward = moved({}, disc.velocity, -1);
  double latest = -infinity;
  for (const double travel_time : {0.0, duration}) {
    if (const auto ages = intersect_line_ball(moved(relative_position, velocity, travel_time),
                                              backward, combined_radius, {0, lifetime}))
      latest = std::max(latest, ages->high - travel_time);
  }
  for (const double age : {0.0, lifetime}) {
    if (const auto travel_time = intersect_line_ball(moved(relative_position, backward, age),
                                                     velocity, combined_radius, {0, duration}))
      latest = std::max(latest, age - travel_time->low);
  }
  const Point relative_velocity = offset(disc.velocity, velocity);
  const Point direction = unit(relative_velocity);
  const auto grazing =
      intersect_line_ball(across(relative_position, direction), across(backward, direction),
                          combined_radius, {-duration, lifetime});
  if (grazing && direction != Point{}) {
    const double travel_time = -dot(moved(relative_position, backward, grazing->high), direction) /
                               norm(relative_velocity);
    if (Range{0, duration}.holds(travel_time) &&
        Range{0, lifetime}.holds(grazing->high + travel_time))
      latest = std::max(latest, grazing->high);
  }
  return disc.time.low + latest;
}

static std::vector<CoverDisc> cover_polygon(const std::vector<Vec2>& corners, double radius) {
  if (corners.empty()) return {{{}, radius}};
  const Bounds2 box = Polygon(corners).bounds();
  const Vec2 size = box.high - box.low;
  const auto [width, length] = std::minmax(size.x, size.y);
  const int count = static_cast<int>(
      std::min<double>(std::ceil(2 * length / width), tuning::moving_discs.max_cover_discs));
  const Vec2 step = (size.x >= size.y ? Vec2{length, 0} : Vec2{0, length}) * (1.0 / count);
  std::vector<CoverDisc> cover;
  cover.reserve(count);
  for (int i = 0; i < count; ++i)
    cover.push_back({box.low + size * 0.5 + step * (i - (count - 1) / 2.0),
                     std::hypot(width, length / count) / 2});
  return cover;
}

std::vector<CoverDisc> compute_disc_cover(const Path& footprint, double radius) {
  return cover_polygon(to_planar(footprint), radius);
}

std::vector<CoverDisc> compute_disc_cover(const Outline& body) {
  return cover_polygon(body.corners(), body.inscribed_radius());
}

std::vector<MovingDisc> build_moving_discs(const Traffic& traffic, const Forecast& forecast,
                                           const Traffic::Extent& region, double body_radius,
                                           const Cancellation& cancellation) {
  std::vector<MovingDisc> discs;
  for (std::size_t i = 0; i < traffic.size(); ++i) {
    cancellation.check_sometimes(i);
    const MovingObstacle& obstacle = traffic[i];
    const Range lifetime = obstacle.lifetime();
    if (lifetime.low > forecast.start_time + forecast.horizon) continue;
    DiscWriter writer(obstacle, forecast, i, discs);
    if (obstacle.velocity) {
      writer.write_prediction(*obstacle.velocity);
    } else if (lifetime.high >= forecast.start_time) {
      writer.write_track();
    }
  }
  std::erase_if(discs, [&](const MovingDisc& disc) {
    const double travel = norm(disc.velocity) * (disc.time.high - disc.time.low);
    return region.distance_to({disc.from, disc.from}) > travel + disc.radius + body_radius;
  });
  return discs;
}

}  // namespace clearway
