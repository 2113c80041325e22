#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "clearway/io/value.hpp"

struct sqlite3;

namespace clearway {

/// An SQLite connection. Failures throw Error with the file's name.
class Database {
 public:
  explicit Database(const std::filesystem::path& file);

  /// Executes one statement with `arguments` bound to its '?' placeholders, and returns its rows.
  std::vector<List> execute(const std::string& sql, const List& arguments = {}) const;
  /// Runs `operation` in a transaction, which is rolled back if it throws.
  void run_transaction(const std::function<void()>& operation) const;

 private:
  [[noreturn]] void throw_last_error() const;

  std::filesystem::path file_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
};

}  // namespace clearway
