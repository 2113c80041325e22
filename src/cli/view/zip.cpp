// The records are those of PKWARE's APPNOTE, section 4.3.
#include "cli/view/zip.hpp"

#include <zlib.h>

#include <new>

namespace clearway::cli::view {
namespace {

constexpr int format_version = 20;
constexpr int deflate_method = 8;
/// 1980-01-01, the MS-DOS epoch.
constexpr int dos_epoch_date = 0x21;

/// Little-endian numbers, each with its size in bytes.
std::string pack_little_endian(std::initializer_list<std::pair<std::size_t, int>> numbers) {
  std::string bytes;
  for (const auto& [value, size] : numbers) {
    for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
  }
  return bytes;
}

const Bytef* as_zlib_bytes(std::string_view bytes) {
  return reinterpret_cast<const Bytef*>(bytes.data());
}

std::string deflate_bytes(std::string_view bytes) {
  uLongf size = compressBound(bytes.size());
  std::string stream(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(stream.data()), &size, as_zlib_bytes(bytes), bytes.size(),
                Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  // Strips zlib's 2-byte header and 4-byte checksum.
  return stream.substr(2, size - 6);
}

}  // namespace

void Zip::add(const std::string& name, std::string_view bytes) {
  const std::string body = deflate_bytes(bytes);
  const std::string common_header =
      pack_little_endian({{format_version, 2},
                          {0, 2},
                          {deflate_method, 2},
                          {0, 2},
                          {dos_epoch_date, 2},
                          {crc32_z(0, as_zlib_bytes(bytes), bytes.size()), 4},
                          {body.size(), 4},
                          {bytes.size(), 4},
                          {name.size(), 2},
                          {0, 2}});
  directory_ += "PK\1\2" + pack_little_endian({{format_version, 2}}) + common_header +
                pack_little_endian({{0, 6}, {0, 4}, {files_.size(), 4}}) + name;
  files_ += "PK\3\4" + common_header + name + body;
  ++count_;
}

std::string Zip::bytes() const {
  return files_ + directory_ + "PK\5\6" +
         pack_little_endian({{0, 4},
                             {count_, 2},
                             {count_, 2},
                             {directory_.size(), 4},
                             {files_.size(), 4},
                             {0, 2}});
}

}  // namespace clearway::cli::view
