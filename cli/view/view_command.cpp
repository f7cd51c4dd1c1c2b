// The live page without a login, which only reads.
#include <utility>

#include "cli/database.h"
#include "cli/view/questions.h"

namespace errand::cli {
namespace {

void serve_view(const Arguments& arguments) {
  const Listener listener{port_argument(arguments)};
  // The first connection is made now, so that a wrong database is found before anything is served.
  std::optional<connection::Connection> first = std::move(database(arguments));
  PageDatabase db([&] {
    if (first) return *std::exchange(first, std::nullopt);
    return connection::Connection(arguments.has("--db") ? arguments.text("--db") : "");
  });
  Endpoints endpoints{{"about", {[](const WebRequest&) { return R"({"login": false})"; }}}};
  for (const Statement& question : questions()) {
    endpoints[question.name].answer = [&](const WebRequest& request) { return db.ask(question, request); };
  }
  serve_page(listener, endpoints);
}

const Registration kView{{"view",
                          "Show floors, robots, tasks and objects on a live, read-only page on this machine",
                          "errand view --port 8420",
                          {port_option()},
                          serve_view}};

}  // namespace
}  // namespace errand::cli
