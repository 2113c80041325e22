#pragma once

#include <cstdint>
#include <format>
#include <string>
#include <string_view>

namespace clearway {

/// A 64-bit FNV-1a hash, used to detect that an input changed between runs.
class Fingerprint {
 public:
  Fingerprint& add(std::string_view bytes) {
    for (const char byte : bytes)
      hash_ = (hash_ ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
    return *this;
  }
  [[nodiscard]] std::string text() const { return std::format("{:016x}", hash_); }

 private:
  std::uint64_t hash_ = 0xCBF29CE484222325;
};

}  // namespace clearway
