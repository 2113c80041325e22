#include "clearway/io/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "clearway/base/text.hpp"

namespace clearway {
namespace {

class Descriptor {
 public:
  explicit Descriptor(int descriptor) : descriptor_(descriptor) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (descriptor_ >= 0) close(descriptor_);
  }
  [[nodiscard]] int get() const { return descriptor_; }

 private:
  int descriptor_;
};

[[noreturn]] void throw_io_error(const std::filesystem::path& file, const char* operation,
                                 int error_number) {
  throw Error(file.string() + ": cannot " + operation +
              " the file: " + std::generic_category().message(error_number));
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(written);
  }
  return true;
}

}  // namespace

std::string read_file(const std::filesystem::path& file, std::size_t max_bytes) {
  const Descriptor input(open(file.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (input.get() < 0 || fstat(input.get(), &status) != 0) throw_io_error(file, "read", errno);
  const auto check_size = [&](std::size_t size) {
    if (size <= max_bytes) return;
    throw Error(file.string() + ": the file exceeds the limit of " +
                std::to_string(max_bytes >> 20) + " MiB for its format");
  };
  check_size(status.st_size);
  std::string bytes;
  bytes.reserve(status.st_size);
  std::string chunk(1 << 16, '\0');
  while (true) {
    const ssize_t count = read(input.get(), chunk.data(), chunk.size());
    if (count == 0) return bytes;
    if (count < 0 && errno != EINTR) throw_io_error(file, "read", errno);
    if (count < 0) continue;
    check_size(bytes.size() + count);
    bytes.append(chunk, 0, count);
  }
}

void write_file(const std::filesystem::path& file, std::string_view bytes) {
  struct stat status{};
  const bool exists = stat(file.c_str(), &status) == 0;
  if (exists && !S_ISREG(status.st_mode)) {
    // A device or a pipe must not be replaced.
    const Descriptor output(open(file.c_str(), O_WRONLY | O_CLOEXEC));
    if (output.get() < 0 || !write_all(output.get(), bytes)) throw_io_error(file, "write", errno);
    return;
  }
  if (exists && access(file.c_str(), W_OK) != 0) throw_io_error(file, "write", errno);
  std::error_code error_code;
  const std::filesystem::path target = exists ? std::filesystem::canonical(file, error_code) : file;
  if (error_code) throw_io_error(file, "write", error_code.value());
  const std::filesystem::path temporary_file =
      target.parent_path() / (".clearway-" + std::to_string(gettid()) + ".tmp");
  const Descriptor output(
      open(temporary_file.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666));
  if (output.get() < 0) throw_io_error(file, "write", errno);
  if (exists) fchmod(output.get(), status.st_mode & 0777);
  if (!write_all(output.get(), bytes) || fsync(output.get()) != 0 ||
      rename(temporary_file.c_str(), target.c_str()) != 0) {
    const int error_number = errno;
    unlink(temporary_file.c_str());
    throw_io_error(file, "write", error_number);
  }
}

std::string extension_of(const std::filesystem::path& file) {
  return lower_case(file.extension().string());
}

}  // namespace clearway
