#include "clearway/io/file.hpp"
#include "clearway/io/path_file.hpp"
#include "clearway/io/records.hpp"
#include "io/tables/csv.hpp"

namespace clearway {
namespace {

std::string format_csv_rows(const Path& path, int dims, const std::string& prefix) {
  std::string text;
  for (const Point& point : path) {
    text += prefix;
    for (int axis = 0; axis < dims; ++axis) {
      text += format_csv_number(point[axis]);
      text += axis + 1 < dims ? ',' : '\n';
    }
  }
  return text;
}

std::string format_csv_rows(std::span<const Pose> poses, const std::string& prefix) {
  std::string text;
  for (const Pose& pose : poses) {
    text += prefix;
    for (const double number : {pose.position[0], pose.position[1], pose.yaw})
      text += format_csv_number(number) + ',';
    text += std::to_string(pose.direction) + '\n';
  }
  return text;
}

Record make_path_record(std::span<const Pose> poses) {
  return {{"path", to_value(corners(positions(poses)), 2)}, {"poses", poses_value(poses, 2)}};
}

Record make_path_record(const Path& path, int dims) { return {{"path", to_value(path, dims)}}; }

/// Writes JSON Lines, or CSV with the header `columns`. `arguments` are forwarded to the formatter
/// of each item.
template <typename Item, typename... Arguments>
void save_items_by_query(const std::filesystem::path& file, const std::vector<Item>& items,
                         const std::string& columns, Arguments... arguments) {
  const bool is_json_output = extension_of(file).starts_with(".json");
  std::string text = is_json_output ? "" : "query," + columns;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (is_json_output) {
      Record record = make_path_record(items[i], arguments...);
      record.insert(record.begin(), {"query", i});
      text += to_json(record) + "\n";
    } else {
      text += format_csv_rows(items[i], arguments..., std::to_string(i) + ",");
    }
  }
  write_file(file, text);
}

const char* get_path_header(int dims) { return dims == 3 ? "x,y,z\n" : "x,y\n"; }
constexpr const char* pose_header = "x,y,yaw,direction\n";

}  // namespace

std::string path_csv(const Path& path, int dims) {
  return get_path_header(dims) + format_csv_rows(path, dims, "");
}

std::string poses_csv(std::span<const Pose> poses) {
  return pose_header + format_csv_rows(poses, "");
}

void save_path(const std::filesystem::path& file, const Path& path, int dims) {
  write_file(file, extension_of(file) == ".json" ? to_json(make_path_record(path, dims)) + "\n"
                                                 : path_csv(path, dims));
}

void save_paths(const std::filesystem::path& file, const std::vector<Path>& paths, int dims) {
  save_items_by_query(file, paths, get_path_header(dims), dims);
}

void save_poses(const std::filesystem::path& file, std::span<const Pose> poses) {
  write_file(file, extension_of(file) == ".json" ? to_json(make_path_record(poses)) + "\n"
                                                 : poses_csv(poses));
}

void save_numbered_poses(const std::filesystem::path& file,
                         const std::vector<std::vector<Pose>>& poses_by_query) {
  save_items_by_query(file, poses_by_query, pose_header);
}

}  // namespace clearway
