// The ASPRS LAS format, versions 1.0 to 1.5, with point formats 0 to 10.

#include <format>

#include "io/clouds/formats.hpp"
#include "io/clouds/las_units.hpp"
#include "io/clouds/point_records.hpp"

namespace clearway {
namespace {

/// Minimum point record size in bytes, indexed by point format. A file may add extra bytes.
constexpr std::array<std::size_t, 11> min_record_sizes{20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};
constexpr std::size_t first_extended_format = 6;
constexpr int ground_class = 2;
constexpr int road_surface_class = 11;
constexpr int ignored_ground_class = 20;
constexpr int low_noise_class = 7;
/// Only in the extended formats.
constexpr int high_noise_class = 18;

struct LasHeader {
  std::size_t minor_version = 0;
  std::size_t format = 0;
  std::size_t record_size = 0;
  std::size_t point_count = 0;
  std::size_t point_data_offset = 0;
  Point scale{};
  Point offset{};
};

double read_number(std::string_view bytes, std::size_t byte_offset, const Scalar& type) {
  if (byte_offset > bytes.size() || type.size > bytes.size() - byte_offset)
    throw Error("the cloud is truncated within its LAS header");
  return type.read(bytes.data() + byte_offset);
}

std::size_t read_unsigned(std::string_view bytes, std::size_t byte_offset, std::size_t size) {
  constexpr double max_value = 1e18;
  return static_cast<std::size_t>(
      std::min(read_number(bytes, byte_offset, {'u', size}), max_value));
}

LasHeader read_las_header(std::string_view bytes) {
  const std::size_t major = read_unsigned(bytes, 24, 1);
  const std::size_t minor = read_unsigned(bytes, 25, 1);
  LasHeader header{.minor_version = minor,
                   .format = read_unsigned(bytes, 104, 1),
                   .record_size = read_unsigned(bytes, 105, 2),
                   .point_count = read_unsigned(bytes, 107, 4),
                   .point_data_offset = read_unsigned(bytes, 96, 4)};
  // LASzip marks its files with the format's highest bit.
  if (header.format >= 128) {
    throw Error(
        "the file is LAZ (compressed LAS); decompress it with 'laspy decompress FILE' (from pip "
        "install "
        "'laspy[lazrs,cli]') or with 'pdal translate FILE out.las'");
  }
  if (major != 1 || minor > 5)
    throw Error(std::format("the version is LAS {}.{}, but must be 1.0 to 1.5", major, minor));
  if (header.format >= min_record_sizes.size())
    throw Error(std::format("the LAS point format is {}, but must be in [0, 10]", header.format));
  if (header.record_size < min_record_sizes[header.format]) {
    throw Error(
        std::format("the LAS record size is {}, but must be at least {} for point format {}",
                    header.record_size, min_record_sizes[header.format], header.format));
  }
  // The legacy 32-bit point count may be 0 from LAS 1.4 on.
  if (minor >= 4 && header.point_count == 0) header.point_count = read_unsigned(bytes, 247, 8);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    header.scale[axis] = read_number(bytes, 131 + 8 * axis, {'f', 8});
    header.offset[axis] = read_number(bytes, 155 + 8 * axis, {'f', 8});
    if (header.scale[axis] == 0 || !std::isfinite(header.scale[axis] + header.offset[axis]))
      throw Error(
          std::format("the LAS {} scale is {} and its offset {}, but both must be finite and the "
                      "scale non-zero",
                      "xyz"[axis], header.scale[axis], header.offset[axis]));
  }
  constexpr std::size_t min_header_size = 227;
  if (header.point_data_offset < min_header_size)
    throw Error(std::format("the LAS point data offset is {}, but must be at least {}",
                            header.point_data_offset, min_header_size));
  if (header.point_data_offset > bytes.size()) throw_truncated(header.point_count);
  return header;
}

/// Searches the variable-length records, then the extended ones, which override them.
CrsRecords find_crs_records(std::string_view bytes, const LasHeader& header) {
  constexpr std::size_t wkt_bit = 0x10;
  CrsRecords records{.prefers_wkt = (read_unsigned(bytes, 6, 2) & wkt_bit) != 0};
  // The two kinds differ in the size of their length field. Returns false if `rest` is too short.
  const auto read_record = [&](std::string_view& remaining, std::size_t length_size) {
    const std::size_t header_size = 52 + length_size;
    if (remaining.size() < header_size) return false;
    const std::size_t length = read_unsigned(remaining, 20, length_size);
    const std::string_view content = remaining.substr(header_size, length);
    if (remaining.substr(2).starts_with("LASF_Projection") ||
        remaining.substr(2).starts_with("liblas")) {
      const std::size_t record_id = read_unsigned(remaining, 18, 2);
      if (record_id == 34735) records.geo_keys = content;
      if (record_id == 34736) records.geo_doubles = content;
      if (record_id == 2112) records.wkt = content;
    }
    remaining.remove_prefix(header_size + content.size());
    return content.size() == length;
  };
  std::string_view remaining = bytes.substr(0, header.point_data_offset);
  remaining.remove_prefix(std::min(read_unsigned(bytes, 94, 2), remaining.size()));
  while (read_record(remaining, 2)) {
  }
  if (header.minor_version < 4) return records;
  remaining = bytes.substr(std::min(read_unsigned(bytes, 235, 8), bytes.size()));
  for (std::size_t count = read_unsigned(bytes, 243, 4); count > 0; --count) {
    if (!read_record(remaining, 8))
      throw Error("the cloud is truncated within its extended records, which may state its unit");
  }
  return records;
}

}  // namespace

bool is_las(std::string_view bytes) { return bytes.starts_with("LASF"); }

Cloud parse_las(std::string_view bytes, int reader_version) {
  const LasHeader header = read_las_header(bytes);
  const std::string_view data = bytes.substr(header.point_data_offset);
  Cloud cloud{reserve_points(header.point_count, data.size(), header.record_size)};
  cloud.facts.may_be_floats = false;
  const LinearUnits units =
      reader_version == 1 ? LinearUnits{} : read_linear_units(find_crs_records(bytes, header));
  const Point unit_lengths{units.horizontal, units.horizontal, units.vertical};
  const auto is_ground_class = [&](int classification) {
    return classification == ground_class ||
           (reader_version > 1 &&
            (classification == road_surface_class || classification == ignored_ground_class));
  };
  std::vector<bool>& is_ground = cloud.facts.is_ground;
  const bool is_extended = header.format >= first_extended_format;
  std::size_t noise_count = 0;
  for (std::size_t i = 0; i < header.point_count; ++i) {
    const char* record = data.data() + i * header.record_size;
    const auto flags = static_cast<unsigned char>(record[15]);
    const int classification = is_extended ? static_cast<unsigned char>(record[16]) : flags & 0x1F;
    const bool is_withheld = (flags & (is_extended ? 0x04 : 0x80)) != 0;
    const bool is_noise = is_withheld || classification == low_noise_class ||
                          (is_extended && classification == high_noise_class);
    // An excluded point becomes NaN, which preserves the indices of the others.
    Point& point = cloud.points.emplace_back(Point{NAN, NAN, NAN});
    for (std::size_t axis = 0; axis < 3 && !is_noise; ++axis)
      point[axis] =
          unit_lengths[axis] *
          (Scalar{'i', 4}.read(record + 4 * axis) * header.scale[axis] + header.offset[axis]);
    is_ground.push_back(!is_noise && is_ground_class(classification));
    noise_count += is_noise ? 1 : 0;
  }
  if (std::find(is_ground.begin(), is_ground.end(), true) == is_ground.end()) is_ground.clear();
  if (noise_count > 0) {
    cloud.warnings.push_back(
        std::format("{} points are marked as noise or withheld, and are ignored", noise_count));
  }
  if (units.horizontal != 1 || units.vertical != 1) {
    cloud.warnings.push_back(std::format(
        "the coordinates are converted to metres from units of {:.7g} m (x, y) and {:.7g} m (z); "
        "give positions in metres",
        units.horizontal, units.vertical));
  }
  return cloud;
}

}  // namespace clearway
