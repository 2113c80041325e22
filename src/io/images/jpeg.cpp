#include <cstdio>
// jpeglib.h needs FILE first.
#include <jpeglib.h>
// And jerror.h needs jpeglib.h.
#include <jerror.h>

#include <memory>
#include <string>

#include "clearway/base/error.hpp"
#include "io/images/image.hpp"

namespace clearway {
namespace {

[[noreturn]] void throw_jpeg_error(j_common_ptr jpeg) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  jpeg->err->format_message(jpeg, message.data());
  throw Error(std::string("the JPEG is damaged or truncated: ") + message.data());
}

/// Turns warnings into errors, since libjpeg only warns about missing data and fills it with grey.
/// Warnings about padding and unusual headers lose no pixels, and are ignored.
void fail_on_warning(j_common_ptr jpeg, int level) {
  const int code = jpeg->err->msg_code;
  const bool is_benign = code == JWRN_EXTRANEOUS_DATA || code == JWRN_JFIF_MAJOR ||
                         code == JWRN_ADOBE_XFORM || code == JWRN_NOT_SEQUENTIAL;
  if (level < 0 && !is_benign) throw_jpeg_error(jpeg);
}

}  // namespace

void decode_jpeg(std::string_view bytes, ImageSink& sink) {
  jpeg_error_mgr errors{};
  jpeg_decompress_struct jpeg{};
  jpeg.err = jpeg_std_error(&errors);
  errors.error_exit = throw_jpeg_error;
  errors.emit_message = fail_on_warning;
  jpeg_create_decompress(&jpeg);
  const std::unique_ptr<jpeg_decompress_struct, void (*)(j_decompress_ptr)> cleanup(
      &jpeg, jpeg_destroy_decompress);
  jpeg_mem_src(&jpeg, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  jpeg_read_header(&jpeg, TRUE);
  const Shape shape(jpeg.image_width, jpeg.image_height);
  // Each 8 x 8 block takes at least one bit.
  if (shape.cells() / 512 > bytes.size()) throw Error("the JPEG is truncated");
  if (jpeg.num_components != 1 && jpeg.num_components != 3) {
    throw Error("the JPEG is CMYK; save it as greyscale or RGB");
  }
  jpeg_start_decompress(&jpeg);

  sink.begin(shape, jpeg.output_components, 255);
  std::vector<JSAMPLE> pixels(static_cast<std::size_t>(shape.size(0)) * jpeg.output_components);
  for (int y = 0; y < shape.size(1); ++y) {
    JSAMPROW row = pixels.data();
    jpeg_read_scanlines(&jpeg, &row, 1);
    sink.row(y, std::vector<std::uint16_t>(pixels.begin(), pixels.end()));
  }
  jpeg_finish_decompress(&jpeg);
}

}  // namespace clearway
