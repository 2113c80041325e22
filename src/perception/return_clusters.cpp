#include "perception/return_clusters.hpp"

#include <ranges>

#include "perception/tuning.hpp"

namespace clearway::perception {

Circle fit_circle(std::span<const Vec2> points) {
  constexpr auto& config = tuning::return_clusters;
  const auto find_farthest = [&](const Vec2& from) {
    return std::ranges::max(points, {},
                            [&](const Vec2& point) { return (point - from).squared_norm(); });
  };
  const Vec2 first_end = find_farthest(points.front());
  const Vec2 half_chord = (find_farthest(first_end) - first_end) * 0.5;
  Vec2 centre = first_end + half_chord;
  const double half_length = half_chord.norm();
  if (half_length == 0) return {centre};
  // The beams miss a cylinder's edges, so its returns span less than a semicircle.
  const Vec2 normal = half_chord.perpendicular() * (1 / half_length);
  const double sagitta = normal.dot(
      std::ranges::max(points, {},
                       [&](const Vec2& point) { return std::abs(normal.dot(point - centre)); }) -
      centre);
  if (const double ratio = std::abs(sagitta) / half_length;
      ratio > config.min_arc_ratio && ratio < 1)
    centre = centre -
             normal * std::copysign(
                          half_length * std::min((1 - ratio * ratio) / (2 * ratio),
                                                 config.arc_gain * (ratio - config.min_arc_ratio)),
                          sagitta);
  return {centre, (find_farthest(centre) - centre).norm()};
}

std::vector<ReturnCluster> find_clusters(const ScanHistory& history, double scale) {
  using Label = ScanHistory::Label;
  constexpr auto& config = tuning::return_clusters;
  const RangeImage& image = history.image();
  const std::vector<Label> labels = history.label_returns();
  std::vector<ReturnCluster> clusters;
  const auto add_cluster = [&](std::size_t first, std::size_t end, bool is_background) {
    ReturnCluster& cluster = clusters.emplace_back(first);
    cluster.points.reserve(end - first);
    for (std::size_t beam = first; beam < end; ++beam) {
      cluster.points.push_back(history.pose().transform(image.get_return(beam)));
      cluster.arrival_count += labels[beam] == Label::new_arrival ? 1 : 0;
    }
    cluster.circle = fit_circle(cluster.points);
    cluster.is_background = is_background;
    cluster.is_isolated = image.is_isolated(first, end);
  };
  for (const RangeImage::Segment& segment : image.segments()) {
    const double length =
        std::max(segment.width,
                 (image.get_return(segment.first) - image.get_return(segment.end - 1)).norm());
    const bool is_long = length > config.max_length * scale;
    const auto is_foreground = [&](std::size_t beam) {
      // A wall that was not there may be a dark one, or an error of the pose.
      if (is_long) return labels[beam] == Label::new_arrival && !history.is_flat(beam);
      return labels[beam] != Label::background;
    };
    const auto beams = std::views::iota(segment.first, segment.end);
    const auto get_fraction = [&](auto predicate) {
      return static_cast<double>(std::ranges::count_if(beams, predicate)) /
             static_cast<double>(beams.size());
    };
    // A slow object's rear part lies where its front part was.
    if (length < config.max_rigid_length * scale) {
      if (image.is_isolated(segment.first, segment.end)) {
        add_cluster(segment.first, segment.end,
                    get_fraction(is_foreground) < config.min_foreground_fraction);
        continue;
      }
      if (get_fraction([&](std::size_t beam) { return labels[beam] == Label::new_arrival; }) >=
          config.min_arrival_fraction) {
        add_cluster(segment.first, segment.end, false);
        continue;
      }
    }
    for (std::size_t first = segment.first, end = first; first < segment.end; first = end) {
      while (end < segment.end && is_foreground(end) == is_foreground(first)) ++end;
      if (is_foreground(first) || !is_long) add_cluster(first, end, !is_foreground(first));
    }
  }
  // The ends of a full turn may cut one object in two.
  if (image.is_full_turn() && clusters.size() > 1) {
    ReturnCluster& head = clusters.front();
    ReturnCluster& tail = clusters.back();
    if (head.first_beam == 0 && tail.first_beam + tail.points.size() == image.size() &&
        image.is_passed(tail.first_beam, -1, tail.points.size()) &&
        image.is_passed(head.points.size() - 1, 1, head.points.size()))
      head.is_isolated = tail.is_isolated = true;
  }
  return clusters;
}

}  // namespace clearway::perception
