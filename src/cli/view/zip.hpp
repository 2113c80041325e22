#pragma once

#include <string>
#include <string_view>

namespace clearway::cli::view {

/// A ZIP archive in memory, of less than 4 GiB.
class Zip {
 public:
  void add(const std::string& name, std::string_view bytes);
  [[nodiscard]] std::string bytes() const;

 private:
  std::string files_;
  std::string directory_;
  std::size_t count_ = 0;
};

}  // namespace clearway::cli::view
