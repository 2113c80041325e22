#include "costmap_reader.hpp"

#include <nav2_costmap_2d/costmap_layer.hpp>
#include <sstream>

#include "distro/traits.hpp"
#include "messages.hpp"

namespace clearway_nav2 {
namespace {

using nav2_costmap_2d::Costmap2D;
using nav2_costmap_2d::Costmap2DROS;

/// Reads a layer or a filter through its parameters. Humble's inflation layer has no getters,
/// Lyrical has three inflation layers, and a container layer does not expose its children.
struct LayerParameters {
  Costmap2DROS& costmap;
  std::string name;

  template <typename Value>
  [[nodiscard]] std::optional<Value> get(const char* key) const {
    rclcpp::Parameter parameter;
    if (!costmap.get_parameter(name + "." + key, parameter) ||
        parameter.get_type() != rclcpp::ParameterValue(Value{}).get_type()) {
      return std::nullopt;
    }
    return parameter.get_value<Value>();
  }
};

void add_layer_recursively(const LayerParameters& layer, std::vector<LayerParameters>& layers) {
  layers.push_back(layer);
  using Names = std::vector<std::string>;
  for (const std::string& name : layer.get<Names>("plugins").value_or(Names{})) {
    const LayerParameters inner{layer.costmap, layer.name + "." + name};
    if (inner.get<bool>("enabled").value_or(true)) add_layer_recursively(inner, layers);
  }
}

/// Returns the enabled layers and filters, including those inside a container layer.
std::vector<LayerParameters> get_enabled_layers(Costmap2DROS& costmap) {
  nav2_costmap_2d::LayeredCostmap& layered = *costmap.getLayeredCostmap();
  std::vector<LayerParameters> layers;
  for (const auto* list : {layered.getPlugins(), layered.getFilters()}) {
    for (const auto& layer : *list) {
      if (layer->isEnabled()) add_layer_recursively({costmap, layer->getName()}, layers);
    }
  }
  return layers;
}

std::optional<Inflation> read_inflation(const LayerParameters& layer) {
  const std::optional<double> radius = layer.get<double>("inflation_radius");
  if (!radius) return std::nullopt;
  // For an asymmetric layer, the side with the slower decay bounds both.
  const double scaling =
      layer.get<double>("cost_scaling_factor")
          .value_or(std::min(layer.get<double>("cost_scaling_factor_left").value_or(0),
                             layer.get<double>("cost_scaling_factor_right").value_or(0)));
  const double custom = layer.get<double>("custom_inscribed_radius").value_or(-1);
  return Inflation{*radius, scaling,
                   custom >= 0 ? custom : layer.costmap.getLayeredCostmap()->getInscribedRadius()};
}

void read_keepout_override(const LayerParameters& filter, CostmapView& view) {
  const std::optional<bool> overrides = filter.get<bool>("override_lethal_cost");
  if (!overrides) return;
  if (!view.lowered_keepout_costs) view.lowered_keepout_costs.emplace();
  // The filter reads the cost as unsigned, and clamps it.
  const auto override_cost = static_cast<std::uint64_t>(
      filter.get<std::int64_t>("lethal_override_cost").value_or(cost::max_soft));
  if (*overrides) {
    view.lowered_keepout_costs->push_back(
        static_cast<int>(std::min<std::uint64_t>(override_cost, cost::max_soft)));
  }
}

bool is_keepout_filter(const LayerParameters& layer) {
  return layer.get<std::string>("plugin").value_or("").ends_with("KeepoutFilter");
}

/// Returns the namespace in which the layers and filters resolve a relative topic.
std::string get_topic_namespace(const Costmap2DROS& costmap) {
  std::string topic_namespace = costmap.get_namespace();
  if (distro::layers_use_parent_namespace) topic_namespace.erase(topic_namespace.rfind('/') + 1);
  return topic_namespace;
}

/// Returns the layers that store cells: the static layer, the sensor layers and containers.
std::vector<nav2_costmap_2d::CostmapLayer*> get_obstacle_layers(Costmap2DROS& costmap) {
  std::vector<nav2_costmap_2d::CostmapLayer*> sources;
  for (const auto& layer : *costmap.getLayeredCostmap()->getPlugins()) {
    auto* cells = dynamic_cast<nav2_costmap_2d::CostmapLayer*>(layer.get());
    if (cells != nullptr && layer->isEnabled()) sources.push_back(cells);
  }
  return sources;
}

bool is_lethal_in(Costmap2D& layer, const clearway::Point& position) {
  const std::lock_guard lock(*layer.getMutex());
  unsigned x = 0;
  unsigned y = 0;
  return layer.worldToMap(position[0], position[1], x, y) && layer.getCost(x, y) == cost::lethal;
}

}  // namespace

std::set<FilterSource> get_mask_filters(Costmap2DROS& costmap) {
  const std::string topic_namespace = get_topic_namespace(costmap);
  std::set<FilterSource> filters;
  for (const LayerParameters& layer : get_enabled_layers(costmap)) {
    const bool is_speed_filter =
        layer.get<std::string>("plugin").value_or("").ends_with("SpeedFilter");
    const std::optional<std::string> topic = layer.get<std::string>("filter_info_topic");
    if (topic && (is_speed_filter || is_keepout_filter(layer)))
      filters.insert({*topic, topic_namespace, is_speed_filter});
  }
  return filters;
}

std::vector<SensorSource> get_periodic_sensors(Costmap2DROS& costmap) {
  std::vector<SensorSource> sensors;
  for (const LayerParameters& layer : get_enabled_layers(costmap)) {
    std::istringstream names(layer.get<std::string>("observation_sources").value_or(""));
    for (std::string name; names >> name;) {
      const LayerParameters source{costmap, layer.name + "." + name};
      const std::string type = source.get<std::string>("data_type").value_or("");
      const double period = source.get<double>("expected_update_rate").value_or(0);
      const bool is_point_cloud = type == "PointCloud2";
      const bool is_periodic =
          type == "LaserScan" ||
          (is_point_cloud && (period > 0 || source.get<bool>("clearing").value_or(false)));
      // A compressed point cloud has another topic and message type.
      if (!is_periodic || !source.get<bool>("enabled").value_or(true) ||
          source.get<std::string>("transport_type").value_or("raw") != "raw")
        continue;
      sensors.push_back({join_namespace(get_topic_namespace(costmap),
                                        source.get<std::string>("topic").value_or(name)),
                         is_point_cloud, period});
    }
  }
  return sensors;
}

void visit_costmap(Costmap2DROS& costmap, const std::function<void(const CostmapView&)>& visitor) {
  const std::vector<nav2_costmap_2d::CostmapLayer*> sources = get_obstacle_layers(costmap);
  CostmapView view;
  // Read before locking: a parameter change holds the parameter mutex while it waits for the
  // costmap's.
  for (const LayerParameters& layer : get_enabled_layers(costmap)) {
    if (const std::optional<Inflation> inflation = read_inflation(layer))
      view.inflation.push_back(*inflation);
    read_keepout_override(layer, view);
    if (!is_keepout_filter(layer)) continue;
    view.is_obstacle = [sources](const clearway::Point& position) {
      return std::any_of(sources.begin(), sources.end(),
                         [&](Costmap2D* source) { return is_lethal_in(*source, position); });
    };
  }
  view.is_sensed = [sources](const clearway::Point& position) {
    bool is_marked = false;
    for (nav2_costmap_2d::CostmapLayer* source : sources) {
      if (!is_lethal_in(*source, position)) continue;
      // Only sensor layers are clearable.
      if (!source->isClearable()) return false;
      is_marked = true;
    }
    return is_marked;
  };
  view.set_body(costmap.getLayeredCostmap()->getInscribedRadius(),
                to_path(costmap.getUnpaddedRobotFootprint()), to_path(costmap.getRobotFootprint()));
  Costmap2D& cells = *costmap.getCostmap();
  const std::lock_guard lock(*cells.getMutex());
  view.costs = cells.getCharMap();
  view.width = static_cast<int>(cells.getSizeInCellsX());
  view.height = static_cast<int>(cells.getSizeInCellsY());
  view.resolution = cells.getResolution();
  view.origin_x = cells.getOriginX();
  view.origin_y = cells.getOriginY();
  visitor(view);
}

}  // namespace clearway_nav2
