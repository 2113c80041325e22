// The Point Cloud Library's PCD format. VIEWPOINT is the sensor pose, and is not applied to the
// points.
#include <lzf.h>

#include <format>
#include <ranges>

#include "clearway/base/limits.hpp"
#include "io/clouds/formats.hpp"
#include "io/clouds/point_records.hpp"

namespace clearway {
namespace {

/// LZF's longest back-reference encodes 264 bytes in 3.
constexpr std::size_t max_lzf_ratio = 88;
/// Must be below the 64 words that Lines::words() returns.
constexpr std::size_t max_field_count = 60;
/// Upper bound on a field's COUNT, far above that of any feature descriptor.
constexpr std::size_t max_values_per_field = 1'000'000;

struct Header {
  std::vector<std::string_view> names;
  std::vector<Scalar> types;
  std::vector<std::size_t> counts;
  std::size_t point_count = 0;
  std::string encoding;
};

Header read_header(Lines& lines) {
  Header header;
  std::vector<std::string_view> sizes;
  std::vector<std::string_view> kinds;
  std::optional<std::size_t> points;
  std::optional<std::size_t> width;
  std::size_t height = 1;
  while (header.encoding.empty()) {
    if (!lines.next()) throw Error("the cloud is truncated: its DATA line is missing");
    std::vector<std::string_view> words = lines.words();
    const std::string key = lower_case(words[0]);
    words.erase(words.begin());
    if (words.empty()) lines.fail(in_quotes(lines.line()) + " has no value");
    if (words.size() > max_field_count)
      lines.fail(std::format("the header exceeds the limit of {} fields", max_field_count));
    if (key == "fields") header.names = words;
    if (key == "size") sizes = words;
    if (key == "type") kinds = words;
    if (key == "width") width = parse_count(lines, words[0]);
    if (key == "height") height = parse_count(lines, words[0]);
    if (key == "points") points = parse_count(lines, words[0]);
    if (key == "data") header.encoding = lower_case(words[0]);
    for (std::size_t i = 0; key == "count" && i < words.size(); ++i)
      header.counts.push_back(parse_count(lines, words[i]));
  }
  const std::size_t field_count = header.names.size();
  if (header.counts.empty()) header.counts.assign(field_count, 1);
  // As in PCL, fields are floats unless the header says otherwise.
  if (sizes.empty()) sizes.assign(field_count, "4");
  if (kinds.empty()) kinds.assign(field_count, "F");
  if (sizes.size() != field_count || kinds.size() != field_count ||
      header.counts.size() != field_count)
    throw Error("SIZE, TYPE and COUNT must have one value for each entry of FIELDS");
  for (std::size_t i = 0; i < field_count; ++i) {
    const Scalar type{lower_case(kinds[i])[0], parse_count(lines, sizes[i])};
    if (!type.is_valid() || header.counts[i] > max_values_per_field)
      throw Error("the field " + in_quotes(header.names[i]) +
                  " has an invalid SIZE, TYPE or COUNT");
    header.types.push_back(type);
  }
  const double area = static_cast<double>(width.value_or(0)) * static_cast<double>(height);
  if (!points && !width) throw Error("the header has neither POINTS nor WIDTH");
  header.point_count = points.value_or(static_cast<std::size_t>(std::min(area, 1e18)));
  return header;
}

Cloud read_text(const Header& header, const std::array<std::size_t, 3>& axes, Lines& lines) {
  // Three digits and three separators. The last line may lack its line feed.
  constexpr std::size_t min_line_size = 6;
  Cloud cloud{reserve_points(header.point_count, lines.rest().size() + 1, min_line_size)};
  while (cloud.points.size() < header.point_count) {
    if (!lines.next()) throw_truncated(header.point_count);
    Point& point = cloud.points.emplace_back();
    WordReader words(lines);
    for (std::size_t field = 0; field < header.names.size(); ++field) {
      const auto axis = std::find(axes.begin(), axes.end(), field) - axes.begin();
      if (axis < 3) point[axis] = words.number();
      for (std::size_t i = axis < 3 ? 1 : 0; i < header.counts[field]; ++i) words.next();
    }
    words.finish();
  }
  // Surplus points are an error, since ignoring them would drop obstacles.
  if (lines.next())
    lines.fail(
        std::format("the file has more than the {} points of its header", header.point_count));
  return cloud;
}

std::string decompress_points(std::string_view data, std::size_t point_count,
                              std::size_t record_size) {
  constexpr Scalar size_type{'u', 4};
  if (data.size() < 8) throw_truncated(point_count);
  const auto compressed_size = static_cast<std::size_t>(size_type.read(data.data()));
  const auto uncompressed_size = static_cast<std::size_t>(size_type.read(data.data() + 4));
  if (compressed_size > data.size() - 8) throw_truncated(point_count);
  if (uncompressed_size > limits::max_file_bytes) {
    throw Error(std::format("the decompressed data exceeds the limit of {} MiB",
                            limits::max_file_bytes >> 20));
  }
  const char* mismatch_message =
      "the cloud is damaged: its compressed points do not match its header";
  if (uncompressed_size > max_lzf_ratio * compressed_size || uncompressed_size % record_size != 0 ||
      uncompressed_size / record_size != point_count)
    throw Error(mismatch_message);
  std::string bytes(uncompressed_size, '\0');
  if (uncompressed_size > 0 && lzf_decompress(data.data() + 8, compressed_size, bytes.data(),
                                              uncompressed_size) != uncompressed_size)
    throw Error(mismatch_message);
  return bytes;
}

/// Compressed data is stored field by field, and uncompressed data point by point.
Cloud read_binary(const Header& header, const std::array<std::size_t, 3>& axes,
                  std::string_view data, bool is_compressed) {
  std::vector<std::size_t> offsets{0};
  for (const auto& [type, count] : std::views::zip(header.types, header.counts))
    offsets.push_back(offsets.back() + type.size * count);
  const std::size_t record_size = offsets.back();
  const std::string uncompressed =
      is_compressed ? decompress_points(data, header.point_count, record_size) : "";
  if (is_compressed) data = uncompressed;

  Cloud cloud{reserve_points(header.point_count, data.size(), record_size)};
  std::array<const char*, 3> axis_data{};
  std::array<std::size_t, 3> strides{};
  for (int axis = 0; axis < 3 && header.point_count > 0; ++axis) {
    const std::size_t field = axes[axis];
    axis_data[axis] = data.data() + offsets[field] * (is_compressed ? header.point_count : 1);
    strides[axis] = is_compressed ? offsets[field + 1] - offsets[field] : record_size;
  }
  const auto read_all = [&](const std::array<Scalar, 3>& types) __attribute__((always_inline)) {
    for (std::size_t i = 0; i < header.point_count; ++i) {
      cloud.points.push_back({types[0].read(axis_data[0] + i * strides[0]),
                              types[1].read(axis_data[1] + i * strides[1]),
                              types[2].read(axis_data[2] + i * strides[2])});
    }
  };
  const std::array types{header.types[axes[0]], header.types[axes[1]], header.types[axes[2]]};
  // With constant types, the usual case compiles to a plain copy.
  std::ranges::all_of(types, &Scalar::is_single_float) ? read_all({}) : read_all(types);
  return cloud;
}

}  // namespace

Cloud parse_pcd(std::string_view bytes) {
  Lines lines(bytes);
  const Header header = read_header(lines);
  const std::array<std::size_t, 3> axes = find_axis_fields(header.names);
  for (const std::size_t field : axes) {
    if (header.counts[field] != 1) throw Error("the fields x, y and z must each have a COUNT of 1");
  }
  const bool is_text = header.encoding == "ascii";
  const bool is_compressed = header.encoding == "binary_compressed";
  if (!is_text && !is_compressed && header.encoding != "binary")
    lines.fail("DATA must be ascii, binary or binary_compressed, not " +
               in_quotes(header.encoding));
  Cloud cloud = is_text ? read_text(header, axes, lines)
                        : read_binary(header, axes, lines.rest(), is_compressed);
  cloud.facts = {header.types[axes[0]].is_single_float(), is_text};
  return cloud;
}

}  // namespace clearway
