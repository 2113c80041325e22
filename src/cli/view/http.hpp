#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>

namespace clearway::cli::view {

struct Response {
  std::string bytes;
  const char* type = "application/json";
  int status = 200;
};

/// A response with the body `{"error": message}`.
Response make_error_response(int status, const std::string& message);

/// An HTTP request's method, path and headers.
struct RequestHead {
  std::string method;
  /// Without a query string.
  std::string path;
  /// Keyed by lower-case name.
  std::map<std::string, std::string> headers;
};

struct HttpHandlers {
  /// Called once, with the port on which the server listens.
  std::function<void(int port)> on_listening;
  /// Returns a response before the body is read, or nullopt to read the body. It must not block.
  std::function<std::optional<Response>(const RequestHead&)> on_head;
  /// Runs on one of several threads.
  std::function<Response(const RequestHead&, const std::string& body)> on_body;
};

inline constexpr const char* loopback = "127.0.0.1";

/// Serves HTTP/1.1 on the loopback address until interrupted(), one request per connection, in
/// bounded memory. `port` 0 selects a free port. Throws Error if it cannot listen.
void serve_http(int port, const HttpHandlers& handlers);

}  // namespace clearway::cli::view
