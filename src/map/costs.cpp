#include "clearway/map/costs.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/value_range.hpp"

namespace clearway {

CostGrid::Value CostGrid::value_of(double cost) {
  ValueRange::closed(0, 1).check("soft cost", cost);
  return static_cast<Value>(std::lround(cost * highest));
}

CostGrid::CostGrid(const Shape& shape, std::vector<Value> values) {
  if (values.size() != shape.cells()) {
    throw Error(std::format("costs has {} values, but the grid has {} cells", values.size(),
                            shape.cells()));
  }
  Value max_value = 0;
  for (const Value value : values) max_value = std::max(max_value, value);
  if (max_value > highest)
    throw Error(std::format("costs[{}] is {}, but must be in [0, {}]",
                            std::ranges::find(values, max_value) - values.begin(), max_value,
                            highest));
  if (max_value == 0) return;
  shape_ = shape;
  values_ = std::make_shared<const std::vector<Value>>(std::move(values));
}

std::vector<CostGrid::Value> CostGrid::values(const Shape& shape) const {
  if (empty()) return std::vector<Value>(shape.cells());
  if (shape != shape_)
    throw Error(std::format("costs has {} cells, but must have the map's size ({})",
                            to_string(shape_), to_string(shape)));
  return *values_;
}

CostGrid CostGrid::merged(const CostGrid& other) const {
  if (empty() || other.empty()) return empty() ? other : *this;
  std::vector<Value> max_values = other.values(shape_);
  for (std::size_t i = 0; i < max_values.size(); ++i)
    max_values[i] = std::max(max_values[i], (*values_)[i]);
  return {shape_, std::move(max_values)};
}

bool CostGrid::operator==(const CostGrid& other) const {
  if (values_ == other.values_) return true;
  return !empty() && !other.empty() && shape_ == other.shape_ && *values_ == *other.values_;
}

}  // namespace clearway
