#pragma once

#include <functional>
#include <string>

#include "clearway/io/value.hpp"
#include "cli/view/http.hpp"

namespace clearway::cli::view {

/// Handles a POST to `endpoint`, on any thread. Throws Error for an invalid `body`, and Interrupted
/// if a newer request superseded it.
using RequestHandler = std::function<Response(const std::string& endpoint, const Value& body)>;

/// Serves the page and its endpoints on 127.0.0.1 until interrupted(). `port` 0 selects a free
/// port. `on_ready` receives the page's URL.
void serve(int port, const RequestHandler& handler,
           const std::function<void(const std::string&)>& on_ready);

}  // namespace clearway::cli::view
