#include "clearway/io/map_file.hpp"

#include <format>

#include "clearway/base/limits.hpp"
#include "clearway/io/configuration.hpp"
#include "clearway/io/file.hpp"
#include "clearway/io/zone_file.hpp"
#include "clearway/map/grid_messages.hpp"
#include "clearway/map/mask.hpp"
#include "clearway/map/slice.hpp"
#include "io/images/image.hpp"
#include "io/lines.hpp"
#include "io/maps/drops.hpp"
#include "io/maps/formats.hpp"
#include "io/maps/ros_map.hpp"
#include "io/voxelisation/voxelise.hpp"

namespace clearway {
namespace {

/// In cells. A layer that overlaps a slice by less than this is excluded.
constexpr double layer_rounding = 1e-3;

std::size_t get_size_limit(const std::string& extension) {
  if (extension == ".yaml" || extension == ".yml") return limits::max_yaml_bytes;
  return extension == ".json" ? limits::max_json_bytes : limits::max_file_bytes;
}

bool is_npy(std::string_view bytes) { return bytes.starts_with("\x93NUMPY"); }

/// Takes the thresholds from a sibling YAML that refers to the image, if any. Coordinates remain in
/// pixels.
LoadedMap parse_bare_image(const std::filesystem::path& file, std::string_view bytes,
                           const LoadOptions& options, bool is_mask) {
  const std::optional<std::filesystem::path> yaml_file = find_sibling_yaml(file);
  ImageRules rules;
  if (yaml_file && options.reader_version > 1)
    rules = read_yaml_of_image(*yaml_file, file).value_or(MapYaml{}).rules;
  rules.is_mask = is_mask;
  rules.reader_version = options.reader_version;
  LoadedMap map = parse_map_image(bytes, rules);
  if (yaml_file) {
    map.warnings.push_back("a bare image has no resolution or origin; to use them, load " +
                           yaml_file->string());
  }
  return map;
}

LoadedMap mark_has_frame(LoadedMap map) {
  map.has_frame = true;
  return map;
}

/// The heights, in metres, of the layers of a cloud's 3D map that a slice in cells intersects.
Range to_slice_in_metres(const Cloud& cloud, CloudOptions options, const Range& layers) {
  options.slice.reset();
  const Frame frame = voxelise(cloud, options).grid.frame();

  const double first = std::floor(layers.low + 0.5 + layer_rounding);
  const double last = std::max(std::floor(layers.high + 0.5 - layer_rounding), first);
  return {frame.origin()[2] + first * frame.resolution(),
          frame.origin()[2] + (last + 1 - layer_rounding) * frame.resolution()};
}

LoadedMap parse_cloud(std::string_view bytes, const LoadOptions& options) {
  if (options.ground && options.slice && options.cells)
    throw Error(
        "ground with slice requires heights in metres, so it cannot be combined with cells");
  Cloud cloud = is_las(bytes)   ? parse_las(bytes, options.reader_version)
                : is_ply(bytes) ? parse_ply(bytes, options.reader_version)
                                : parse_pcd(bytes);
  cloud.facts.reader_version = options.reader_version;
  CloudOptions cloud_options = make_cloud_options(options);
  if (options.slice && options.cells) {
    cloud_options.slice =
        options.reader_version == 1
            ? std::nullopt
            : std::optional(to_slice_in_metres(cloud, cloud_options, *options.slice));
  }
  std::vector<std::string> warnings = std::move(cloud.warnings);
  auto [grid, notices] = voxelise(std::move(cloud), cloud_options);
  LoadedMap map{std::move(grid), std::move(warnings)};
  for (const Notice& notice : notices) map.warnings.push_back(notice.text(options.wording));
  return mark_has_frame(std::move(map));
}

struct ParsedMap {
  LoadedMap map;
  bool is_cloud = false;
};

bool is_octomap(std::string_view bytes) { return bytes.starts_with("# Octomap"); }

ParsedMap parse_map(const std::filesystem::path& file, std::string_view bytes,
                    const LoadOptions& options, bool is_mask = false) {
  if (is_image(bytes)) return {parse_bare_image(file, bytes, options, is_mask)};
  if (is_npy(bytes)) return {parse_npy(bytes, options)};
  if (is_octomap(bytes)) return {mark_has_frame(parse_octomap(bytes, options.crop))};
  if (is_binary_cloud(bytes)) return {parse_cloud(bytes, options), true};

  const std::string text = decode_text(bytes);
  if (is_image(text)) return {parse_bare_image(file, text, options, is_mask)};
  if (is_ply(text) || is_pcd(text)) return {parse_cloud(text, options), true};
  Lines lines(text);
  if (!lines.next()) throw Error("the file is empty");
  const std::string first_word = lower_case(lines.words()[0]);
  const std::string extension = extension_of(file);
  const bool has_yaml_extension = extension == ".yaml" || extension == ".yml";
  if (first_word == "type" || first_word == "height" || first_word == "width")
    return {parse_movingai_map(text)};
  if (first_word == "voxel") return {parse_movingai_voxels(text)};
  if (first_word == "version")
    throw Error(
        Notice{"the file is a Moving AI scenario, not a map", {{Remedy::give_as_queries}}}.text(
            options.wording));
  if (!has_yaml_extension && (extension == ".json" || first_word[0] == '{' || first_word[0] == '/'))
    return {mark_has_frame(parse_scene(parse_json(text), options))};
  if (has_yaml_extension || lower_case(text.substr(0, 4096)).find("image:") != std::string::npos) {
    MapYaml yaml = parse_map_yaml(text, options.resolution);
    yaml.rules.is_mask = is_mask;
    yaml.rules.reader_version = options.reader_version;
    return {mark_has_frame(load_ros_map(file, yaml))};
  }
  throw Error(
      "the file is not a map that Clearway reads: a ROS map YAML, an image, a Moving AI .map or "
      ".3dmap, "
      "a scene JSON, a NumPy .npy, an OctoMap .bt or .ot, or a point cloud as PCD, PLY or LAS");
}

/// Slices a 3D map. `heights` are in the units of the loaded map. The grid retains the file's
/// frame.
void flatten(LoadedMap& map, const Range& heights, const LoadOptions& options, bool has_drops) {
  const Frame file_frame = map.grid.frame();
  map.grid.set_frame(options.cells ? Frame::cells()
                                   : Frame(options.resolution.value_or(file_frame.resolution()),
                                           file_frame.origin()));
  Grid flat = slice(map.grid, heights);
  if (has_drops) {
    const Point bottom = map.grid.to_cells(Point{0, 0, heights.low});
    mark_drops(map.grid, map.grid.shape().nearest_cell(moved(bottom, {0, 0, 1}, layer_rounding))[2],
               options.resolution.value_or(file_frame.resolution()), flat);
  }
  map.grid = std::move(flat);
  map.grid.set_frame(Frame(file_frame.resolution(),
                           {file_frame.origin()[0], file_frame.origin()[1], 0}, file_frame.yaw()));
  // A scene's queries are 3D, so they do not apply to the slice.
  map.scene.reset();
}

LoadedMap read_map(const std::filesystem::path& file, std::string_view bytes,
                   const LoadOptions& options) {
  auto [map, is_cloud] = parse_map(file, bytes, options);
  if (options.slice && (!is_cloud || map.grid.dims() == 3))
    flatten(map, *options.slice, options, is_octomap(bytes) && options.reader_version > 1);
  if (options.crop && !is_cloud && !is_octomap(bytes))
    throw Error("crop is set, but only a point cloud or an OctoMap can be cropped");
  if ((options.ground || options.max_step) && !is_cloud)
    throw Error("ground or max_step is set, but only the ground of a point cloud can be extracted");
  if (options.min_points != 1 && !is_cloud)
    map.warnings.emplace_back("min_points has no effect, because the map is not a point cloud");
  return std::move(map);
}

Frame remove_yaw(const Frame& frame) { return Frame(frame.resolution(), frame.origin()); }

enum class MaskKind : std::uint8_t { keepout, costs, speeds };

/// A mask without effect is an error, unless it is blank.
void apply_mask(Grid& grid, LoadedMap& mask, MaskKind kind, const LoadOptions& options) {
  const auto reject = [&](const std::string& cause) {
    if (options.reader_version > 1) throw Error(cause);
    mask.warnings.push_back(cause);
  };
  const bool is_blank = !mask.grid.occupied().any() && mask.grid.costs().empty();
  if (kind == MaskKind::speeds) {
    const bool has_limits = lay_speed_mask(grid, mask.grid, options.masks.speed_scale);
    // The trinary mode turns the greys that carry the limits into unknown cells.
    const bool has_lost_values = mask.grid.costs().empty() && mask.grid.unknown().any();
    if (has_lost_values) {
      return reject(
          "the speed mask has unknown cells and no values from 1 to 99; set its mode to scale or "
          "raw");
    }
    if (!has_limits && !is_blank) {
      return reject(std::format(
          "the mask ({}) limits the speed nowhere on the map ({}); check its origin, that its mode "
          "is scale or raw, and the base and the multiplier",
          format_bounds(mask.grid), format_bounds(grid)));
    }
    if (has_limits) return;
  } else if (!lay_mask(grid, mask.grid)) {
    return reject(std::format("the mask ({}) lies outside the map ({}); check its origin",
                              format_bounds(mask.grid), format_bounds(grid)));
  }
  if (!is_blank) return;
  const std::string cause = "the mask marks no cell; check its mode, negate and thresholds";
  if (mask.grid.unknown().any()) return reject(cause);
  mask.warnings.push_back(cause);
}

void add_mask(LoadedMap& map, const std::filesystem::path& file, MaskKind kind,
              const LoadOptions& options) {
  const std::string bytes = read_file(file, get_size_limit(extension_of(file)));
  naming(file, [&] {
    LoadedMap mask =
        kind != MaskKind::keepout && is_npy(bytes)
            ? LoadedMap{kind == MaskKind::costs ? parse_npy_costs(bytes) : parse_npy_percent(bytes)}
            : parse_map(file, bytes,
                        {.wording = options.wording,
                         .values = {ArrayValues::Kind::nonzero},
                         .reader_version = options.reader_version},
                        true)
                  .map;
    if (!mask.has_frame || map.grid.frame().in_cells()) {
      if (mask.grid.shape() != map.grid.shape())
        throw Error(
            "the mask or the map has no resolution and origin, so they must have the same size");
      mask.grid.set_frame(map.grid.frame());
    } else if (options.ignore_yaw) {
      mask.grid.set_frame(remove_yaw(mask.grid.frame()));
    }
    apply_mask(map.grid, mask, kind, options);

    add_warnings(map.warnings, file, mask.warnings);
    map.files.insert(map.files.end(), mask.files.begin(), mask.files.end());
  });
  map.files.push_back(file);
}

void add_zone_set(LoadedMap& map, const std::filesystem::path& file) {
  const LoadedZones loaded = add_zone_file(map.grid, file);
  map.warnings.insert(map.warnings.end(), loaded.warnings.begin(), loaded.warnings.end());
  if (map.zones_map_id.empty()) map.zones_map_id = loaded.map_id;

  map.files.push_back(file);
}

}  // namespace

void add_masks(LoadedMap& map, const LoadOptions& options) {
  for (const std::filesystem::path& file : options.masks.keepout)
    add_mask(map, file, MaskKind::keepout, options);
  for (const std::filesystem::path& file : options.masks.costs)
    add_mask(map, file, MaskKind::costs, options);
  for (const std::filesystem::path& file : options.masks.speeds)
    add_mask(map, file, MaskKind::speeds, options);
  for (const std::filesystem::path& file : options.masks.zones) add_zone_set(map, file);
}

LoadedMap load_map(const std::filesystem::path& file, const LoadOptions& options) {
  const std::string bytes = read_file(file, get_size_limit(extension_of(file)));
  LoadedMap map = naming(file, [&] { return read_map(file, bytes, options); });
  map.files.push_back(file);
  const Frame file_frame = map.grid.frame();
  const double yaw = options.ignore_yaw ? 0 : file_frame.yaw();
  const Frame effective_frame(options.resolution.value_or(file_frame.resolution()),
                              file_frame.origin(), yaw);
  if (yaw != 0 && !options.cells) {
    const Notice yaw_notice{
        "the origin's yaw of " + short_text(yaw) + " rad rotates the map here, but Nav2 ignores it",
        {{Remedy::ignore_yaw}}};
    map.warnings.push_back(yaw_notice.text(options.wording));
  }
  if (options.values.kind != ArrayValues::Kind::unstated && !is_npy(bytes)) {
    map.warnings.emplace_back("the values option has no effect, because the map is not an array");
  }

  const CellCounts counts = map.grid.counts();
  if (counts.free == 0 && !map.grid.soft()) map.warnings.emplace_back("the map has no free cell");
  if (counts.occupied + counts.unknown == 0 && options.masks.keepout.empty() &&
      options.masks.zones.empty())
    map.warnings.emplace_back(
        "the map has no blocked cell, so only a blocked border can be an obstacle");
  for (std::string& warning : map.warnings) warning.insert(0, file.string() + ": ");

  // Masks align with the map in the frame that its file specifies.
  map.mask_frame =
      map.has_frame ? Frame(file_frame.resolution(), file_frame.origin(), yaw) : effective_frame;
  if (options.cells || !options.masks.zones.empty()) map.grid.set_zone_frame(effective_frame);
  map.grid.set_frame(map.mask_frame);
  add_masks(map, options);
  map.grid.set_frame(options.cells ? Frame::cells() : effective_frame);
  if (options.cells) map.units_per_metre = 1 / effective_frame.resolution();
  map.grid.set_speeds(map.grid.speeds().scaled(map.units_per_metre));
  return map;
}

}  // namespace clearway
