// Netpbm's PBM, PGM and PPM, as text (P1 to P3) and binary (P4 to P6).

#include <format>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "io/images/image.hpp"

namespace clearway {
namespace {

class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }

  /// Skips white space and comments, and reads an integer of at most `max_digits` digits.
  std::int64_t read_integer(const char* description, std::size_t max_digits = 15) {
    skip_whitespace();
    if (rest_.empty())
      throw Error(std::format("the image is truncated: {} is missing", description));
    std::int64_t value = 0;
    std::size_t digits = 0;
    for (; digits < max_digits && digits < rest_.size() && rest_[digits] >= '0' &&
           rest_[digits] <= '9';
         ++digits) {
      value = value * 10 + (rest_[digits] - '0');
    }
    if (digits == 0 || (max_digits > 1 && digits < rest_.size() && !is_whitespace(rest_[digits]))) {
      throw Error(std::format("{} must be an integer within the limits, not {}", description,
                              in_quotes(rest_.substr(0, rest_.find_first_of(" \t\r\n")))));
    }
    rest_.remove_prefix(digits);
    return value;
  }

  void skip_whitespace() {
    while (!rest_.empty() && is_whitespace(rest_[0])) {
      if (rest_[0] == '#') skip_comment();
      rest_.remove_prefix(rest_.empty() ? 0 : 1);
    }
  }

  /// One white-space byte ends the header. Tools on Windows write two; then the raster is the
  /// `size` bytes after both.
  void start_raster(std::size_t size, bool uses_crlf) {
    if (rest_.starts_with('#')) skip_comment();
    const bool has_crlf = rest_.starts_with("\r\n") && (uses_crlf || rest_.size() == size + 2);
    rest_.remove_prefix(std::min<std::size_t>(has_crlf ? 2 : 1, rest_.size()));
  }

 private:
  static bool is_whitespace(char byte) {
    return byte == ' ' || byte == '#' || (byte >= '\t' && byte <= '\r');
  }
  void skip_comment() { rest_.remove_prefix(std::min(rest_.find_first_of("\r\n"), rest_.size())); }

  std::string_view rest_;
};

void unpack_row(const unsigned char* bytes, bool is_bitmap, bool is_16_bit,
                std::vector<std::uint16_t>& row) {
  if (is_bitmap) {
    for (std::size_t i = 0; i < row.size(); ++i) row[i] = (~bytes[i / 8] >> (7 - i % 8)) & 1;
  } else if (is_16_bit) {
    for (std::size_t i = 0; i < row.size(); ++i) row[i] = bytes[2 * i] << 8 | bytes[2 * i + 1];
  } else {
    std::copy_n(bytes, row.size(), row.begin());
  }
}

}  // namespace

void decode_pnm(std::string_view bytes, ImageSink& sink) {
  bytes.remove_prefix(bytes.find('P'));
  const int kind = bytes[1] - '0';
  const bool is_text = kind <= 3;
  const bool is_bitmap = kind % 3 == 1;
  const int channels = kind % 3 == 0 ? 3 : 1;
  Reader reader(bytes.substr(2));
  const std::int64_t width = reader.read_integer("the width");
  const Shape shape(width, reader.read_integer("the height"));
  const std::int64_t max_value = is_bitmap ? 1 : reader.read_integer("maxval");
  if (max_value < 1 || max_value > 65535) {
    throw Error(std::format("maxval must be from 1 to 65535, not {}", max_value));
  }
  std::vector<std::uint16_t> row(width * channels);
  const bool is_16_bit = max_value > 255;
  const std::size_t row_bytes = is_text     ? row.size()
                                : is_bitmap ? (row.size() + 7) / 8
                                            : row.size() * (is_16_bit ? 2 : 1);
  const std::size_t size = row_bytes * shape.size(1);
  if (!is_text) reader.start_raster(size, bytes.substr(2).starts_with("\r\n"));
  if (reader.rest().size() < size) {
    throw Error(
        std::format("the image is truncated: {} x {} pixels need at least {} bytes, and it has {}",
                    width, shape.size(1), size, reader.rest().size()));
  }

  sink.begin(shape, channels, static_cast<int>(max_value));
  const auto check_sample = [&](std::int64_t sample) {
    if (sample > max_value)
      throw Error(std::format("a pixel of {} is above maxval {}", sample, max_value));
  };
  for (int y = 0; y < shape.size(1); ++y) {
    if (is_text) {
      for (std::uint16_t& sample : row) {
        const std::int64_t value = reader.read_integer("a pixel", is_bitmap ? 1 : 15);
        check_sample(value);
        sample = static_cast<std::uint16_t>(is_bitmap ? 1 - value : value);
      }
    } else {
      unpack_row(reinterpret_cast<const unsigned char*>(&reader.rest()[y * row_bytes]), is_bitmap,
                 is_16_bit, row);
      if (max_value != 255) check_sample(*std::max_element(row.begin(), row.end()));
    }
    sink.row(y, row);
  }
  // Trailing data means that the header's size is wrong, which would shear the map.
  Reader tail(reader.rest().substr(is_text ? 0 : size));
  tail.skip_whitespace();
  const std::size_t max_trailing_bytes =
      is_text ? 0 : std::min<std::size_t>(row_bytes, shape.size(1)) - 1;
  if (tail.rest().size() > max_trailing_bytes && !is_image(tail.rest())) {
    throw Error(std::format("the image has more data than its header's {} x {} pixels", width,
                            shape.size(1)));
  }
}

}  // namespace clearway
