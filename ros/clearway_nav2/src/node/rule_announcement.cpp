#include "rule_announcement.hpp"

#include "clearway/io/zone_file.hpp"

namespace clearway_nav2 {

std::string serialize_announcement(const RuleAnnouncement& announcement) {
  clearway::List filters;
  for (const FilterSource& filter : announcement.filters) {
    filters.emplace_back(clearway::Record{{"info_topic", filter.info_topic},
                                          {"topic_namespace", filter.topic_namespace},
                                          {"is_speed_filter", filter.is_speed_filter}});
  }
  clearway::Value grid;
  if (const auto& frame = announcement.grid) {
    grid = clearway::Record{{"resolution", frame->resolution()},
                            {"origin_x", frame->origin()[0]},
                            {"origin_y", frame->origin()[1]}};
  }
  return clearway::to_json(clearway::Record{{"planner_name", announcement.planner_name},
                                            {"frame", announcement.frame},
                                            {"zones", clearway::zone_records(announcement.zones)},
                                            {"filters", std::move(filters)},
                                            {"grid", std::move(grid)}});
}

RuleAnnouncement parse_announcement(std::string_view json) {
  const clearway::Value value = clearway::parse_json(json);
  const auto get_text = [](const clearway::Value& record, const char* key) {
    return record.at(key).text(key);
  };
  RuleAnnouncement announcement;
  announcement.planner_name = get_text(value, "planner_name");
  announcement.frame = get_text(value, "frame");
  announcement.zones = clearway::read_zones(value.at("zones")).zones;
  for (const clearway::Value& filter : value.at("filters").list("filters")) {
    announcement.filters.insert({get_text(filter, "info_topic"),
                                 get_text(filter, "topic_namespace"),
                                 filter.at("is_speed_filter").boolean("is_speed_filter")});
  }
  if (const clearway::Value* grid = value.find("grid")) {
    const auto get_number = [&](const char* key) { return grid->at(key).number(key); };
    announcement.grid = clearway::Frame(get_number("resolution"),
                                        {get_number("origin_x"), get_number("origin_y"), 0});
  }
  return announcement;
}

}  // namespace clearway_nav2
