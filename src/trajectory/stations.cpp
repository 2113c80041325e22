#include "trajectory/stations.hpp"

#include "base/float_tolerances.hpp"
#include "collision/collision_checker.hpp"
#include "collision/local_speed_limit.hpp"
#include "map/zone_field.hpp"
#include "trajectory/time_parameterization.hpp"
#include "trajectory/tuning.hpp"

namespace clearway {
namespace {

/// `row` is a TimedPose or a Station.
Pose to_cell_pose(const Map& map, const auto& row) {
  return map.frame().pose_to_cells({row.position, row.yaw}, map.shape().dims());
}

/// Samples a sequence of visits as trajectory rows.
class RowWriter {
 public:
  RowWriter(const Map& map, std::span<const Station> stations, std::span<const Visit> visits,
            bool has_inertia, const Cancellation& cancellation)
      : map_(map),
        stations_(stations),
        visits_(visits),
        has_inertia_(has_inertia),
        cancellation_(cancellation),
        checker_(map, get_hard_lanes(map, cancellation)) {}

  Trajectory write() {
    rows_.push_back(make_row(0));
    for (std::size_t first = 0, last = 1; last < visits_.size(); ++last) {
      if (last + 1 < visits_.size() && !needs_row(last)) continue;
      write_uniform_rows(first, last);
      first = last;
    }
    return std::move(rows_);
  }

 private:
  /// At full speed the rows of the time-optimal trajectory are retained, since their placement
  /// makes finite differences respect the limits.
  [[nodiscard]] bool needs_row(std::size_t i) const {
    const Station& station = stations_[visits_[i].station];
    const bool arrives = visits_[i - 1].station != visits_[i].station;
    const bool leaves = visits_[i + 1].station != visits_[i].station;
    return station.is_row && (arrives || leaves) &&
           (!arrives || !leaves || visits_[i].speed == 0 || station.is_at_new_limit ||
            visits_[i].speed >= station.max_speed * (1 - frame_error));
  }

  [[nodiscard]] TimedPose make_row(std::size_t i) const {
    const Visit& visit = visits_[i];
    const Station& station = stations_[visit.station];
    const bool waits = (i > 0 && visits_[i - 1].station == visit.station) ||
                       (i + 1 < visits_.size() && visits_[i + 1].station == visit.station);
    return {visit.time, station.position, wrapped_angle(station.yaw),
            waits ? 0 : get_sign(station.gear) * visit.speed + 0.0};
  }

  /// Interpolates at a `time` between visits i - 1 and i.
  [[nodiscard]] TimedPose interpolate_row(std::size_t i, double time) const {
    const Visit& from = visits_[i - 1];
    const Visit& to = visits_[i];
    const Station& first = stations_[from.station];
    const Station& last = stations_[to.station];
    const double elapsed = (time - from.time) / (to.time - from.time);
    const double speed = from.station == to.station ? 0 : std::lerp(from.speed, to.speed, elapsed);
    const double fraction = has_inertia_ && from.speed + to.speed > 0
                                ? elapsed * (from.speed + speed) / (from.speed + to.speed)
                                : elapsed;
    return {time, between(first.position, last.position, fraction),
            wrapped_angle(std::lerp(first.yaw, last.yaw, fraction)),
            get_sign(last.gear) * speed + 0.0};
  }

  /// The nearest station with is_row after `station`, or before it if `direction` is -1.
  [[nodiscard]] std::size_t find_adjacent_row(std::size_t station, int direction) const {
    do {
      station += direction;
    } while (!stations_[station].is_row);
    return station;
  }

  /// The second derivatives of position and yaw by arc length at `row`. Zero at a stop.
  [[nodiscard]] Pose compute_second_derivative(std::size_t row) const {
    const Station& current = stations_[row];
    if (row == 0 || row + 1 == stations_.size() || current.max_speed == 0) return {};
    const Station& before = stations_[find_adjacent_row(row, -1)];
    const Station& after = stations_[find_adjacent_row(row, 1)];
    const double distance_before = distance(before.position, current.position);
    const double distance_after = distance(current.position, after.position);
    const Point direction_change = offset(unit(offset(before.position, current.position)),
                                          unit(offset(current.position, after.position)));
    const double mean_step_length = (distance_before + distance_after) / 2;
    return {moved({}, direction_change, 1 / mean_step_length),
            ((after.yaw - current.yaw) / distance_after -
             (current.yaw - before.yaw) / distance_before) /
                mean_step_length};
  }

  /// Moves `pose` from the chord after `station` onto the curve through the rows, if that is
  /// collision-free. Rows on the chords would concentrate the curvature at the corners.
  [[nodiscard]] TimedPose project_onto_curve(const TimedPose& pose, std::size_t station) const {
    if (pose.speed == 0) return pose;
    const std::size_t first = stations_[station].is_row ? station : find_adjacent_row(station, -1);
    const std::size_t last = find_adjacent_row(station, 1);
    const double distance_before = distance(stations_[first].position, pose.position);
    const double distance_after = distance(pose.position, stations_[last].position);
    TimedPose curved = pose;
    for (const auto& [row, opposite_distance] :
         {std::pair{first, distance_after}, {last, distance_before}}) {
      const Pose second_derivative = compute_second_derivative(row);
      const double weight = -distance_before * distance_after *
                            (1 + opposite_distance / (distance_before + distance_after)) / 6;
      curved.position = moved(curved.position, second_derivative.position, weight);
      curved.yaw = wrapped_angle(curved.yaw + second_derivative.yaw * weight);
    }
    const Pose middle = to_cell_pose(map_, curved);
    const bool follows_row = distance(rows_.back().position, pose.position) < distance_before;
    return checker_.is_step_free(follows_row ? to_cell_pose(map_, rows_.back())
                                             : to_cell_pose(map_, stations_[first]),
                                 middle) &&
                   checker_.is_step_free(middle, to_cell_pose(map_, stations_[last]))
               ? curved
               : pose;
  }

  void write_uniform_rows(std::size_t first, std::size_t last) {
    const double start_time = visits_[first].time;
    const double duration = visits_[last].time - start_time;
    const double count =
        std::max(std::ceil(duration / tuning::timing.row_period - frame_error), 1.0);
    check_row_count(static_cast<double>(rows_.size()) + count);
    std::size_t next = first + 1;
    for (int i = 1; i <= static_cast<int>(count); ++i) {
      cancellation_.check_sometimes(rows_.size());
      const bool is_last = i == static_cast<int>(count);
      const double time = is_last ? visits_[last].time : start_time + duration * i / count;
      const std::size_t first_visit = next;
      while (next < last && visits_[next].time <= time) ++next;
      const TimedPose row =
          is_last ? make_row(last)
                  : project_onto_curve(interpolate_row(next, time), visits_[next - 1].station);
      // If cutting a corner would collide, insert a row at the corner.
      if (next > first_visit &&
          !checker_.is_step_free(to_cell_pose(map_, rows_.back()), to_cell_pose(map_, row))) {
        for (std::size_t corner = first_visit; corner < next; ++corner) {
          const double time_gap =
              std::min(visits_[corner].time - rows_.back().time, time - visits_[corner].time);
          if (stations_[visits_[corner].station].is_row && time_gap > tuning::timing.min_period)
            rows_.push_back(make_row(corner));
        }
      }
      rows_.push_back(row);
    }
  }

  const Map& map_;
  std::span<const Station> stations_;
  std::span<const Visit> visits_;
  bool has_inertia_;
  const Cancellation& cancellation_;
  CollisionChecker checker_;
  Trajectory rows_;
};

}  // namespace

std::vector<Station> make_stations(const Map& map, std::span<const TimedPose> fastest,
                                   const MotionLimits& limits, double spacing,
                                   double max_lever_arm) {
  const LocalSpeedLimit speed_limit(map, limits.to_cells(map.frame()), 0);
  std::vector<Station> stations{{.position = fastest[0].position,
                                 .yaw = fastest[0].yaw,
                                 .max_speed = std::abs(fastest[0].speed),
                                 .gear = fastest[0].speed < 0 ? Gear::reverse : Gear::forward}};
  double last_limit = 0;
  for (std::size_t row = 1; row < fastest.size(); ++row) {
    const TimedPose& from = fastest[row - 1];
    const TimedPose& to = fastest[row];
    const double limit = speed_limit.get_step_limit(to_cell_pose(map, from), to_cell_pose(map, to));
    stations.back().is_at_new_limit = std::exchange(last_limit, limit) != limit;

    const double length = distance(from.position, to.position);
    const double first_yaw = stations.back().yaw;
    const double turn = wrapped_angle(to.yaw - from.yaw);
    const double speed_sum = std::abs(from.speed) + std::abs(to.speed);
    const bool accelerates = limits.max_acceleration && speed_sum > 0;
    const double period = std::max(
        to.time - from.time,
        accelerates ? compute_traversal_time(length, std::abs(from.speed), std::abs(to.speed)) : 0);
    const double part_count =
        std::max(std::ceil((length + std::abs(turn) * max_lever_arm) / spacing - frame_error), 1.0);
    check_row_count(part_count);
    for (int part = 1; part <= static_cast<int>(part_count); ++part) {
      const bool is_row = part == static_cast<int>(part_count);
      const double fraction = part / part_count;
      const double speed =
          std::sqrt(std::lerp(from.speed * from.speed, to.speed * to.speed, fraction));
      const double period_scale = accelerates ? speed_sum / (stations.back().max_speed + speed) : 1;
      stations.push_back({is_row ? to.position : between(from.position, to.position, fraction),
                          first_yaw + turn * fraction, speed, length / part_count,
                          period / part_count * period_scale,
                          from.speed + to.speed < 0 ? Gear::reverse : Gear::forward, is_row});
    }
  }
  return stations;
}

Trajectory sample_rows(const Map& map, std::span<const Station> stations,
                       std::span<const Visit> visits, bool has_inertia,
                       const Cancellation& cancellation) {
  return RowWriter(map, stations, visits, has_inertia, cancellation).write();
}

}  // namespace clearway
