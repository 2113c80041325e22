#include "io/maps/ros_map.hpp"

#include <cstdlib>

#include "clearway/base/limits.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"

namespace clearway {
namespace {

namespace fs = std::filesystem;

bool is_file(const fs::path& path) {
  std::error_code error_code;
  return fs::is_regular_file(path, error_code);
}

/// Returns the sorted files in `directory` whose lower-case names satisfy `predicate`.
template <typename Predicate>
std::vector<fs::path> list_files(const fs::path& directory, Predicate predicate) {
  std::vector<fs::path> files;
  std::error_code error_code;
  for (fs::directory_iterator entry(directory.empty() ? "." : directory, error_code), end;
       !error_code && entry != end; entry.increment(error_code)) {
    const fs::path name = entry->path().filename();
    if (predicate(fs::path(lower_case(name.string()))) && is_file(directory / name))
      files.push_back(directory / name);
  }
  std::sort(files.begin(), files.end());
  return files;
}

std::string to_forward_slashes(std::string path) {
  std::ranges::replace(path, '\\', '/');
  return path;
}

/// Returns the image path, and whether it is the path that the YAML specifies.
std::pair<fs::path, bool> find_image(const fs::path& yaml, const std::string& image_key) {
  const fs::path directory = yaml.parent_path();
  const char* home = std::getenv("HOME");
  const fs::path stated_path = image_key.starts_with("~/") && home != nullptr
                                   ? fs::path(home) / image_key.substr(2)
                                   : directory / image_key;
  if (is_file(stated_path)) return {stated_path, true};

  const fs::path slashed = to_forward_slashes(image_key);
  const fs::path name = slashed.filename();
  const fs::path renamed = yaml.stem() += name.extension();
  std::vector<std::string> tried_paths{stated_path.string()};
  for (const fs::path& candidate : {directory / slashed, directory / name, directory / renamed}) {
    if (is_file(candidate)) return {candidate, false};
    const std::string lower = lower_case(candidate.filename().string());
    const auto case_matches =
        list_files(candidate.parent_path(), [&](const fs::path& other) { return other == lower; });
    if (case_matches.size() == 1) return {case_matches[0], false};
    if (std::find(tried_paths.begin(), tried_paths.end(), candidate.string()) == tried_paths.end())
      tried_paths.push_back(candidate.string());
  }
  const std::string stem = lower_case(yaml.stem().string());
  const auto stem_matches = list_files(directory, [&](const fs::path& other) {
    constexpr std::array image_extensions{".pgm", ".png", ".bmp",  ".pbm", ".ppm",
                                          ".pnm", ".jpg", ".jpeg", ".tif", ".tiff"};
    return other.stem() == stem && std::find(image_extensions.begin(), image_extensions.end(),
                                             other.extension()) != image_extensions.end();
  });
  if (stem_matches.size() == 1) return {stem_matches[0], false};
  throw Error("its image " + in_quotes(image_key) + " is missing; tried " +
              joined(tried_paths, ", "));
}

}  // namespace

LoadedMap load_ros_map(const fs::path& file, const MapYaml& yaml) {
  const auto [image, is_at_stated_path] = find_image(file, yaml.image);
  const std::string bytes = read_file(image, limits::max_file_bytes);
  LoadedMap map = naming(image, [&] { return parse_map_image(bytes, yaml.rules); });
  map.grid.set_frame(yaml.frame);
  map.files.push_back(image);
  map.warnings.insert(map.warnings.begin(), yaml.warnings.begin(), yaml.warnings.end());
  if (!is_at_stated_path) {
    map.warnings.insert(map.warnings.begin(), "its image " + in_quotes(yaml.image) +
                                                  " is missing; using " + image.string());
  }
  return map;
}

std::optional<MapYaml> read_yaml_of_image(const fs::path& file, const fs::path& image) {
  if (!is_file(file)) return std::nullopt;
  try {
    MapYaml yaml = parse_map_yaml(decode_text(read_file(file, limits::max_yaml_bytes)));
    if (fs::path(to_forward_slashes(yaml.image)).filename() != image.filename())
      return std::nullopt;
    return yaml;
  } catch (const Error&) {
    return std::nullopt;  // Not every YAML describes a map.
  }
}

std::optional<fs::path> find_sibling_yaml(const fs::path& image) {
  const auto yamls = list_files(image.parent_path(), [](const fs::path& name) {
    return name.extension() == ".yaml" || name.extension() == ".yml";
  });
  for (const fs::path& yaml : yamls) {
    if (yaml.stem() == image.stem()) return yaml;
  }
  for (const fs::path& yaml : yamls) {
    if (read_yaml_of_image(yaml, image)) return yaml;
  }
  return std::nullopt;
}

}  // namespace clearway
