#include "cost/cost_field.hpp"

#include <ranges>
#include <utility>

#include "base/infinity.hpp"
#include "cost/quadratic_bspline.hpp"
#include "cost/tuning.hpp"

namespace clearway {
namespace {

/// Weights are tabulated up to this squared clearance (64 cells), so that the table fits the cache.
constexpr Level tabulated_levels = 4096;

bool is_constant_in(const CostGrid& layer, const Box& box) {
  if (layer.empty()) return true;
  const CostGrid::Value first = layer.value(box.low);
  for (int z = box.low[2]; z <= box.high[2]; ++z) {
    for (int y = box.low[1]; y <= box.high[1]; ++y) {
      const CostGrid::Value* row = layer.row(layer.shape().row({0, y, z}));
      int differs = 0;
      for (int x = box.low[0]; x <= box.high[0]; ++x) differs |= row[x] ^ first;
      if (differs != 0) return false;
    }
  }
  return true;
}

const ZoneField* find_zones_with_costs(const Map& map, const Cancellation& cancellation) {
  const ZoneField* zones = map.zone_field(cancellation);
  return zones != nullptr && !zones->rule_indices().empty() ? zones : nullptr;
}

}  // namespace

CostField::CostField(const DiscChecker& checker, const CostModel& model,
                     const Cancellation& cancellation)
    : checker_(checker),
      model_(model),
      costs_(model.soft > 0 ? checker.map().costs(cancellation) : CostGrid{}),
      speeds_(checker.map().grid().speeds().numbers()),
      zones_(find_zones_with_costs(checker.map(), cancellation)),
      slow_level_(level_at_least(model.band.radius + model.slow_gap + CostModel::edge_depth)),
      has_layers_(!costs_.empty() || !speeds_.empty() || zones_ != nullptr),
      has_other_soft_costs_(!costs_.empty() || !speeds_.empty() || model.directional != nullptr ||
                            model.slow_weight > 0),
      has_soft_costs_(has_other_soft_costs_ || zones_ != nullptr),
      soft_cost_scale_(model.soft / CostGrid::highest),
      flat_clearance_(
          std::max(model.influence_radius(), checker.radius() + tuning::cost_field.barrier_range)),
      flat_level_(level_above(flat_clearance_)),
      flat_around_level_(level_above(flat_clearance_ + 2 * checker.half_diagonal())),
      weights_by_level_(std::min(flat_around_level_, tabulated_levels)) {
  for (int axis = 0; axis < 3; ++axis)
    barrier_free_ranges_[axis] = {0, checker.shape().size(axis) - 1.0};
  const Range& heights = checker.map().heights();
  const double barrier_inset = std::min((heights.high - heights.low) / 2, 0.5);
  barrier_free_ranges_[2].low =
      std::clamp(heights.low + barrier_inset, 0.0, barrier_free_ranges_[2].high);
  barrier_free_ranges_[2].high = std::clamp(
      heights.high - barrier_inset, barrier_free_ranges_[2].low, barrier_free_ranges_[2].high);
  for (Level level = 0; level < weights_by_level_.size(); ++level)
    weights_by_level_[level] = compute_obstacle_weight(level);
  for (const SpeedLimit& limit : checker.map().grid().speeds().limits())
    mask_delays_.push_back(model.zone_delay(limit));
  if (zones_ != nullptr) {
    for (const ZoneField::CellRules& zone : zones_->rules()) {
      zone_terms_.push_back(
          {std::min(zone.cost_factor.value_or(1), model.max_zone_factor),
           model.zone_delay({.speed = checker.map().frame().length_to_world(zone.max_speed)})});
      min_weight_ = std::min(min_weight_, zone_terms_.back().factor);
    }
  }
  if (const ZoneField* zone_field = checker.map().zone_field(cancellation);
      zone_field != nullptr && !zone_field->lanes().empty()) {
    lanes_.emplace(zone_field->lanes(), model.lane_barrier);
    if (zone_field->lanes().has_dividers())
      dividers_.emplace(checker.map(), zone_field->lanes(), model);
  }
  if (model.keep != Keep::middle) keep_side_.emplace(checker.map(), model, cancellation);
  is_directed_ = model.directional != nullptr || lanes_ || keep_side_;
  has_soft_costs_ = has_soft_costs_ || lanes_;
}

double CostField::compute_obstacle_weight(Level level) const {
  const double clearance = clearance_of(level);
  const double depth =
      std::max(checker_.radius() + tuning::cost_field.barrier_range - clearance, 0.0);
  return 1 + model_.exposure_weight_at(clearance) + model_.barrier * depth * depth +
         model_.proximity_delay(clearance) + model_.margin_weight_at(clearance);
}

bool CostField::has_uniform_soft_cost(const Box& box) const {
  if (model_.directional != nullptr && !model_.directional->is_uniform(box)) return false;
  return is_constant_in(costs_, box) && is_constant_in(speeds_, box) &&
         (zones_ == nullptr || is_constant_in(zones_->rule_indices(), box));
}

double CostField::lane_cost(const Point& from, const Point& to, bool enforces_limits) const {
  if (zones_ != nullptr) {
    const Cell middle = checker_.shape().nearest_cell(between(from, to, 0.5));
    const Point step = offset(from, to);
    if (std::max(std::abs(step[0]), std::abs(step[1])) < 2 * zones_->edge_distance(middle) &&
        !zones_->at(middle).lane && checker_.shape().covers(from) && checker_.shape().covers(to))
      return 0;
  }
  return lanes_ ? lanes_->integrate(Vec2::from_point(from), Vec2::from_point(to), enforces_limits)
                : 0;
}

double CostField::estimate_edge_cost(const Point& from, const Point& to, double stride) const {
  const double directed = directed_route_cost(from, to);
  if (directed == infinity) return infinity;

  const double span = distance(from, to);
  const int samples = static_cast<int>(span / stride) + 1;
  const double sample_length = span / samples;
  const Point step = moved({}, offset(from, to), 1.0 / samples);
  // The offset of 0.5 makes truncation round to the nearest cell.
  const Point first = moved(moved(from, step, 0.5), {1, 1, 1}, 0.5);
  const double safe_clearance = checker_.radius() + 2 * checker_.half_diagonal() + stride / 2;
  const double flat_clearance_bound =
      std::max(safe_clearance, flat_clearance_ + 2 * checker_.half_diagonal());
  const double safe_level = safe_clearance * safe_clearance;
  const double skip_level =
      costs_.empty() && speeds_.empty()
          ? (flat_clearance_bound + 2 * stride) * (flat_clearance_bound + 2 * stride)
          : infinity;
  const Cell last = checker_.shape().box().high;

  double sum = 0;
  // The range of samples whose clearance is too small to exclude a collision.
  int first_uncertain = samples;
  int last_uncertain = 0;
  for (int i = 0; i < samples; ++i) {
    const Point position = moved(first, step, i);
    const Cell cell{std::min(static_cast<int>(position[0]), last[0]),
                    std::min(static_cast<int>(position[1]), last[1]),
                    std::min(static_cast<int>(position[2]), last[2])};
    const std::size_t row = checker_.shape().row(cell);
    const Level level = checker_.field().row(row)[cell[0]];
    const double weight = isotropic_weight(level, row, cell[0]);
    sum += weight;
    if (level <= safe_level) {
      if (level < checker_.min_level()) return infinity;
      first_uncertain = std::min(first_uncertain, i);
      last_uncertain = i;
    } else if (level > skip_level) {
      // Far from obstacles and from the zones' edges, the next samples all have this weight.
      const double uniform_distance =
          std::min(clearance_of(level) - flat_clearance_bound,
                   zones_ != nullptr ? zones_->edge_distance(cell) - 1.0 : infinity);
      const auto skipped = static_cast<int>(std::min(uniform_distance / stride, samples - 1.0 - i));
      if (skipped <= 0) continue;
      sum += skipped * weight;
      i += skipped;
    }
  }
  if (first_uncertain < samples &&
      !checker_.is_sweep_free(
          moved(from, step, first_uncertain),
          last_uncertain + 1 == samples ? to : moved(from, step, last_uncertain + 1))) {
    return infinity;
  }
  return sum * sample_length + directed;
}

double CostField::cost(const Path& path) const {
  double sum = 0;
  for (const auto& [from, to] : std::views::pairwise(path)) {
    const double span = distance(from, to);
    sum += directed_cost(from, to);
    for_each_touch(checker_.shape(), from, to, TouchRule::corner_cutting, [&](const Touch& touch) {
      sum += isotropic_weight(touch.cells.high) * (touch.to - touch.from) * span;
      return true;
    });
  }
  return sum;
}

double CostField::integrate_planar_terms(const Point& from, const Point& to) const {
  return directional_term(from, to) + (lanes_ ? lane_cost(from, to, false) : 0) +
         (dividers_ ? dividers_->integrate(Vec2::from_point(from), Vec2::from_point(to)) : 0) +
         (keep_side_ ? keep_side_->integrate(Vec2::from_point(from), Vec2::from_point(to)) : 0);
}

void CostField::add_planar_terms(const Vec2& position, const Vec2& travel,
                                 WeightDerivatives& sum) const {
  const Cell cell = checker_.shape().nearest_cell(position.to_point());
  if (lanes_ && (zones_ == nullptr || zones_->edge_distance(cell) < tuning::lane_cost.edge_width ||
                 zones_->at(cell).lane)) {
    const LaneCost::Derivatives lane = lanes_->derivatives(position, travel);
    sum.weight += lane.weight;
    sum.gradient = moved(sum.gradient, lane.gradient.to_point(), 1);
    sum.by_angle = lane.by_angle;
    sum.angle_hessian = lane.angle_hessian;
  }
  if (dividers_) {
    const LaneDividerCost::Derivatives divider = dividers_->evaluate(position, travel);
    sum.weight += divider.weight;
    sum.gradient = moved(sum.gradient, divider.gradient.to_point(), 1);
    sum.lateral_curvature += divider.lateral_hessian;
    sum.by_angle += divider.by_angle;
    sum.angle_hessian += divider.angle_hessian;
  }
  if (keep_side_) {
    const KeepSideCost::Derivatives side = keep_side_->evaluate(position, travel);
    sum.weight += side.weight;
    sum.gradient = moved(sum.gradient, side.gradient.to_point(), 1);
    sum.lateral_curvature += side.hessian;
  }
}

double CostField::integrate_directional_term(const Point& from, const Point& to) const {
  const double span = distance(from, to);
  const Point direction = unit(offset(from, to));
  const int samples = static_cast<int>(std::ceil(span));
  double sum = 0;
  for (int i = 0; i < samples; ++i) {
    const Cell cell = checker_.shape().nearest_cell(between(from, to, (i + 0.5) / samples));
    sum += model_.directional->weight(cell, direction) * span / samples;
  }
  return sum;
}

double CostField::mean_weight(const Point& from, const Point& to, Cell first,
                              const Cell& last) const {
  // For each axis, the fraction of the step at which it crosses into the next cell.
  Point crossings{1, 1, 1};
  for (int axis = 0; axis < 3; ++axis) {
    if (first[axis] != last[axis])
      crossings[axis] = ((first[axis] + last[axis]) / 2.0 - from[axis]) / (to[axis] - from[axis]);
  }
  double sum = 0;
  for (double progress = 0;;) {
    const auto axis = std::min_element(crossings.begin(), crossings.end()) - crossings.begin();
    sum += isotropic_weight(first) * (crossings[axis] - progress);
    progress = std::exchange(crossings[axis], 1);
    if (progress >= 1) return sum;
    first[axis] = last[axis];
  }
}

double CostField::integrate_poses(std::span<const Pose> poses) const {
  const Shape& shape = checker_.shape();
  double sum = 0;
  for (std::size_t i = 0; i + 1 < poses.size();) {
    const Cell cell = shape.nearest_cell(poses[i].position);
    const Level level = checker_.field().at(cell);
    if (has_soft_costs_ || level < flat_around_level_) {
      const Point& from = poses[i].position;
      const Point& to = poses[++i].position;
      sum += distance(from, to) * mean_weight(from, to, cell, shape.nearest_cell(to));
      continue;
    }
    // The weight is 1 for at least this many steps.
    const double flat_steps = clearance_of(level) - flat_clearance_ - 2 * checker_.half_diagonal();
    const std::size_t end = i + static_cast<std::size_t>(std::clamp(
                                    flat_steps, 1.0, static_cast<double>(poses.size() - 1 - i)));
    for (; i < end; ++i) sum += distance(poses[i].position, poses[i + 1].position);
  }
  for (std::size_t i = 1; i < poses.size() && !is_symmetric(); ++i)
    sum += directed_cost(poses[i - 1].position, poses[i].position);
  return sum;
}

template <int Dim, bool IsDirectional>
WeightDerivatives CostField::compute_derivatives(const Point& position,
                                                 const Point& direction) const {
  const Shape& shape = checker_.shape();
  const Cell middle = shape.nearest_cell(position);
  WeightDerivatives result;
  const bool is_uniform =
      !has_other_soft_costs_ && (zones_ == nullptr || zones_->edge_distance(middle) > 0);
  if (is_uniform && checker_.field().at(middle) >= flat_around_level_) {
    if (zones_ != nullptr) result.weight = isotropic_weight(middle);
  } else {
    std::array<QuadraticBSpline, 3> basis{QuadraticBSpline(), QuadraticBSpline(),
                                          QuadraticBSpline()};
    std::array<Cell, 3> neighbour_indices{};
    for (int axis = 0; axis < Dim; ++axis) {
      basis[axis] = QuadraticBSpline(position[axis] - middle[axis]);
      neighbour_indices[axis] = {std::max(middle[axis] - 1, 0), middle[axis],
                                 std::min(middle[axis] + 1, shape.size(axis) - 1)};
    }
    // Derivatives of the second order: along each axis, and mixed over the two other axes.
    Point pure_second{};
    Point mixed_second{};
    result.weight = 0;
    for (int k = 0; k < (Dim == 3 ? 3 : 1); ++k) {
      Point value{};
      Point first{};
      Point second{};
      for (int j = 0; j < 3; ++j) {
        const std::size_t row = shape.row({0, neighbour_indices[1][j], neighbour_indices[2][k]});
        const Level* levels = checker_.field().row(row);
        Point weights{};
        for (int i = 0; i < 3; ++i)
          weights[i] =
              isotropic_weight(levels[neighbour_indices[0][i]], row, neighbour_indices[0][i]);
        for (int i = 0; i < 3 && IsDirectional; ++i)
          weights[i] += model_.directional->weight(
              {neighbour_indices[0][i], neighbour_indices[1][j], neighbour_indices[2][k]},
              direction);
        value[j] = dot(weights, basis[0].value);
        first[j] = dot(weights, basis[0].first);
        second[j] = dot(weights, QuadraticBSpline::second);
      }
      const double basis_weight = Dim == 3 ? basis[2].value[k] : 1;
      const Point layer{dot(first, basis[1].value), dot(value, basis[1].first),
                        dot(value, basis[1].value)};
      result.weight += basis_weight * layer[2];
      result.gradient = moved(result.gradient, {layer[0], layer[1], 0}, basis_weight);
      pure_second =
          moved(pure_second, {dot(second, basis[1].value), dot(value, QuadraticBSpline::second), 0},
                basis_weight);
      mixed_second[2] += basis_weight * dot(first, basis[1].first);
      if constexpr (Dim == 3) {
        result.gradient[2] += basis[2].first[k] * layer[2];
        pure_second[2] += QuadraticBSpline::second[k] * layer[2];
        mixed_second = moved(mixed_second, {layer[1], layer[0], 0}, basis[2].first[k]);
      }
    }
    for (int axis = 0; axis < 3; ++axis) {
      result.lateral_curvature +=
          pure_second[axis] * (1 - direction[axis] * direction[axis]) -
          2 * mixed_second[axis] * direction[(axis + 1) % 3] * direction[(axis + 2) % 3];
    }
  }
  if (Dim == 2 && is_directed_ && direction != Point{})
    add_planar_terms(Vec2::from_point(position), Vec2::from_point(direction), result);
  // An open border is not an obstacle, but the robot's centre must stay inside it.
  for (int axis = 0; axis < Dim; ++axis) {
    const double overshoot =
        position[axis] -
        std::clamp(position[axis], barrier_free_ranges_[axis].low, barrier_free_ranges_[axis].high);
    if (overshoot == 0) continue;
    const double steepness =
        model_.barrier * 4 * tuning::cost_field.barrier_range * tuning::cost_field.barrier_range;
    result.weight += steepness * overshoot * overshoot;
    result.gradient[axis] += 2 * steepness * overshoot;
    result.lateral_curvature += 2 * steepness;
  }
  return result;
}

WeightDerivatives CostField::derivatives(const Point& position, const Point& direction) const {
  const bool is_2d = checker_.shape().dims() == 2;
  // Testing for the directional term in the inner loop would cost 2% of a query.
  if (model_.directional != nullptr)
    return is_2d ? compute_derivatives<2, true>(position, direction)
                 : compute_derivatives<3, true>(position, direction);
  return is_2d ? compute_derivatives<2, false>(position, direction)
               : compute_derivatives<3, false>(position, direction);
}

}  // namespace clearway
