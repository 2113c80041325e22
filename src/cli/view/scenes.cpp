#include "cli/view/scenes.hpp"

#include "clearway/io/zone_file.hpp"
#include "cli/view/form.hpp"
#include "cli/view/zones.hpp"

namespace clearway::cli::view {
namespace {

/// Enough for the requests in progress and a second tab. Each may take 5 bytes per cell.
constexpr std::size_t max_cached_scenes = 3;

}  // namespace

std::shared_ptr<const Scene> Scenes::add(const Value& body, const Cancellation& cancellation) {
  Options options = with_query(with_robot(options_, body.at("robot")), body);
  const MapOptions map_options =
      options.configuration.apply<RobotChoices>().applied_to(parse_map_options(options));
  Paint paint(base_map_.shape(), body.at("strokes").list("strokes"), cancellation);
  const std::string robot = to_json(body.at("robot"));
  const Value* zones = body.find("zones");
  const std::string strokes =
      to_json(body.at("strokes")) + (zones != nullptr ? to_json(*zones) : "");
  std::vector<std::string> warnings;
  Grid grid = base_map_.grid();
  if (zones != nullptr) {
    grid.set_zones({});
    options.configuration.erase("zones");
  }
  if (zones != nullptr && !zones->list("zones").empty()) {
    warnings = add_zones(grid, read_zones(*zones));
    append_file(options, "zones", zones_filename);
  }

  std::unique_lock lock(mutex_);
  const std::shared_ptr<const Scene> last = cache_.empty() ? nullptr : cache_.back();
  const std::int64_t id = ++last_id_;
  lock.unlock();
  const Map map = !last || last->robot != robot ? Map(paint.apply_to(std::move(grid)), map_options)
                  : last->strokes != strokes
                      ? last->map.with_grid(paint.apply_to(std::move(grid)), cancellation)
                      : last->map;
  const Map planner_map =
      get_planner_info(options).whole_body ? map.crossing_soft_cells(cancellation) : map;
  // Builds the fields that tiles need here, where the work can be cancelled.
  planner_map.prepare(cancellation);
  (void)planner_map.free_space(cancellation);
  (void)planner_map.costs(cancellation);
  (void)planner_map.zone_field(cancellation);

  auto scene = std::make_shared<const Scene>(
      Scene{id, options, std::move(paint), map, planner_map, robot, strokes, std::move(warnings)});
  lock.lock();
  if (cache_.size() == max_cached_scenes) cache_.pop_front();
  return cache_.emplace_back(std::move(scene));
}

std::shared_ptr<const Scene> Scenes::find(std::int64_t id) const {
  const std::scoped_lock lock(mutex_);
  const auto found = std::find_if(cache_.begin(), cache_.end(),
                                  [&](const auto& scene) { return scene->id == id; });
  return found == cache_.end() ? nullptr : *found;
}

}  // namespace clearway::cli::view
