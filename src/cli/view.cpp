#include "cli/terminal.hpp"
#include "cli/view/browser.hpp"
#include "cli/view/example.hpp"
#include "cli/view/session.hpp"

namespace clearway::cli {

int run_view(const Options& options) {
  view::Session session(options.map.empty() ? view::with_example(options) : options);
  view::serve(static_cast<int>(options.port.value_or(0)),
              std::bind_front(&view::Session::handle_request, &session),
              [&](const std::string& address) {
                const Record record{{"address", address}};
                print_line(options.json ? to_json(record) : address);
                const bool is_open = !options.no_browser && view::open_in_browser(address);
                print_diagnostic("note", std::string(is_open ? "opening" : "open") +
                                             " that address in a browser; Ctrl-C ends");
              });
  return 0;
}

}  // namespace clearway::cli
