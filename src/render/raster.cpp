#include <png.h>

// Static, so that it cannot clash with a copy in the user's program.
#define STBTT_STATIC
#define STB_TRUETYPE_IMPLEMENTATION
#include <stb_truetype.h>

#include <map>

#include "clearway/base/error.hpp"
#include "clearway/geometry/box.hpp"
#include "clearway/geometry/path.hpp"
#include "render/drawing.hpp"

namespace clearway {
namespace embedded {
std::string_view font(std::string_view name);
}  // namespace embedded

namespace {

std::vector<int> decode_utf8(std::string_view text) {
  std::vector<int> points;
  for (const char character : text) {
    const int byte = static_cast<unsigned char>(character);
    if ((byte & 0xC0) == 0x80 && !points.empty() && points.back() < 0x8000) {
      points.back() = points.back() << 6 | (byte & 0x3F);
    } else {
      points.push_back(byte < 0x80 ? byte
                                   : byte & (byte < 0xE0   ? 0x1F
                                             : byte < 0xF0 ? 0x0F
                                                           : 0x07));
    }
  }
  return points;
}

class Font {
 public:
  explicit Font(double size) {
    stbtt_InitFont(
        &info_, reinterpret_cast<const unsigned char*>(embedded::font("DejaVuSans.ttf").data()), 0);
    scale_ = stbtt_ScaleForMappingEmToPixels(&info_, static_cast<float>(size));
  }

  [[nodiscard]] double advance(int character) const {
    int units = 0;
    stbtt_GetCodepointHMetrics(&info_, character, &units, nullptr);
    return units * static_cast<double>(scale_);
  }

  /// Calls on_coverage(x, y, fraction) for each pixel of a glyph whose baseline starts at `cursor`.
  template <typename Callback>
  void draw(int character, const PixelPoint& cursor, Callback on_coverage) const {
    int width = 0;
    int height = 0;
    int left = 0;
    int top = 0;
    const double integer_x = std::floor(cursor[0]);
    unsigned char* glyph = stbtt_GetCodepointBitmapSubpixel(
        &info_, scale_, scale_, static_cast<float>(cursor[0] - integer_x), 0, character, &width,
        &height, &left, &top);
    for (int i = 0; glyph != nullptr && i < width * height; ++i) {
      on_coverage(static_cast<int>(integer_x) + left + i % width,
                  static_cast<int>(cursor[1]) + top + i / width, glyph[i] / 255.0);
    }
    stbtt_FreeBitmap(glyph, nullptr);
  }

 private:
  stbtt_fontinfo info_{};
  float scale_;
};

class Painter {
 public:
  explicit Painter(Bitmap& bitmap) : bitmap_(bitmap) {}

  void operator()(const Drawing::Image& image) const {
    for_each_pixel(image, [&](int x, int y, std::size_t source) {
      blend(x, y, image.bitmap.pixels[source], 1);
    });
  }

  void operator()(const Drawing::Overlay& overlay) const {
    if (overlay.end < 1) return;
    for_each_pixel(overlay, [&](int x, int y, std::size_t source) {
      if (const int index = overlay.bitmap.indices[source]; index > 0)
        blend(x, y, overlay.bitmap.palette[index - 1], 1);
    });
  }

  void operator()(const Drawing::AnimatedPath& /*path*/) const {}

  /// Accumulates the coverage of all segments first, so that joins are not blended twice.
  void operator()(const Drawing::Line& line) const {
    std::map<std::pair<int, int>, double> coverage;
    const double radius = line.width / 2 + 0.5;
    const auto clamp_to_canvas = [&](const PixelPoint& point) {
      return Point{std::clamp<double>(point[0], -bitmap_.width, 2 * bitmap_.width),
                   std::clamp<double>(point[1], -bitmap_.height, 2 * bitmap_.height), 0};
    };
    Path path;
    for (const PixelPoint& point : line.points) path.push_back(clamp_to_canvas(point));
    path = subdivide(path, 8);
    for (std::size_t i = 0; i < path.size(); ++i) {
      const Point& a = path[i > 0 ? i - 1 : 0];
      const Point& b = path[i];
      const auto pixel_at = [](double x, double y) {
        return Cell{static_cast<int>(x), static_cast<int>(y), 0};
      };
      Box{pixel_at(std::min(a[0], b[0]) - radius, std::min(a[1], b[1]) - radius),
          pixel_at(std::max(a[0], b[0]) + radius, std::max(a[1], b[1]) + radius)}
          .for_each([&](const Cell& pixel) {
            const Point centre{pixel[0] + 0.5, pixel[1] + 0.5, 0};
            const double coverage_fraction =
                radius - distance(centre, nearest_on_segment(centre, a, b));
            if (coverage_fraction <= 0) return;
            double& max_coverage = coverage[{pixel[0], pixel[1]}];
            max_coverage = std::max(max_coverage, coverage_fraction);
          });
    }
    for (const auto& [pixel, coverage_fraction] : coverage)
      blend(pixel.first, pixel.second, line.colour, coverage_fraction);
  }

  void operator()(const Drawing::Text& text) const {
    const Font font(text.size);
    PixelPoint cursor{text.anchor[0] - text.align * measure_text_width(text.text, text.size),
                      text.anchor[1]};
    for (const int character : decode_utf8(text.text)) {
      font.draw(character, cursor, [&](int x, int y, double coverage_fraction) {
        blend(x, y, text.colour, coverage_fraction);
      });
      cursor[0] += font.advance(character);
    }
  }

 private:
  /// Visits each pixel that `image` covers, with the index of its bitmap's pixel there.
  template <typename Image, typename Visit>
  static void for_each_pixel(const Image& image, Visit visit) {
    const auto& source = image.bitmap;
    for (int y = 0; y < static_cast<int>(image.size[1]); ++y) {
      for (int x = 0; x < static_cast<int>(image.size[0]); ++x) {
        const auto column = static_cast<std::size_t>((x + 0.5) * source.width / image.size[0]);
        const auto row = static_cast<std::size_t>((y + 0.5) * source.height / image.size[1]);
        visit(static_cast<int>(image.corner[0]) + x, static_cast<int>(image.corner[1]) + y,
              row * source.width + column);
      }
    }
  }

  void blend(int x, int y, const Colour& colour, double coverage_fraction) const {
    if (x < 0 || y < 0 || x >= bitmap_.width || y >= bitmap_.height) return;
    Colour& pixel = bitmap_.pixels[static_cast<std::size_t>(y) * bitmap_.width + x];
    pixel = coverage_fraction >= 1 ? colour : mix(pixel, colour, coverage_fraction);
  }

  Bitmap& bitmap_;
};

std::string encode_png_image(png_image image, const void* pixels, const void* colour_map) {
  image.version = PNG_IMAGE_VERSION;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels, 0, colour_map) == 0)
    throw Error(std::string("cannot encode the PNG: ") + image.message);
  bytes.resize(size);
  return bytes;
}

}  // namespace

double measure_text_width(const std::string& text, double size) {
  const Font font(size);
  double width = 0;
  for (const int character : decode_utf8(text)) width += font.advance(character);
  return width;
}

std::string to_png(const Bitmap& bitmap, bool fast_compression) {
  png_image image{};
  image.width = bitmap.width;
  image.height = bitmap.height;
  image.format = PNG_FORMAT_RGB;
  image.flags = fast_compression ? PNG_IMAGE_FLAG_FAST : 0;
  return encode_png_image(image, bitmap.pixels.data(), nullptr);
}

std::string to_png(const IndexedBitmap& bitmap) {
  std::vector<std::array<std::uint8_t, 4>> colour_map(1);
  for (const auto& [red, green, blue] : bitmap.palette)
    colour_map.push_back({red, green, blue, 255});
  png_image image{};
  image.width = bitmap.width;
  image.height = bitmap.height;
  image.format = PNG_FORMAT_RGBA_COLORMAP;
  image.colormap_entries = colour_map.size();
  return encode_png_image(image, bitmap.indices.data(), colour_map.data());
}

std::string to_png(const Drawing& drawing) {
  Bitmap bitmap{drawing.width, drawing.height, {}};
  bitmap.pixels.assign(static_cast<std::size_t>(drawing.width) * drawing.height, {255, 255, 255});
  for (const auto& shape : drawing.shapes) std::visit(Painter(bitmap), shape);
  return to_png(bitmap);
}

}  // namespace clearway
