#include "io/images/image.hpp"

#include "clearway/base/error.hpp"

namespace clearway {
namespace {

using Decoder = void (*)(std::string_view, ImageSink&);

Decoder find_decoder(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  if (bytes.size() >= 2 && bytes[0] == 'P' && bytes[1] >= '1' && bytes[1] <= '6') return decode_pnm;
  if (bytes.starts_with("\x89PNG")) return decode_png;
  if (bytes.starts_with("BM")) return decode_bmp;
  if (bytes.starts_with("\xFF\xD8\xFF")) return decode_jpeg;
  using namespace std::string_view_literals;
  for (const std::string_view signature : {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}) {
    if (bytes.starts_with(signature)) return decode_tiff;
  }
  return nullptr;
}

}  // namespace

bool is_image(std::string_view bytes) { return find_decoder(bytes) != nullptr; }

void decode_image(std::string_view bytes, ImageSink& sink) {
  const Decoder decoder = find_decoder(bytes);
  if (decoder == nullptr) {
    throw Error(bytes.empty() ? "the file is empty"
                              : "the file is not a PGM, PBM, PPM, PNG, BMP, JPEG or TIFF image");
  }
  decoder(bytes, sink);
}

}  // namespace clearway
