#include <tiffio.h>

#include <cstdarg>
#include <cstring>
#include <memory>
#include <string>

#include "clearway/base/error.hpp"
#include "clearway/map/slab_array.hpp"
#include "io/images/image.hpp"

namespace clearway {
namespace {

/// An in-memory input stream for libtiff, with the first error that libtiff reported.
struct Source {
  std::string_view bytes;
  toff_t position = 0;
  bool is_truncated = false;
  std::array<char, 200> error{};

  static Source& from_handle(thandle_t handle) { return *static_cast<Source*>(handle); }

  static tmsize_t read(thandle_t handle, void* out, tmsize_t count) {
    Source& source = from_handle(handle);
    const std::string_view part =
        source.bytes.substr(std::min<toff_t>(source.position, source.bytes.size()), count);
    std::copy(part.begin(), part.end(), static_cast<char*>(out));
    source.position += part.size();
    source.is_truncated = source.is_truncated || std::ssize(part) < count;
    return std::ssize(part);
  }
  static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    Source& source = from_handle(handle);
    const toff_t base = whence == SEEK_SET   ? 0
                        : whence == SEEK_CUR ? source.position
                                             : source.bytes.size();
    return source.position = base + offset;
  }

  [[noreturn]] void fail() const {
    throw Error(is_truncated ? "the TIFF is truncated"
                             : std::string("the TIFF is damaged or truncated: ") + error.data());
  }
};

using Tiff = std::unique_ptr<TIFF, void (*)(TIFF*)>;

Tiff open_tiff(Source& source) {
  const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                             TIFFOpenOptionsFree);
  if (!options) throw std::bad_alloc();
  const auto store_error = [](TIFF*, void* handle, const char*, const char* format,
                              va_list values) {
    auto& error = Source::from_handle(handle).error;
    if (error[0] == 0) std::vsnprintf(error.data(), error.size(), format, values);
    return 1;
  };
  const auto ignore = [](TIFF*, void*, const char*, const char*, va_list) { return 1; };
  TIFFOpenOptionsSetErrorHandlerExtR(options.get(), store_error, &source);
  TIFFOpenOptionsSetWarningHandlerExtR(options.get(), ignore, nullptr);
  const TIFFReadWriteProc write = [](thandle_t, void*, tmsize_t) { return tmsize_t{-1}; };
  const TIFFCloseProc close = [](thandle_t) { return 0; };
  const TIFFSizeProc size = [](thandle_t handle) {
    return toff_t{Source::from_handle(handle).bytes.size()};
  };
  return {TIFFClientOpenExt("map", "rm", &source, Source::read, write, Source::seek, close, size,
                            nullptr, nullptr, options.get()),
          TIFFClose};
}

/// libtiff takes the high byte of a 16-bit grey, where Nav2 divides by 257.
void put_16_bit_grey(TIFFRGBAImage* image, std::uint32_t* out, std::uint32_t /*x*/,
                     std::uint32_t /*y*/, std::uint32_t width, std::uint32_t height,
                     std::int32_t in_skew, std::int32_t out_skew, unsigned char* in) {
  for (std::uint32_t row = 0; row < height; ++row, out += out_skew, in += 2 * in_skew) {
    for (std::uint32_t column = 0; column < width; ++column, in += 2) {
      std::uint16_t value = 0;
      std::memcpy(&value, in, 2);
      const std::uint32_t grey =
          (image->photometric == PHOTOMETRIC_MINISWHITE ? 65535 - value : value) / 257;
      *out++ = grey * 0x010101 | 0xFF000000;
    }
  }
}

/// Throws Error unless all strips and tiles lie within the file. Call it before allocating pixels.
void validate_data_bounds(TIFF* tiff, std::size_t file_size) {
  const std::uint32_t strile_count =
      TIFFIsTiled(tiff) != 0 ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
  for (std::uint32_t strile = 0; strile < strile_count; ++strile) {
    const std::uint64_t start = TIFFGetStrileOffset(tiff, strile);
    if (start > file_size || TIFFGetStrileByteCount(tiff, strile) > file_size - start)
      throw Error("the TIFF is truncated");
  }
}

}  // namespace

void decode_tiff(std::string_view bytes, ImageSink& sink) {
  Source source{bytes};
  const Tiff tiff = open_tiff(source);
  if (!tiff || source.is_truncated) source.fail();
  TIFFRGBAImage image{};
  std::array<char, 1024> reason{};
  if (TIFFRGBAImageOK(tiff.get(), reason.data()) == 0 ||
      TIFFRGBAImageBegin(&image, tiff.get(), 1, reason.data()) == 0) {
    throw Error(std::string("this kind of TIFF cannot be read (") + reason.data() +
                "); save it with 8 or 16 bits");
  }
  const std::unique_ptr<TIFFRGBAImage, void (*)(TIFFRGBAImage*)> cleanup(&image, TIFFRGBAImageEnd);
  const Shape shape(image.width, image.height);
  validate_data_bounds(tiff.get(), bytes.size());
  // Nav2 takes the rows as they are stored, whatever the orientation tag says.
  image.req_orientation = image.orientation;
  const bool is_grey = image.photometric <= PHOTOMETRIC_MINISBLACK;
  if (is_grey && image.bitspersample == 16 && image.samplesperpixel == 1)
    image.put.contig = put_16_bit_grey;
  if (TIFFLastDirectory(tiff.get()) == 0)
    sink.warn("the TIFF has several pages; only the first is read");

  // A strip or a row of tiles at a time, so that each is decoded once.
  std::uint32_t band_height = 0;
  TIFFGetFieldDefaulted(tiff.get(),
                        TIFFIsTiled(tiff.get()) != 0 ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP,
                        &band_height);
  band_height = std::clamp(band_height, 1U, image.height);
  const std::size_t width = image.width;
  const std::shared_ptr<void> block = allocate_block(width * band_height * sizeof(std::uint32_t));
  auto* pixels = static_cast<std::uint32_t*>(block.get());
  const int channels = image.alpha != 0 ? 4 : is_grey ? 1 : 3;
  std::vector<std::uint16_t> samples(width * channels);
  sink.begin(shape, channels, 255);
  for (std::uint32_t y = 0; y < image.height; ++y) {
    image.row_offset = static_cast<int>(y);
    if (y % band_height == 0 &&
        TIFFRGBAImageGet(&image, pixels, image.width, std::min(band_height, image.height - y)) == 0)
      source.fail();
    for (std::size_t x = 0; x < width; ++x) {
      for (int c = 0; c < channels; ++c)
        samples[x * channels + c] = (pixels[y % band_height * width + x] >> (8 * c)) & 255;
    }
    sink.row(static_cast<int>(y), samples);
  }
}

}  // namespace clearway
