// The viewer's HTTP connections and request size limits.
#include "cli/view/http.hpp"

#include <fcntl.h>

#include <format>
#include <future>
#include <utility>

// After <utility>, which Boost 1.74's Asio uses without including it.
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include "clearway/base/error.hpp"
#include "clearway/base/text.hpp"
#include "clearway/io/value.hpp"
#include "cli/interrupts.hpp"
#include "cli/terminal.hpp"

namespace clearway::cli::view {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;
using namespace std::chrono_literals;

/// About 200,000 stroke points.
constexpr std::size_t max_body_bytes = std::size_t{4} << 20;
/// The limit for the URL and for each header, as in most web servers.
constexpr std::size_t max_line_bytes = std::size_t{8} << 10;
constexpr std::size_t max_head_bytes = 4 * max_line_bytes;
/// Each connection holds at most one request, so this bounds memory. A browser opens six.
constexpr int max_connections = 64;
/// More than six, since a cancelled request holds its thread briefly after its connection closes.
constexpr std::size_t handler_thread_count = 16;
/// The timeout for reading a request or writing a response; long enough for a slow SSH tunnel.
constexpr auto transfer_timeout = 60s;
/// How long shutdown waits for work that cannot be cancelled, such as Qhull's.
constexpr auto shutdown_timeout = 2s;
constexpr auto interrupt_check_period = 20ms;

/// State shared by all connections.
struct ServerState {
  const HttpHandlers& handlers;
  std::atomic<int> connections = 0;
  asio::io_context io{};
  asio::thread_pool handler_pool{handler_thread_count};
};

/// One request and its response. Pending asynchronous operations keep it alive.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(ServerState& server, tcp::socket socket)
      : server_(server), socket_(std::move(socket)), deadline_(server.io) {
    ++server_.connections;
    parser_.header_limit(max_head_bytes);
    // Content-Length is checked after the token, so that an unauthorised request always gets 403.
    parser_.body_limit(std::numeric_limits<std::uint64_t>::max());
  }
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() { --server_.connections; }

  void start() {
    restart_deadline();
    http::async_read_header(socket_, buffer_, parser_, bind_completion(&Connection::handle_head));
  }

 private:
  using Completion = std::function<void(error_code, std::size_t)>;

  Completion bind_completion(void (Connection::*step)(error_code)) {
    return [self = shared_from_this(), step](error_code error, std::size_t /*bytes*/) {
      ((*self).*step)(error);
    };
  }

  void restart_deadline() {
    deadline_.expires_after(transfer_timeout);
    deadline_.async_wait([weak = weak_from_this()](error_code error) {
      if (const auto self = weak.lock(); self && !error) self->socket_.close();
    });
  }

  std::optional<Response> respond_to_head() {
    const auto& request = parser_.get();
    const std::string target(request.target());
    if (target.size() > max_line_bytes) return make_error_response(414, "the URL exceeds 8 KiB");
    head_.method = std::string(request.method_string());
    head_.path = target.substr(0, target.find('?'));
    for (const auto& header : request) {
      if (header.value().size() > max_line_bytes)
        return make_error_response(400, "a header exceeds 8 KiB");
      head_.headers.emplace(lower_case(std::string(header.name_string())),
                            std::string(header.value()));
    }
    if (std::optional<Response> response = server_.handlers.on_head(head_)) return response;
    if (!parser_.content_length() || head_.headers.contains("transfer-encoding") ||
        head_.headers.contains("content-encoding")) {
      return make_error_response(
          411, "a request must have Content-Length, and be neither chunked nor compressed");
    }
    if (*parser_.content_length() > max_body_bytes)
      return make_error_response(413, "the request body exceeds 4 MiB");
    return std::nullopt;
  }

  void handle_head(error_code error) {
    if (error == http::error::header_limit || error == http::error::buffer_overflow)
      return send(make_error_response(431, "the URL and the headers exceed 32 KiB"));
    if (error == http::error::end_of_stream) return;
    if (error) return send(make_error_response(400, "malformed HTTP request"));
    if (std::optional<Response> response = respond_to_head()) return send(std::move(*response));
    http::async_read(socket_, buffer_, parser_, bind_completion(&Connection::handle_body));
  }

  void handle_body(error_code error) {
    if (error) return;
    deadline_.cancel();
    asio::post(server_.handler_pool, [self = shared_from_this()] mutable {
      Response response = self->server_.handlers.on_body(self->head_, self->parser_.get().body());
      // Only the thread of `io` may touch the socket.
      asio::io_context& io = self->server_.io;
      asio::post(io,
                 [connection = std::move(self), completed_response = std::move(response)] mutable {
                   connection->send(std::move(completed_response));
                 });
    });
  }

  void send(Response response) {
    response_.result(response.status);
    response_.set("Content-Type", response.type);
    response_.set("Content-Security-Policy",
                  "default-src 'self'; base-uri 'none'; frame-ancestors 'none'");
    response_.set("Referrer-Policy", "same-origin");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.set("Cache-Control", "no-store");
    response_.keep_alive(false);
    response_.body() = std::move(response.bytes);
    response_.prepare_payload();
    restart_deadline();
    http::async_write(socket_, response_, bind_completion(&Connection::finish));
  }

  void finish(error_code error) {
    if (!error) ::shutdown(socket_.native_handle(), SHUT_WR);
    drain_input(error);
  }

  /// Closing with unread input would reset the connection and discard the response.
  void drain_input(error_code error) {
    if (error) return;
    buffer_.clear();
    socket_.async_read_some(buffer_.prepare(max_head_bytes),
                            bind_completion(&Connection::drain_input));
  }

  ServerState& server_;
  tcp::socket socket_;
  asio::steady_timer deadline_;
  boost::beast::flat_buffer buffer_{max_head_bytes};
  http::request_parser<http::string_body> parser_;
  RequestHead head_;
  http::response<http::string_body> response_;
};

tcp::acceptor listen_on(asio::io_context& io, int port) {
  try {
    tcp::acceptor acceptor(io,
                           {asio::ip::make_address(loopback), static_cast<std::uint16_t>(port)});
    // The spawned browser must not inherit the listening socket.
    fcntl(acceptor.native_handle(), F_SETFD, FD_CLOEXEC);
    return acceptor;
  } catch (const boost::system::system_error& error) {
    throw Error(std::format("cannot listen on {}:{}: {}; choose another --port", loopback, port,
                            error.code().message()));
  }
}

void accept_next(ServerState& server, tcp::acceptor& acceptor) {
  acceptor.async_accept([&](error_code error, tcp::socket socket) {
    if (error) throw Error("the server can no longer accept connections: " + error.message());
    if (server.connections < max_connections) {
      const int enabled = 1;
      setsockopt(socket.native_handle(), IPPROTO_TCP, TCP_NODELAY, &enabled, sizeof enabled);
      std::make_shared<Connection>(server, std::move(socket))->start();
    }
    accept_next(server, acceptor);
  });
}

}  // namespace

Response make_error_response(int status, const std::string& message) {
  return {.bytes = to_json(Record{{"error", message}}), .status = status};
}

void serve_http(int port, const HttpHandlers& handlers) {
  ServerState server{handlers};
  tcp::acceptor acceptor = listen_on(server.io, port);
  catch_interrupts();
  handlers.on_listening(acceptor.local_endpoint().port());
  accept_next(server, acceptor);
  while (!is_interrupted()) server.io.run_for(interrupt_check_period);

  // Handlers write no files, so exiting without joining them loses no data.
  const auto handlers_joined = std::async(std::launch::async, [&] { server.handler_pool.join(); });
  if (handlers_joined.wait_for(shutdown_timeout) != std::future_status::ready)
    std::_Exit(interrupted_exit_code);
  // Sends the responses to the cancelled requests.
  server.io.poll();
}

}  // namespace clearway::cli::view
