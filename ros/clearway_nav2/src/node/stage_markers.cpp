#include "stage_markers.hpp"

namespace clearway_nav2 {
namespace {

using visualization_msgs::msg::Marker;

/// In metres.
constexpr double line_width = 0.025;
constexpr double dot_width = 0.04;

/// Searches are orange, optimisers green, and other stages blue.
std_msgs::msg::ColorRGBA get_stage_colour(const clearway::Stage& stage) {
  const bool is_optimiser = stage.name == "smoothing" || stage.name == "iterative_lqr";
  const std::array<float, 3> rgb = !stage.expansions.empty() ? std::array{0.91F, 0.35F, 0.05F}
                                   : is_optimiser            ? std::array{0.09F, 0.64F, 0.29F}
                                                             : std::array{0.11F, 0.39F, 0.93F};
  std_msgs::msg::ColorRGBA colour;
  colour.r = rgb[0];
  colour.g = rgb[1];
  colour.b = rgb[2];
  colour.a = stage.outcome == clearway::StageOutcome::used ? 1.0F : 0.3F;
  return colour;
}

}  // namespace

visualization_msgs::msg::MarkerArray make_stage_markers(const std::vector<clearway::Stage>& stages,
                                                        const std_msgs::msg::Header& header) {
  visualization_msgs::msg::MarkerArray array;
  Marker& reset = array.markers.emplace_back();
  reset.header = header;
  reset.action = Marker::DELETEALL;
  const auto add = [&](const clearway::Stage& stage, const clearway::Path& points, int type) {
    Marker& marker = array.markers.emplace_back();
    marker.header = header;
    marker.ns = type == Marker::POINTS ? stage.name + " expansions" : stage.name;
    marker.id = static_cast<int>(array.markers.size());
    marker.type = type;
    marker.scale.x = type == Marker::POINTS ? dot_width : line_width;
    marker.scale.y = type == Marker::POINTS ? dot_width : 0;
    marker.color = get_stage_colour(stage);
    for (const clearway::Point& point : points) {
      marker.points.emplace_back().x = point[0];
      marker.points.back().y = point[1];
    }
  };
  for (const clearway::Stage& stage : stages) {
    if (stage.path.size() >= 2) add(stage, stage.path, Marker::LINE_STRIP);
    if (!stage.expansions.empty()) add(stage, stage.expansions, Marker::POINTS);
  }
  return array;
}

}  // namespace clearway_nav2
