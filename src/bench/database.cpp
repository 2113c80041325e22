#include "bench/database.hpp"

#include <sqlite3.h>

#include <ranges>

#include "clearway/base/error.hpp"

namespace clearway {
namespace {

int bind_value(sqlite3_stmt* statement, int index, const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value.data)) {
    return sqlite3_bind_text64(statement, index, text->data(), text->size(), nullptr, SQLITE_UTF8);
  }
  if (const auto* integer = std::get_if<std::int64_t>(&value.data))
    return sqlite3_bind_int64(statement, index, *integer);
  if (value.is_null()) return sqlite3_bind_null(statement, index);
  return sqlite3_bind_double(statement, index, value.number("a column"));
}

Value read_column(sqlite3_stmt* statement, int index) {
  switch (sqlite3_column_type(statement, index)) {
    case SQLITE_NULL:
      return {};
    case SQLITE_INTEGER:
      return std::int64_t{sqlite3_column_int64(statement, index)};
    case SQLITE_FLOAT:
      return sqlite3_column_double(statement, index);
    default:
      const auto* text = reinterpret_cast<const char*>(sqlite3_column_text(statement, index));
      return std::string(text, text + sqlite3_column_bytes(statement, index));
  }
}

}  // namespace

Database::Database(const std::filesystem::path& file)
    : file_(file), connection_(nullptr, sqlite3_close) {
  sqlite3* handle = nullptr;
  // SQLite cannot misinterpret an absolute path as a "file:" URI.
  const int status = sqlite3_open(std::filesystem::absolute(file).c_str(), &handle);
  connection_.reset(handle);
  if (status != SQLITE_OK) throw_last_error();
  sqlite3_busy_timeout(handle, 10'000);
}

void Database::throw_last_error() const {
  throw Error(file_.string() + ": " + sqlite3_errmsg(connection_.get()));
}

std::vector<List> Database::execute(const std::string& sql, const List& arguments) const {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(connection_.get(), sql.c_str(), -1, &statement, nullptr) != SQLITE_OK)
    throw_last_error();
  const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> cleanup(statement, sqlite3_finalize);
  for (const auto& [index, argument] : std::views::enumerate(arguments)) {
    if (bind_value(statement, static_cast<int>(index) + 1, argument) != SQLITE_OK)
      throw_last_error();
  }
  std::vector<List> rows;
  for (int status = sqlite3_step(statement); status != SQLITE_DONE;
       status = sqlite3_step(statement)) {
    if (status != SQLITE_ROW) throw_last_error();
    List& row = rows.emplace_back();
    for (int index = 0; index < sqlite3_column_count(statement); ++index)
      row.push_back(read_column(statement, index));
  }
  return rows;
}

void Database::run_transaction(const std::function<void()>& operation) const {
  execute("BEGIN");
  try {
    operation();
    execute("COMMIT");
  } catch (...) {
    // ROLLBACK fails only if SQLite has already rolled back, as on a full disk.
    sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    throw;
  }
}

}  // namespace clearway
