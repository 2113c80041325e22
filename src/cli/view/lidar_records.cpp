#include "cli/view/lidar_records.hpp"

#include "clearway/io/records.hpp"
#include "cli/view/path_records.hpp"

namespace clearway::cli::view {
namespace {

/// In cells.
constexpr double lidar_precision_cells = 0.2;

List flatten_polyline(const Path& line, double step) {
  List coordinates;
  coordinates.reserve(2 * line.size());
  for (const Point& point : line) {
    coordinates.emplace_back(round_to_step(point[0], step));
    coordinates.emplace_back(round_to_step(point[1], step));
  }
  return coordinates;
}

}  // namespace

Record make_lidar_record(const Map& map, const LidarRecording& recording) {
  const double step = lidar_precision_cells * map.resolution();
  const Box box = recording.changed_box().value_or(Box{});
  List samples;
  for (const LidarRecording::Sample& sample : recording.samples()) {
    List surfaces;
    for (const Path& surface : sample.scan.surfaces)
      surfaces.emplace_back(flatten_polyline(surface, step));
    List tracks;
    for (const TrackedObstacle& track : sample.tracks)
      tracks.emplace_back(List{track.position[0], track.position[1], track.velocity[0],
                               track.velocity[1], track.radius});
    // Each run is x, y and its length, which is negative for occupied cells.
    List changes;
    for (const auto& [first, length, is_occupied] : sample.map_changes)
      changes.insert(changes.end(), {first[0] - box.low[0], first[1] - box.low[1],
                                     is_occupied ? -length : length});
    Record record{{"time", sample.time - recording.samples().front().time},
                  {"status", to_string(sample.status)},
                  {"boundary", flatten_polyline(sample.scan.boundary, step)},
                  {"route", flatten_polyline(sample.route, step)}};
    record.push_back({"surfaces", std::move(surfaces)});
    record.push_back({"tracks", std::move(tracks)});
    record.push_back({"changes", std::move(changes)});
    samples.emplace_back(std::move(record));
  }
  const Frame& frame = recording.cell_frame();
  Record record{{"is_map_unknown", recording.is_map_unknown()},
                {"first_cell", to_value(frame.to_world(centre(box.low), 2), 3)},
                {"resolution", frame.resolution()},
                {"yaw", frame.yaw()},
                {"size", List{box.extent(0), box.extent(1)}}};
  record.push_back({"samples", std::move(samples)});
  return record;
}

}  // namespace clearway::cli::view
