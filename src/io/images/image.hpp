#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "clearway/geometry/shape.hpp"

namespace clearway {

/// Receives an image row by row, so that it need not be in memory at once.
class ImageSink {
 public:
  ImageSink() = default;
  ImageSink(const ImageSink&) = delete;
  ImageSink& operator=(const ImageSink&) = delete;
  virtual ~ImageSink() = default;

  /// Channels: 1 grey, 2 grey and alpha, 3 RGB, 4 RGBA. No sample is above `max_value`.
  virtual void begin(const Shape& shape, int channels, int max_value) = 0;
  /// Row 0 is the top.
  virtual void row(int row, std::span<const std::uint16_t> samples) = 0;
  /// Reports a decoding warning for the user.
  virtual void warn(const char* text) = 0;
};

bool is_image(std::string_view bytes);
/// Detects the format from the content. Throws Error for a corrupt or truncated image.
void decode_image(std::string_view bytes, ImageSink& sink);

void decode_pnm(std::string_view bytes, ImageSink& sink);
void decode_png(std::string_view bytes, ImageSink& sink);
void decode_bmp(std::string_view bytes, ImageSink& sink);
void decode_jpeg(std::string_view bytes, ImageSink& sink);
void decode_tiff(std::string_view bytes, ImageSink& sink);

}  // namespace clearway
