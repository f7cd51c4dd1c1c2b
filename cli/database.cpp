#include "cli/database.h"

#include <csignal>

#include "cli/io/console.h"
#include "lib/base/error.h"

namespace errand::cli {
namespace {

const connection::Connection* connection_to_cancel = nullptr;

// A server does not notice that its client is gone, and would keep its locks until the statement ended.
void cancel_and_end(int signal_number) {
  connection_to_cancel->cancel();
  std::signal(signal_number, SIG_DFL);
  std::raise(signal_number);
}

void show_notice(const connection::Notice& notice) {
  const std::string text = notice.hint.empty() ? notice.message : notice.message + ". " + notice.hint;
  (notice.severity == "WARNING" ? warn : note)(text);
}

class CancellableConnection {
 public:
  explicit CancellableConnection(const std::string& conninfo)
      : connection_(conninfo, {{"fallback_application_name", "errand"}}) {
    connection_.on_notice(show_notice);
    if (connection_.query("SELECT FROM pg_catalog.pg_extension WHERE extname = 'errand'").empty()) {
      throw Error(Fault::wrong_state, "this database does not have the errand extension",
                  "Run CREATE EXTENSION errand CASCADE in it, or name another with --db.");
    }
    connection_to_cancel = &connection_;
    handle_stop_signals(cancel_and_end);
  }
  ~CancellableConnection() { handle_stop_signals(SIG_DFL); }
  CancellableConnection(const CancellableConnection&) = delete;
  CancellableConnection& operator=(const CancellableConnection&) = delete;

  connection::Connection& get() { return connection_; }

 private:
  static void handle_stop_signals(void (*handler)(int)) {
    std::signal(SIGINT, handler);
    std::signal(SIGTERM, handler);
  }

  connection::Connection connection_;
};

}  // namespace

connection::Connection& database(const Arguments& arguments) {
  static CancellableConnection opened(arguments.has("--db") ? arguments.text("--db") : "");
  return opened.get();
}

void use_postgis(connection::Connection& db) {
  db.query(
      "SELECT pg_catalog.set_config('search_path', extnamespace::regnamespace::text, true) "
      "FROM pg_catalog.pg_extension WHERE extname = 'postgis'");
}

}  // namespace errand::cli
