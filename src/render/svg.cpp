#include <algorithm>
#include <cmath>
#include <format>
#include <ranges>

#include "clearway/base/text.hpp"
#include "clearway/io/file.hpp"
#include "render/drawing.hpp"

namespace clearway {
namespace {

std::string format_hex_colour(const Colour& colour) {
  return std::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}

std::string format_points(const std::vector<PixelPoint>& pixels) {
  std::string text;
  for (const PixelPoint& pixel : pixels) text += std::format("{:.2f},{:.2f} ", pixel[0], pixel[1]);
  return text;
}

std::string format_png_url(const std::string& bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string url = "data:image/png;base64,";
  for (std::size_t i = 0; i < bytes.size(); i += 3) {
    std::uint32_t group = 0;
    for (std::size_t k = i; k < i + 3; ++k)
      group = group << 8 | (k < bytes.size() ? static_cast<unsigned char>(bytes[k]) : 0);
    for (std::size_t k = 0; k < 4; ++k)
      url += i + k <= bytes.size() ? digits[(group >> (18 - 6 * k)) & 63] : '=';
  }
  return url;
}

/// Path data in whole pixels, with relative coordinates, which is several times shorter.
std::string format_path_data(const std::vector<std::vector<PixelPoint>>& lines) {
  std::string data = "M0 0";
  PixelPoint last{};
  for (const std::vector<PixelPoint>& line : lines) {
    for (const auto& [index, exact] : std::views::enumerate(line)) {
      const PixelPoint pixel{std::round(exact[0]), std::round(exact[1])};
      if (index > 0 && pixel == last) continue;
      data += index == 0 ? "m" : "";
      for (int axis = 0; axis < 2; ++axis) {
        const std::int64_t step = std::llround(pixel[axis] - last[axis]);
        data += std::format("{}{}", step < 0 || data.back() == 'm' ? "" : " ", step);
      }
      last = pixel;
      // A line within one pixel is drawn as a dot.
      const auto is_at_pixel = [&](const PixelPoint& other) {
        return std::round(other[0]) == pixel[0] && std::round(other[1]) == pixel[1];
      };
      if (index == 0 && std::ranges::all_of(line, is_at_pixel)) data += "h0";
    }
  }
  return data;
}

std::string format_loop_attributes(double period) {
  return std::format(R"(dur="{:.2f}s" repeatCount="indefinite")", period);
}

std::string format_discrete_animation(std::string_view attribute, const std::string& times,
                                      const std::string& values, double period) {
  return std::format(
      R"(<animate attributeName="{}" calcMode="discrete" keyTimes="{}" values="{}" {}/>)",
      attribute, times, values, format_loop_attributes(period));
}

/// Uses SMIL, which also plays when a browser embeds the SVG as an image.
std::string format_animated_shape(const Drawing::AnimatedShape& shape, std::size_t shape_index,
                                  double period) {
  using Frame = Drawing::AnimatedShape::Frame;
  const Frame& first = shape.frames.front();
  const Frame& last = shape.frames.back();
  std::vector<Frame> frames{{0, first.position, first.rotation}};
  frames.insert(frames.end(), shape.frames.begin(), shape.frames.end());
  frames.push_back({1, last.position, last.rotation});
  std::vector<std::string> times;
  std::vector<std::string> positions;
  std::vector<std::string> rotations;
  for (const Frame& frame : frames) {
    times.push_back(std::format("{:.4f}", frame.time));
    positions.push_back(std::format("{:.1f} {:.1f}", frame.position[0], frame.position[1]));
    rotations.push_back(std::format("{:.1f}", frame.rotation));
  }
  const std::string loop_attributes = format_loop_attributes(period);
  const auto transform = [&](const char* type, const std::vector<std::string>& values) {
    return std::format(
        R"(<animateTransform attributeName="transform" type="{}" keyTimes="{}" values="{}" {}/>)",
        type, joined(times, ";"), joined(values, ";"), loop_attributes);
  };
  const bool has_rotation =
      std::ranges::any_of(frames, [](const Frame& frame) { return frame.rotation != 0; });
  return std::format(
      R"(<clipPath id="clip{14}"><rect x="{0:.0f}" y="{1:.0f}" width="{2:.0f}" height="{3:.0f}"/>)"
      R"svg(</clipPath><g clip-path="url(#clip{14})">)svg"
      R"svg(<g transform="translate({4})" opacity="{5}"><title>{6}</title>{7})svg"
      R"(<animate attributeName="opacity" calcMode="discrete" keyTimes="0;{8:.4f};{9:.4f}" values="0;1;0" {10}/>)"
      R"(<polygon points="{11}" fill="{12}" fill-opacity="{15}" stroke="#fff">{13}</polygon></g></g>)",
      shape.corner[0], shape.corner[1], shape.size[0], shape.size[1], positions.front(),
      first.time == 0 ? 1 : 0, escape_markup(shape.name), transform("translate", positions),
      first.time, last.time, loop_attributes, format_points(shape.outline),
      format_hex_colour(shape.colour), has_rotation ? transform("rotate", rotations) : "",
      shape_index, shape.opacity);
}

/// An unclosed image element.
template <typename Image>
std::string format_image_tag(const Image& image) {
  return std::format(
      R"(<image x="{:.0f}" y="{:.0f}" width="{:.0f}" height="{:.0f}" preserveAspectRatio="none" )"
      R"(style="image-rendering:pixelated" xlink:href="{}")",
      image.corner[0], image.corner[1], image.size[0], image.size[1],
      format_png_url(to_png(image.bitmap)));
}

struct ElementFormatter {
  double period;

  std::string operator()(const Drawing::Image& image) const {
    return format_image_tag(image) + "/>";
  }
  std::string operator()(const Drawing::Overlay& overlay) const {
    return std::format(R"({} visibility="{}">{}</image>)", format_image_tag(overlay),
                       overlay.end < 1 ? "hidden" : "visible",
                       format_discrete_animation(
                           "visibility", std::format("0;{:.4f};{:.4f}", overlay.begin, overlay.end),
                           "hidden;visible;hidden", period));
  }
  std::string operator()(const Drawing::AnimatedPath& path) const {
    std::vector<std::string> times;
    std::vector<std::string> values;
    for (const auto& [time, lines] : path.frames) {
      std::string data = format_path_data(lines);
      if (!values.empty() && data == values.back()) continue;
      times.push_back(std::format("{:.4f}", time));
      values.push_back(std::move(data));
    }
    const std::string colour = format_hex_colour(path.colour);
    const std::string paint =
        path.width > 0
            ? std::format(R"(fill="none" stroke="{}" stroke-width="{}")", colour, path.width)
            : std::format(R"(fill="{}" fill-opacity="0.14")", colour);
    return std::format(
        R"(<clipPath id="{4}-clip"><rect x="{0}" y="{1}" width="{2}" height="{3}"/></clipPath>)"
        R"svg(<path class="{4}" clip-path="url(#{4}-clip)" {5} d="{6}">{7}</path>)svg",
        path.corner[0], path.corner[1], path.size[0], path.size[1], path.name, paint, values.back(),
        format_discrete_animation("d", joined(times, ";"), joined(values, ";"), period));
  }
  std::string operator()(const Drawing::Line& line) const {
    return std::format(R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="{}"/>)",
                       format_points(line.points), format_hex_colour(line.colour), line.width);
  }
  std::string operator()(const Drawing::Text& text) const {
    const char* anchor = text.align == 0 ? "start" : text.align == 1 ? "end" : "middle";
    return std::format(
        R"(<text x="{:.1f}" y="{:.1f}" font-size="{:.1f}" fill="{}" text-anchor="{}">{}</text>)",
        text.anchor[0], text.anchor[1], text.size, format_hex_colour(text.colour), anchor,
        escape_markup(text.text));
  }
};

}  // namespace

std::string to_svg(const Drawing& drawing) {
  std::string svg = std::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" )"
      R"(width="{0}" height="{1}" viewBox="0 0 {0} {1}" font-family="DejaVu Sans, Verdana, sans-serif" )"
      R"(stroke-linecap="round" stroke-linejoin="round"><rect width="{0}" height="{1}" fill="#fff"/>)",
      drawing.width, drawing.height);
  for (const auto& shape : drawing.shapes)
    svg.append("\n").append(std::visit(ElementFormatter{drawing.period}, shape));
  for (const auto& [index, shape] : std::views::enumerate(drawing.animated_shapes))
    svg.append("\n").append(format_animated_shape(shape, index, drawing.period));
  return svg + "\n</svg>\n";
}

std::string to_data_url(const Bitmap& bitmap) { return format_png_url(to_png(bitmap)); }

std::string escape_markup(std::string_view text) {
  // XML must be valid UTF-8, but a file name need not be.
  const std::string valid_utf8 = convert_to_utf8(text);
  std::string escaped;
  for (const char character : valid_utf8) {
    if (std::string_view("&<>\"'").find(character) != std::string_view::npos) {
      escaped += std::format("&#{};", static_cast<int>(character));
    } else {
      escaped += static_cast<unsigned char>(character) < ' ' ? ' ' : character;
    }
  }
  return escaped;
}

}  // namespace clearway
