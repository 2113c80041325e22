#include "io/tables/track_checks.hpp"

#include <algorithm>
#include <format>
#include <numeric>
#include <ranges>
#include <utility>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "io/tables/layout.hpp"

namespace clearway {
namespace {

/// Returns the prefix that one tracker's IDs share: "ped" for "ped_12", and "" for a number or a
/// UUID.
std::string get_id_prefix(const std::string& id) {
  constexpr std::size_t min_uuid_length = 8;
  if (id.size() >= min_uuid_length &&
      id.find_first_not_of("0123456789abcdefABCDEF-") == std::string::npos)
    return {};
  return id.substr(0, id.find_first_of("-0123456789"));
}

/// Whether a sensor sampled it, as opposed to a list of key frames.
bool is_sampled_track(const MovingObstacle& obstacle) {
  constexpr std::size_t min_row_count = 4;
  constexpr double max_mean_interval = 2;
  return obstacle.rows.size() >= min_row_count &&
         duration(obstacle.rows) <=
             max_mean_interval * static_cast<double>(obstacle.rows.size() - 1);
}

}  // namespace

bool has_integer_times(std::span<const MovingObstacle> obstacles) {
  constexpr double max_frame_number = 1e8;
  return std::ranges::all_of(obstacles, [](const MovingObstacle& obstacle) {
    return std::ranges::all_of(obstacle.rows, [](const TimedPose& row) {
      return row.time == std::round(row.time) && row.time < max_frame_number;
    });
  });
}

std::optional<double> find_frame_number_speed(std::span<const MovingObstacle> obstacles,
                                              std::size_t min_step_count) {
  // In world units. An obstacle whose rows span less is standing.
  constexpr double min_travel = 0.25;
  // A pedestrian recorded at 10 frames per second moves 0.13 m per frame.
  constexpr double max_speed = 0.15;
  std::vector<double> speeds;
  std::map<double, std::size_t> count_by_step;
  std::size_t step_count = 0;
  for (const MovingObstacle& obstacle : obstacles) {
    const Traffic::Extent extent = Traffic::Extent::of(obstacle.rows);
    if (distance(extent.low, extent.high) < min_travel || duration(obstacle.rows) == 0) continue;
    double length = 0;
    for (const auto& [from, to] : obstacle.rows | std::views::pairwise) {
      length += distance(from.position, to.position);
      ++count_by_step[to.time - from.time];
      ++step_count;
    }
    speeds.push_back(length / duration(obstacle.rows));
  }
  if (step_count < min_step_count ||
      2 * std::ranges::max(count_by_step | std::views::values) <= step_count)
    return std::nullopt;
  const auto median = speeds.begin() + std::ssize(speeds) / 2;
  std::ranges::nth_element(speeds, median);
  return *median < max_speed ? std::optional(*median) : std::nullopt;
}

void check_track_speeds(std::span<const MovingObstacle> obstacles, bool in_cells) {
  // 50 m/s, in cells of 5 cm if the map has no metres.
  const double max_speed = in_cells ? 1000 : 50;
  for (const MovingObstacle& obstacle : obstacles) {
    for (const auto& [from, to] : obstacle.rows | std::views::pairwise) {
      const double step = distance(from.position, to.position);
      if (from.time == to.time || step <= max_speed * (to.time - from.time)) continue;
      throw Error(std::format(
          "{} moves at {:.0f} {}/s at time {}, so its rows are probably those of several "
          "obstacles; give each its own value in a column named id",
          obstacle.name(), step / (to.time - from.time), in_cells ? "cells" : "m",
          exact_text(from.time)));
    }
  }
}

std::size_t check_single_rows(const Traffic& traffic) {
  constexpr std::size_t min_crowd_size = 5;
  struct Crowd {
    std::size_t track_count = 0;
    std::size_t spurious_count = 0;
    double max_radius = 0;
  };
  std::map<std::string, Crowd> crowd_by_prefix;
  for (std::size_t i = 0; i < traffic.size(); ++i) {
    if (!is_sampled_track(traffic[i])) continue;
    Crowd& crowd = crowd_by_prefix[get_id_prefix(traffic[i].id)];
    ++crowd.track_count;
    crowd.max_radius = std::max(crowd.max_radius, traffic[i].radius);
  }
  std::size_t spurious_count = 0;
  for (std::size_t i = 0; i < traffic.size(); ++i) {
    const MovingObstacle& obstacle = traffic[i];
    if (obstacle.rows.size() > 1 || obstacle.stands_at_ends) continue;
    Crowd& crowd = crowd_by_prefix[get_id_prefix(obstacle.id)];
    if (crowd.track_count < std::max(min_crowd_size, ++crowd.spurious_count) ||
        obstacle.radius > crowd.max_radius) {
      throw Error(std::format(
          "{} has one row and no vx,vy, so it would exist only at time {}; if it stands there, add "
          "a row with the time until which it does",
          obstacle.name(), exact_text(obstacle.rows[0].time)));
    }
    ++spurious_count;
  }
  return spurious_count;
}

IdColumnDetector::IdColumnDetector(const ColumnIndices& unread_columns) {
  // Bounds the work per row.
  constexpr std::ptrdiff_t max_candidate_count = 64;
  for (const std::size_t column : unread_columns | std::views::take(max_candidate_count))
    candidates_.push_back({column});
}

void IdColumnDetector::add_row(const Fields& fields) {
  constexpr std::size_t max_group_count = 10'000;
  for (auto candidate = candidates_.begin(); candidate != candidates_.end();) {
    const std::string value = candidate->column < fields.size() ? fields[candidate->column] : "";
    auto& groups = candidate->group_by_value;
    const auto [group, is_new] = groups.try_emplace(value, groups.size());
    candidate->group_by_row.push_back(group->second);
    const double number = is_new ? parse_decimal(value).value_or(0) : 0;
    const bool is_measurement = number != std::round(number) || groups.size() > max_group_count;
    candidate = is_measurement ? candidates_.erase(candidate) : candidate + 1;
  }
}

std::size_t IdColumnDetector::find_id_column(const Trajectory& rows) const {
  if (candidates_.empty()) return no_column;
  std::vector<std::size_t> order(rows.size());
  std::ranges::iota(order, std::size_t{0});
  std::ranges::stable_sort(order, {}, [&](std::size_t index) { return rows[index].time; });
  Trajectory merged;
  for (const std::size_t index : order) merged.push_back(rows[index]);
  // A subset of one obstacle's rows has about the same top speed as all of them.
  const double max_split_speed = 0.75 * Traffic::Extent::of(merged).top_speed;
  for (const Candidate& candidate : candidates_) {
    std::vector<Trajectory> tracks(candidate.group_by_value.size());
    std::size_t run_count = 0;
    std::optional<std::uint16_t> previous_group;
    for (const std::size_t index : order) {
      const std::uint16_t group = candidate.group_by_row[index];
      tracks[group].push_back(rows[index]);
      run_count += std::exchange(previous_group, group) != group ? 1 : 0;
    }
    const auto is_slower = [&](const Trajectory& track) {
      return Traffic::Extent::of(track).top_speed < max_split_speed;
    };
    if (run_count > tracks.size() && 2 * tracks.size() <= rows.size() + 1 &&
        std::ranges::all_of(tracks, is_slower))
      return candidate.column;
  }
  return no_column;
}

}  // namespace clearway
