// Windows bitmap decoder. stb_image is unsuitable: it neither decodes run-length encoding, which
// ImageMagick uses for grey maps, nor detects truncation.

#include <bit>
#include <cstring>
#include <format>

#include "clearway/base/error.hpp"
#include "io/images/image.hpp"

namespace clearway {
namespace {

std::uint32_t read_little_endian(std::string_view bytes, std::size_t byte_offset, int size) {
  if (byte_offset + size > bytes.size()) throw Error("the BMP is truncated");
  static_assert(std::endian::native == std::endian::little);
  std::uint32_t value = 0;
  std::memcpy(&value, &bytes[byte_offset], size);
  return value;
}

/// Reads rows of palette indices in RLE8 or RLE4.
class RunLengthDecoder {
 public:
  RunLengthDecoder(std::string_view bytes, int bits) : bytes_(bytes), bits_(bits) {}

  void read_row(std::vector<std::uint32_t>& row) {
    std::fill(row.begin(), row.end(), 0);
    if (rows_to_skip_ > 0) --rows_to_skip_;
    if (ended_) return;
    const auto put = [&](std::uint32_t byte, std::uint32_t i) {
      if (x_ < row.size()) row[x_] = bits_ == 8 ? byte : (i % 2 == 0 ? byte >> 4 : byte & 15);
      ++x_;
    };
    while (rows_to_skip_ == 0) {
      const std::uint32_t count = next();
      const std::uint32_t code = next();
      for (std::uint32_t i = 0; i < count; ++i) put(code, i);
      if (count > 0) continue;
      if (code <= 1) {
        ended_ = code == 1;
        x_ = 0;
        return;
      }
      if (code == 2) {
        x_ += next();
        rows_to_skip_ = next();
        continue;
      }
      for (std::uint32_t i = 0, byte = 0; i < code; ++i) {
        if (bits_ == 8 || i % 2 == 0) byte = next();
        put(byte, i);
      }
      position_ += position_ % 2;
    }
  }

 private:
  std::uint32_t next() { return read_little_endian(bytes_, position_++, 1); }

  std::string_view bytes_;
  int bits_;
  std::size_t position_ = 0;
  std::size_t x_ = 0;
  std::uint32_t rows_to_skip_ = 0;
  bool ended_ = false;
};

using Masks = std::array<std::uint32_t, 4>;

/// Returns the bit masks of red, green, blue and alpha in a pixel or a palette entry.
Masks read_colour_masks(std::string_view bytes, std::uint32_t header_size, int bits,
                        bool explicit_masks) {
  if (!explicit_masks)
    return bits == 16 ? Masks{0x7C00, 0x3E0, 0x1F, 0} : Masks{0xFF0000, 0xFF00, 0xFF, 0};
  const Masks masks{read_little_endian(bytes, 54, 4), read_little_endian(bytes, 58, 4),
                    read_little_endian(bytes, 62, 4),
                    header_size >= 56 ? read_little_endian(bytes, 66, 4) : 0};
  if (masks[0] == 0 || masks[1] == 0 || masks[2] == 0)
    throw Error("the BMP has an empty colour mask");
  return masks;
}

/// Whether the fourth byte of 32-bit pixels is alpha, as Nav2 takes it, rather than padding.
bool has_alpha(std::string_view pixels) {
  for (std::size_t i = 3; i < pixels.size(); i += 4) {
    if (pixels[i] != 0) return true;
  }
  return false;
}

}  // namespace

void decode_bmp(std::string_view bytes, ImageSink& sink) {
  const auto read_field = [&](std::size_t byte_offset, int size) {
    return read_little_endian(bytes, byte_offset, size);
  };
  const std::uint32_t header_size = read_field(14, 4);
  const bool is_core_header = header_size == 12;
  const std::int64_t height =
      static_cast<std::int32_t>(is_core_header ? read_field(20, 2) : read_field(22, 4));
  const Shape shape(static_cast<std::int32_t>(read_field(18, is_core_header ? 2 : 4)),
                    std::abs(height));
  const int bits = static_cast<int>(read_field(is_core_header ? 24 : 28, 2));
  const std::uint32_t compression = is_core_header ? 0 : read_field(30, 4);
  const bool is_run_length = (compression == 1 && bits == 8) || (compression == 2 && bits == 4);
  const bool has_masks = compression == 3 && (bits == 16 || bits == 32);
  const bool is_uncompressed =
      compression == 0 && (bits == 24 || (std::has_single_bit(unsigned(bits)) && bits <= 32));
  if (!is_run_length && !has_masks && !is_uncompressed) {
    throw Error(std::format("a BMP of {} bits with compression {} cannot be read; save it as PNG",
                            bits, compression));
  }
  const std::string_view data =
      bytes.substr(std::min<std::size_t>(read_field(10, 4), bytes.size()));
  const std::size_t row_bytes = (static_cast<std::size_t>(shape.size(0)) * bits + 31) / 32 * 4;
  if (data.size() < (is_run_length ? shape.cells() / 128 : row_bytes * shape.size(1)))
    throw Error("the BMP is truncated");

  Masks masks = read_colour_masks(bytes, header_size, bits, has_masks);
  if (is_uncompressed && bits == 32) {
    masks[3] = has_alpha(data.substr(0, row_bytes * shape.size(1))) ? 0xFF000000 : 0;
    if (masks[3] == 0)
      sink.warn(
          "the BMP's alpha is 0 everywhere, so Nav2 finds it all transparent; it is read as opaque "
          "here");
  }
  const int channels = masks[3] != 0 ? 4 : 3;
  const std::size_t palette_offset = std::size_t{14} + header_size;
  const std::size_t entry_size = is_core_header ? 3 : 4;
  sink.begin(shape, channels, 255);
  RunLengthDecoder run_lengths(data, bits);
  std::vector<std::uint32_t> pixels(shape.size(0));
  std::vector<std::uint16_t> samples(pixels.size() * channels);
  for (int y = 0; y < shape.size(1); ++y) {
    if (is_run_length) run_lengths.read_row(pixels);
    for (std::size_t x = 0; x < pixels.size(); ++x) {
      std::uint32_t pixel =
          is_run_length ? pixels[x]
                        : read_little_endian(data, y * row_bytes + x * bits / 8, (bits + 7) / 8);
      if (!is_run_length && bits < 8)
        pixel = (pixel >> (8 - bits - x * bits % 8)) & ((1U << bits) - 1);
      if (bits <= 8) {
        const std::size_t byte_offset = palette_offset + pixel * entry_size;
        if (byte_offset + entry_size > bytes.size() - data.size())
          throw Error("the BMP uses a colour that its palette lacks");
        pixel = read_field(byte_offset, 3);
      }
      for (int c = 0; c < channels; ++c) {
        samples[x * channels + c] =
            static_cast<std::uint16_t>(std::uint64_t{pixel & masks[c]} * 255 / masks[c]);
      }
    }
    sink.row(height < 0 ? y : shape.size(1) - 1 - y, samples);
  }
}

}  // namespace clearway
