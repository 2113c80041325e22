#include "zone_markers.hpp"

#include "clearway/base/text.hpp"
#include "clearway/render/zone_colours.hpp"

namespace clearway_nav2 {

visualization_msgs::msg::MarkerArray make_zone_markers(const clearway::ZoneSet& zones,
                                                       const std::string& frame) {
  using visualization_msgs::msg::Marker;
  // In metres.
  constexpr double stroke = 0.04;
  constexpr double arrow_length = 0.6;
  constexpr double letter_height = 0.25;

  visualization_msgs::msg::MarkerArray array;
  array.markers.emplace_back().action = Marker::DELETEALL;
  array.markers.back().header.frame_id = frame;
  const auto add = [&](const clearway::Zone& zone, const char* name, int type,
                       const clearway::Path& points) -> Marker& {
    Marker& marker = array.markers.emplace_back();
    marker.header.frame_id = frame;
    marker.ns = name;
    marker.id = static_cast<int>(array.markers.size());
    marker.type = type;
    const auto get_channel = [&](int channel) {
      return static_cast<float>(clearway::colour_of(zone.kind).at(channel)) / 255;
    };
    marker.color.set__r(get_channel(0)).set__g(get_channel(1)).set__b(get_channel(2)).set__a(1);
    marker.scale.x = points.empty() ? 0 : stroke;
    for (const clearway::Point& point : points)
      marker.points.emplace_back().set__x(point[0]).set__y(point[1]);
    return marker;
  };
  for (const clearway::Zone& zone : zones.all()) {
    clearway::Path outline = zone.vertices;
    outline.push_back(outline.front());
    add(zone, "outlines", Marker::LINE_STRIP, outline);

    clearway::Path strokes;
    for (const clearway::Path& line : zone.arrows(arrow_length)) {
      for (std::size_t i = 1; i < line.size(); ++i)
        strokes.insert(strokes.end(), {line[i - 1], line[i]});
    }
    if (!strokes.empty()) add(zone, "arrows", Marker::LINE_LIST, strokes);

    Marker& label = add(zone, "names", Marker::TEXT_VIEW_FACING, {});
    const clearway::Point centre =
        clearway::between(outline[0], outline[zone.vertices.size() / 2], 0.5);
    label.pose.position.set__x(centre[0]).set__y(centre[1]).set__z(letter_height);
    label.scale.z = letter_height;
    label.text = zone.id;
    if (zone.kind == clearway::ZoneKind::speed_limit)
      label.text += "\n" + clearway::short_text(zone.max_speed) + " m/s";
  }
  return array;
}

}  // namespace clearway_nav2
