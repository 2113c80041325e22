// The Stanford polygon format. Vertices, faces and triangle strips are read.
#include <format>
#include <map>

#include "clearway/base/limits.hpp"
#include "io/clouds/formats.hpp"
#include "io/clouds/point_records.hpp"

namespace clearway {
namespace {

struct Property {
  Scalar type;
  /// The type of the length prefix, if the property is a list.
  std::optional<Scalar> length{};
};

struct Element {
  std::string name;
  std::size_t count = 0;
  std::vector<std::string_view> names{};
  std::vector<Property> properties{};
};

struct PlyHeader {
  std::string format;
  std::vector<Element> elements;
};

Scalar parse_scalar_type(const Lines& lines, std::string_view word, const PlyHeader& header) {
  static const std::map<std::string, Scalar> types{
      {"char", {'i', 1}},    {"int8", {'i', 1}},   {"uchar", {'u', 1}},  {"uint8", {'u', 1}},
      {"short", {'i', 2}},   {"int16", {'i', 2}},  {"ushort", {'u', 2}}, {"uint16", {'u', 2}},
      {"int", {'i', 4}},     {"int32", {'i', 4}},  {"uint", {'u', 4}},   {"uint32", {'u', 4}},
      {"int64", {'i', 8}},   {"uint64", {'u', 8}}, {"float", {'f', 4}},  {"float32", {'f', 4}},
      {"float64", {'f', 8}}, {"double", {'f', 8}}};
  const auto found = types.find(lower_case(word));
  if (found == types.end()) lines.fail(in_quotes(word) + " is not a PLY property type");
  return {found->second.kind, found->second.size, header.format == "binary_big_endian"};
}

PlyHeader read_ply_header(Lines& lines) {
  PlyHeader header;
  while (true) {
    if (!lines.next()) throw Error("the cloud is truncated: its end_header line is missing");
    const std::vector<std::string_view> words = lines.words();
    const std::string key = lower_case(words[0]);
    if (key == "end_header") break;
    if (key == "ply" || key == "comment" || key == "obj_info") continue;
    const bool is_list = words.size() == 5 && lower_case(words[1]) == "list";
    if (key == "format" && words.size() > 1 && header.elements.empty()) {
      header.format = lower_case(words[1]);
    } else if (key == "element" && words.size() == 3) {
      header.elements.push_back({lower_case(words[1]), parse_count(lines, words[2])});
    } else if (key == "property" && (words.size() == 3 || is_list) && !header.elements.empty()) {
      Property property{parse_scalar_type(lines, words[words.size() - 2], header)};
      if (is_list) property.length = parse_scalar_type(lines, words[2], header);
      header.elements.back().names.push_back(words.back());
      header.elements.back().properties.push_back(property);
    } else {
      lines.fail(in_quotes(lines.line()) + " does not belong in a PLY header");
    }
  }
  if (header.format != "ascii" && header.format != "binary_little_endian" &&
      header.format != "binary_big_endian") {
    throw Error("the PLY format must be ascii, binary_little_endian or binary_big_endian, not " +
                in_quotes(header.format));
  }
  return header;
}

constexpr auto no_property = static_cast<std::size_t>(-1);

/// Reads records sequentially, as text or binary.
class RecordReader {
 public:
  RecordReader(Lines& lines, bool is_text, std::size_t vertex_count)
      : lines_(lines), data_(lines.rest()), is_text_(is_text), vertex_count_(vertex_count) {}

  /// Returns the values of the properties at `axes`, and stores those of `list_property` in list().
  /// Others are skipped.
  Point next(const Element& element,
             const std::array<std::size_t, 3>& axes = {no_property, no_property, no_property},
             std::size_t list_property = no_property) {
    if (is_text_ && !lines_.next()) throw_truncated(vertex_count_);
    WordReader words(lines_);
    const auto number = [&](const Scalar& type) {
      return is_text_ ? words.number() : type.read(read_bytes(type.size));
    };
    Point point{};
    for (std::size_t i = 0; i < element.properties.size(); ++i) {
      const Property& property = element.properties[i];
      if (const auto axis = std::find(axes.begin(), axes.end(), i) - axes.begin(); axis < 3) {
        point[axis] = number(property.type);
        continue;
      }
      const double length = property.length ? number(*property.length) : 1;
      if (!(length >= 0 && length < 0x1p32))
        throw Error(std::format("a PLY list has length {}, but it must be in [0, 2^32)", length));
      const auto count = static_cast<std::size_t>(length);
      if (i == list_property) {
        list_.clear();
        while (list_.size() < count) list_.push_back(number(property.type));
        continue;
      }
      for (std::size_t skipped = 0; is_text_ && skipped < count; ++skipped) words.next();
      if (!is_text_) read_bytes(count * property.type.size);
    }
    if (is_text_) words.finish();
    return point;
  }

  [[nodiscard]] const std::vector<double>& list() const { return list_; }

 private:
  const char* read_bytes(std::size_t bytes) {
    if (bytes > data_.size()) throw_truncated(vertex_count_);
    const char* first = data_.data();
    data_.remove_prefix(bytes);
    return first;
  }

  Lines& lines_;
  std::string_view data_;
  bool is_text_;
  std::size_t vertex_count_;
  std::vector<double> list_;
};

bool has_faces(const Element& element) {
  return element.count > 0 && (element.name == "face" || element.name == "tristrips");
}

/// Polygons in the file's order. They are triangulated once the vertices are known.
struct Polygons {
  std::vector<std::uint32_t> indices;
  std::vector<std::uint32_t> sizes;
};

std::size_t find_index_property(const Element& element) {
  for (std::size_t i = 0; i < element.names.size(); ++i) {
    if (element.properties[i].length && lower_case(element.names[i]).starts_with("vertex_ind"))
      return i;
  }
  throw Error(std::format("its {} element has no list named vertex_indices", element.name));
}

void read_polygons(RecordReader& records, const Element& element, std::size_t vertex_count,
                   Polygons& polygons) {
  const std::size_t index_property = find_index_property(element);
  for (std::size_t number = 1; number <= element.count; ++number) {
    const auto add_polygon = [&](std::span<const double> indices) {
      if (indices.size() > limits::max_polygon_vertices) {
        throw Error(std::format("face {} exceeds the limit of {} vertices", number,
                                limits::max_polygon_vertices));
      }
      for (const double index : indices) {
        if (!(index >= 0 && index < static_cast<double>(vertex_count))) {
          throw Error(std::format("face {} refers to vertex {}, but there are {} vertices", number,
                                  index, vertex_count));
        }
        polygons.indices.push_back(static_cast<std::uint32_t>(index));
      }
      polygons.sizes.push_back(static_cast<std::uint32_t>(indices.size()));
    };
    records.next(element, {no_property, no_property, no_property}, index_property);
    const std::span<const double> list = records.list();
    if (element.name == "face") {
      add_polygon(list);
      continue;
    }
    // An index of -1 starts another strip.
    for (std::size_t i = 0; i + 3 <= list.size(); ++i) {
      if (!std::ranges::contains(list.subspan(i, 3), -1.0)) add_polygon(list.subspan(i, 3));
    }
  }
}

}  // namespace

Cloud parse_ply(std::string_view bytes, int reader_version) {
  Lines lines(bytes);
  const PlyHeader header = read_ply_header(lines);
  const auto vertices = std::ranges::find(header.elements, "vertex", &Element::name);
  if (vertices == header.elements.end()) throw Error("the PLY header has no vertex element");
  const std::array<std::size_t, 3> axes = find_axis_fields(vertices->names);
  for (const std::size_t axis : axes) {
    if (vertices->properties[axis].length) throw Error("the fields x, y and z must not be lists");
  }

  // Each coordinate takes at least one byte.
  Cloud cloud{reserve_points(vertices->count, lines.rest().size(), 3)};
  const bool is_text = header.format == "ascii";
  cloud.facts = {vertices->properties[axes[0]].type.is_single_float(), is_text};
  RecordReader records(lines, is_text, vertices->count);
  const auto is_mesh_element = [&](const Element& element) {
    return reader_version > 1 && has_faces(element);
  };
  Polygons polygons;
  auto element = header.elements.begin();
  for (; element <= vertices || std::any_of(element, header.elements.end(), is_mesh_element);
       ++element) {
    if (element == vertices) {
      while (cloud.points.size() < vertices->count)
        cloud.points.push_back(records.next(*vertices, axes));
    } else if (is_mesh_element(*element)) {
      read_polygons(records, *element, vertices->count, polygons);
    } else {
      for (std::size_t i = 0; i < element->count && !element->properties.empty(); ++i)
        records.next(*element);
    }
  }
  const auto has_records = [](const Element& other) { return other.count > 0; };
  if (is_text && std::none_of(element, header.elements.end(), has_records) && lines.next()) {
    lines.fail(std::format("the file has more than the {} points{} of its header", vertices->count,
                           polygons.sizes.empty() ? "" : " and the faces"));
  }
  std::span<const std::uint32_t> indices = polygons.indices;
  for (const std::uint32_t size : polygons.sizes) {
    triangulate_polygon(indices.first(size), cloud.points, cloud.faces);
    indices = indices.subspan(size);
  }
  return cloud;
}

}  // namespace clearway
