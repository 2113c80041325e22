#include <png.h>

#include <format>

#include <cstring>
#include <string>

#include "clearway/base/error.hpp"
#include "io/images/image.hpp"

namespace clearway {
namespace {

/// libpng's error handler must not return. It unwinds through the C frames, which hold nothing.
class PngReader {
 public:
  explicit PngReader(std::string_view bytes)
      : png(png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, fail, ignore)),
        info(png_create_info_struct(png)),
        rest_(bytes) {
    if (info == nullptr) throw std::bad_alloc();
    png_set_read_fn(png, this, read);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
  }
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png, &info, nullptr); }

  png_structp png;
  png_infop info;

 private:
  [[noreturn]] static void fail(png_structp /*png*/, png_const_charp message) {
    throw Error(std::string("the PNG is damaged: ") + message);
  }
  static void ignore(png_structp /*png*/, png_const_charp /*message*/) {}
  static void read(png_structp png_handle, png_bytep out, std::size_t count) {
    std::string_view& rest = static_cast<PngReader*>(png_get_io_ptr(png_handle))->rest_;
    if (count > rest.size()) throw Error("the PNG is truncated");
    std::memcpy(out, rest.data(), count);
    rest.remove_prefix(count);
  }

  std::string_view rest_;
};

}  // namespace

void decode_png(std::string_view bytes, ImageSink& sink) {
  const PngReader reader(bytes);
  png_structp png = reader.png;
  png_infop info = reader.info;
  png_read_info(png, info);
  const Shape shape(png_get_image_width(png, info), png_get_image_height(png, info));
  constexpr std::size_t max_compression_ratio = 1100;
  if (png_get_rowbytes(png, info) * shape.size(1) > bytes.size() * max_compression_ratio) {
    throw Error(
        std::format("the PNG is truncated: {} bytes cannot hold the {} x {} pixels of its header",
                    bytes.size(), shape.size(0), shape.size(1)));
  }
  png_set_expand(png);
  const int pass_count = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  const bool is_16_bit = png_get_bit_depth(png, info) == 16;
  const int channels = png_get_channels(png, info);
  const std::size_t row_bytes = png_get_rowbytes(png, info);

  sink.begin(shape, channels, is_16_bit ? 65535 : 255);
  std::vector<png_byte> pixels(row_bytes * (pass_count > 1 ? shape.size(1) : 1));
  std::vector<std::uint16_t> samples(static_cast<std::size_t>(shape.size(0)) * channels);
  for (int pass = 1; pass <= pass_count; ++pass) {
    for (int y = 0; y < shape.size(1); ++y) {
      png_bytep row = &pixels[pass_count > 1 ? y * row_bytes : 0];
      png_read_row(png, row, nullptr);
      if (pass < pass_count) continue;
      for (std::size_t i = 0; i < samples.size(); ++i) {
        samples[i] = is_16_bit ? row[2 * i] << 8 | row[2 * i + 1] : row[i];
      }
      sink.row(y, samples);
    }
  }
  png_read_end(png, nullptr);
}

}  // namespace clearway
