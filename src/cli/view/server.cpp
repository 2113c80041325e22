// Authorises and routes the viewer's requests.
#include "cli/view/server.hpp"

#include <format>
#include <random>

#include "clearway/base/cancellation.hpp"
#include "clearway/io/file.hpp"

namespace clearway::embedded {
std::string_view view_file(std::string_view name);
}  // namespace clearway::embedded

namespace clearway::cli::view {
namespace {

std::string generate_token() {
  std::random_device device;
  return std::format("{:08x}{:08x}{:08x}{:08x}", device(), device(), device(), device());
}

/// A constant-time prefix comparison.
bool begins_with_secret(std::string_view text, std::string_view secret) {
  if (text.size() < secret.size()) return false;
  int difference = 0;
  for (std::size_t i = 0; i < secret.size(); ++i) difference |= text[i] ^ secret[i];
  return difference == 0;
}

/// `root` is "/TOKEN/".
std::optional<Response> authorise_request(const RequestHead& request, int port,
                                          const std::string& root) {
  // Prevents DNS rebinding: another site cannot send these Host values.
  const auto& headers = request.headers;
  const std::string host = headers.contains("host") ? headers.at("host") : "";
  const std::string suffix = port == 80 ? "" : std::format(":{}", port);
  if (host != loopback + suffix && host != "localhost" + suffix)
    return make_error_response(
        403, "the Host header must be 127.0.0.1 or localhost, with this server's port");
  if (headers.contains("origin") && headers.at("origin") != "http://" + host)
    return make_error_response(403, "the Origin header must match the Host header");
  if (!begins_with_secret(request.path, root))
    return make_error_response(403,
                               "the token is wrong; open the address that clearway view printed");
  if (request.method != "GET" && request.method != "POST")
    return make_error_response(405, "only GET and POST are served");
  return std::nullopt;
}

Response serve_static_file(const std::string& name) {
  const std::string path = name.empty() ? "view/index.html" : name;
  const std::string_view bytes = embedded::view_file(path);
  if (bytes.empty()) return make_error_response(404, "no such file: " + path);
  const std::map<std::string, const char*> types{{".html", "text/html; charset=utf-8"},
                                                 {".css", "text/css; charset=utf-8"},
                                                 {".js", "text/javascript; charset=utf-8"},
                                                 {".svg", "image/svg+xml"}};
  return {std::string(bytes), types.at(extension_of(path))};
}

Response dispatch_request(const RequestHandler& handler, const std::string& endpoint,
                          const std::string& body) {
  try {
    return handler(endpoint, parse_json(body));
  } catch (const Interrupted&) {
    return make_error_response(409, "cancelled");
  } catch (const Error& error) {
    return make_error_response(400, error.what());
  } catch (const std::bad_alloc&) {
    return make_error_response(500, "out of memory");
  } catch (const std::exception& error) {
    return make_error_response(500, error.what());
  }
}

}  // namespace

void serve(int port, const RequestHandler& handler,
           const std::function<void(const std::string&)>& on_ready) {
  const std::string root = std::format("/{}/", generate_token());
  const auto on_listening = [&](int bound_port) {
    port = bound_port;
    on_ready(std::format("http://{}:{}{}", loopback, port, root));
  };
  const auto on_head = [&](const RequestHead& request) {
    std::optional<Response> response = authorise_request(request, port, root);
    if (!response && request.method == "GET")
      response = serve_static_file(request.path.substr(root.size()));
    return response;
  };
  const auto on_body = [&](const RequestHead& request, const std::string& body) {
    return dispatch_request(handler, request.path.substr(root.size()), body);
  };
  serve_http(port, {on_listening, on_head, on_body});
}

}  // namespace clearway::cli::view
