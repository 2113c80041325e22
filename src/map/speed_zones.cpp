#include "clearway/map/speed_zones.hpp"

#include <format>
#include <map>

#include "clearway/base/error.hpp"
#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"

namespace clearway {

SpeedZones::SpeedZones(CostGrid numbers, std::vector<SpeedLimit> limits) {
  if (numbers.empty()) return;
  const std::span values(numbers.row(0), numbers.shape().cells());
  if (const std::size_t index = std::ranges::max(values); index >= limits.size())
    throw Error(
        std::format("numbers contains index {}, but limits has {} entries", index, limits.size()));
  if (limits.front() != SpeedLimit{})
    throw Error("limits[0] sets a limit, but index 0 must mean no limit");
  for (const SpeedLimit& limit : limits) {
    if (!(limit.share > 0 && limit.share <= 1 && limit.speed > 0))
      throw Error(std::format(
          "a speed limit has share {} and speed {}, but share must be in (0, 1] and speed above 0",
          limit.share, limit.speed));
  }
  numbers_ = std::move(numbers);
  limits_ = std::move(limits);
}

bool SpeedZones::has_speeds() const {
  return std::ranges::any_of(limits_,
                             [](const SpeedLimit& limit) { return std::isfinite(limit.speed); });
}

SpeedZones SpeedZones::merged(const SpeedZones& other) const {
  if (empty() || other.empty()) return empty() ? other : *this;
  std::vector<CostGrid::Value> values = other.numbers_.values(numbers_.shape());
  std::vector<SpeedLimit> merged_limits{SpeedLimit{}};
  std::map<std::pair<double, double>, std::size_t> index_by_limit{
      {{merged_limits[0].share, merged_limits[0].speed}, 0}};
  for (std::size_t i = 0; i < values.size(); ++i) {
    const SpeedLimit& first_limit = limits_[numbers_.row(0)[i]];
    const SpeedLimit& second_limit = other.limits_[values[i]];
    const SpeedLimit min_limit{std::min(first_limit.share, second_limit.share),
                               std::min(first_limit.speed, second_limit.speed)};
    const auto [entry, is_new] =
        index_by_limit.try_emplace({min_limit.share, min_limit.speed}, merged_limits.size());
    if (is_new) merged_limits.push_back(min_limit);
    if (merged_limits.size() > CostGrid::highest)
      throw Error(std::format("the number of distinct speed limits exceeds {}", CostGrid::highest));
    values[i] = static_cast<CostGrid::Value>(entry->second);
  }
  return {{numbers_.shape(), std::move(values)}, std::move(merged_limits)};
}

SpeedZones SpeedZones::scaled(double factor) const {
  SpeedZones result = *this;
  for (SpeedLimit& limit : result.limits_) limit.speed *= factor;
  return result;
}

SpeedLimit SpeedScale::limit_of(int value) const {
  const double limit =
      base.value_or(in_percent ? 100 : 0) + multiplier.value_or(in_percent ? -1 : 0.01) * value;
  if (value == 0 || !(limit >= limits::min_motion_limit) || (in_percent && limit > 100)) return {};
  return in_percent ? SpeedLimit{.share = limit / 100} : SpeedLimit{.speed = limit};
}

bool parse_speed_unit(std::string_view name) {
  const std::string word = lower_case(name);
  if (word == "percent" || word == "%") return true;
  if (word == "m/s" || word == "mps") return false;
  throw Error(
      std::format("the speed mask's unit is {}, but must be percent or m/s", in_quotes(name)));
}

}  // namespace clearway
