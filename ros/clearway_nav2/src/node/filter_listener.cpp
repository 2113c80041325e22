#include "filter_listener.hpp"

#include <format>

#include "clearway/base/error.hpp"
#include "messages.hpp"

namespace clearway_nav2 {
namespace {

/// The types of nav2_costmap_2d's filter_values.hpp.
constexpr int speed_in_percent = 1;
constexpr int absolute_speed = 2;

constexpr std::chrono::milliseconds poll_period{100};

}  // namespace

FilterListener::FilterListener(rclcpp_lifecycle::LifecycleNode& node,
                               std::function<std::set<FilterSource>()> get_filters)
    : node_(node), get_filters_(std::move(get_filters)) {
  update_subscriptions();
  timer_ = node.create_wall_timer(poll_period, [this] { update_subscriptions(); });
}

void FilterListener::update_subscriptions() {
  const std::set<FilterSource> sources = get_filters_();
  const std::lock_guard lock(mutex_);
  std::erase_if(filters_, [&](const auto& entry) { return !sources.contains(entry.first); });
  for (const FilterSource& source : sources) {
    if (filters_.contains(source)) continue;
    Filter& filter = filters_[source];
    try {
      filter.info_subscription = node_.create_subscription<Info>(
          source.resolve_topic(source.info_topic), make_latched_qos(),
          [this, source](const Info& info) { handle_info(source, info); });
    } catch (const std::exception& error) {
      filter.mask = std::unexpected(error.what());
    }
  }
}

void FilterListener::handle_info(const FilterSource& source, const Info& info) {
  const std::lock_guard lock(mutex_);
  const auto entry = filters_.find(source);
  if (entry == filters_.end()) return;
  Filter& filter = entry->second;
  try {
    filter.mask_subscription.reset();
    std::optional<clearway::SpeedScale> scale;
    if (source.is_speed_filter) {
      if (info.type != speed_in_percent && info.type != absolute_speed)
        throw clearway::Error(
            std::format("CostmapFilterInfo.type is {}, but must be 1 or 2", info.type));
      scale = {info.type == speed_in_percent, info.base, info.multiplier};
    }
    filter.mask_subscription = node_.create_subscription<Mask>(
        source.resolve_topic(info.filter_mask_topic), make_latched_qos(),
        [this, source, scale](const Mask& message) { handle_mask(source, message, scale); });
  } catch (const std::exception& error) {
    filter.mask = std::unexpected(error.what());
  }
}

void FilterListener::handle_mask(const FilterSource& source, const Mask& message,
                                 const std::optional<clearway::SpeedScale>& speed_scale) {
  decltype(Filter::mask) mask;
  try {
    // Like Nav2's filters, this ignores the origin's yaw.
    const auto& origin = message.info.origin.position;
    mask = std::make_shared<const FilterMask>(
        clearway::Shape(message.info.width, message.info.height),
        clearway::Frame(message.info.resolution, {origin.x, origin.y, 0}), message.data,
        speed_scale);
  } catch (const clearway::Error& error) {
    mask = std::unexpected(error.what());
  }
  const std::lock_guard lock(mutex_);
  if (const auto entry = filters_.find(source); entry != filters_.end()) {
    entry->second.mask = std::move(mask);
    entry->second.frame = message.header.frame_id;
  }
}

std::expected<std::vector<LocatedMask>, std::string> FilterListener::get_masks(
    const tf2::BufferCore& transforms, const std::string& costmap_frame) const {
  const std::lock_guard lock(mutex_);
  std::vector<LocatedMask> masks;
  for (const auto& [source, filter] : filters_) {
    if (!filter.mask) {
      return std::unexpected(std::format("the costmap filter on {} cannot be applied: {}",
                                         source.info_topic, filter.mask.error()));
    }
    if (*filter.mask) {
      masks.push_back({*filter.mask, lookup_pose(transforms, filter.frame, costmap_frame)});
      continue;
    }
    const std::size_t publisher_count = filter.mask_subscription
                                            ? filter.mask_subscription->get_publisher_count()
                                            : filter.info_subscription->get_publisher_count();
    if (publisher_count > 0) {
      return std::unexpected(
          std::format("the mask of the costmap filter on {} has not arrived", source.info_topic));
    }
  }
  return masks;
}

}  // namespace clearway_nav2
