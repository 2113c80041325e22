#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <variant>
#include <vector>

namespace clearway {

using Colour = std::array<std::uint8_t, 3>;
/// In pixels from the top left.
using PixelPoint = std::array<double, 2>;

Colour mix(const Colour& from, const Colour& to, double fraction);

struct Bitmap {
  int width = 0;
  int height = 0;
  std::vector<Colour> pixels;
};

/// Index 0 is transparent, and index i has the colour palette[i - 1].
struct IndexedBitmap {
  int width = 0;
  int height = 0;
  std::vector<Colour> palette;
  std::vector<std::uint8_t> indices;
};

/// A list of shapes in drawing order, rendered as PNG or SVG.
struct Drawing {
  struct Image {
    PixelPoint corner;
    PixelPoint size;
    Bitmap bitmap;
  };
  /// With round ends and joins; a single point makes a dot.
  struct Line {
    std::vector<PixelPoint> points;
    Colour colour;
    double width;
  };
  struct Text {
    /// On the baseline. `align` is 0 for its left end, 0.5 for its middle and 1 for its right end.
    PixelPoint anchor;
    std::string text;
    double size;
    Colour colour;
    double align = 0;
  };

  /// An image that is visible from `begin` to `end`, in [0, 1] of the period. A PNG shows those
  /// that end at 1.
  struct Overlay {
    PixelPoint corner;
    PixelPoint size;
    IndexedBitmap bitmap;
    double begin;
    double end;
  };
  /// Polylines that are replaced in each frame of an SVG, and omitted from a PNG.
  struct AnimatedPath {
    struct Frame {
      /// In [0, 1] of the period. The first is 0.
      double time;
      std::vector<std::vector<PixelPoint>> lines{};
    };
    /// The element's class, which must be unique.
    std::string name;
    Colour colour;
    /// With 0, the lines are filled translucently instead.
    double width;
    std::vector<Frame> frames{};
    /// The rectangle to which it is clipped.
    PixelPoint corner{};
    PixelPoint size{};
  };

  /// A filled polygon that is animated above all other shapes in an SVG, and omitted from a PNG.
  struct AnimatedShape {
    struct Frame {
      /// In [0, 1] of the period. The shape is visible from its first frame to its last.
      double time;
      PixelPoint position;
      /// In degrees, clockwise.
      double rotation;
    };
    /// Relative to the frame's `position`, before rotation.
    std::vector<PixelPoint> outline;
    std::vector<Frame> frames;
    Colour colour;
    /// The tooltip.
    std::string name;
    /// The rectangle to which it is clipped.
    PixelPoint corner;
    PixelPoint size;
    double opacity = 0.85;
  };

  int width = 0;
  int height = 0;
  std::vector<std::variant<Image, Overlay, Line, Text, AnimatedPath>> shapes;
  std::vector<AnimatedShape> animated_shapes;
  /// In seconds. The animation then repeats.
  double period = 0;

  void line(std::vector<PixelPoint> points, const Colour& colour, double thickness);
  void text(const PixelPoint& anchor, std::string content, double size, const Colour& colour,
            double align = 0);
};

/// `fast_compression` encodes faster, but gives a larger file.
std::string to_png(const Bitmap& bitmap, bool fast_compression = false);
std::string to_png(const IndexedBitmap& bitmap);
std::string to_png(const Drawing& drawing);
std::string to_svg(const Drawing& drawing);

/// Encodes `bitmap` as a PNG data URL.
std::string to_data_url(const Bitmap& bitmap);
/// Escapes `text` for HTML and SVG.
std::string escape_markup(std::string_view text);
/// In pixels.
double measure_text_width(const std::string& text, double size);

}  // namespace clearway
