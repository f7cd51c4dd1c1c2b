#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "lib/connection/parameter.h"
#include "lib/connection/result.h"
#include "lib/connection/server_error.h"

struct pg_conn;
struct pg_cancel;

namespace errand::connection {

struct Notice {
  std::string severity;  // WARNING, NOTICE, INFO, ...; never translated
  std::string message;
  std::string hint;
};

struct Notification {
  std::string channel;
  std::string payload;
};

// libpq keywords and their values.
using Settings = std::map<std::string, std::string>;

// One libpq connection that speaks UTF-8. It prepares no named statement and sets nothing on the
// session, so it works through a transaction pooler. Failures throw ServerError or ConnectionLost.
class Connection {
 public:
  // `conninfo` is a connection string, a URI, a database name, or empty for libpq's environment.
  // It overrides `defaults`, and `overrides` override it.
  explicit Connection(const std::string& conninfo, const Settings& defaults = {},
                      const Settings& overrides = {});

  // One statement.
  Result query(const std::string& sql, const Parameters& parameters = {});
  // The same with a binary result, which halves a large bytea. Cast numeric columns to float8.
  Result query_binary(const std::string& sql, const Parameters& parameters = {});
  // Any number of statements.
  void execute(const std::string& sql);

  // Runs `COPY ... FROM STDIN` in text format. `next_row` fills an empty row and says whether it did.
  // Returns the number of rows. If `next_row` throws, none is stored.
  int64_t copy_in(const std::string& sql, const std::function<bool(Parameters& row)>& next_row);

  void listen(const std::string& channel);
  // What has arrived; if nothing has, waits for up to `seconds` or until a signal.
  std::vector<Notification> notifications(double seconds = 0);

  // Asks the server to stop the running statement. Safe in a signal handler and from another thread.
  void cancel() const noexcept;
  // Gives the connection up when a reply takes longer, as with a frozen server. 0 waits for ever.
  void set_reply_timeout(double seconds) { reply_timeout_ = seconds; }
  // Without a handler, notices go to standard error.
  void on_notice(std::function<void(const Notice&)> handler) { *notice_handler_ = std::move(handler); }

  bool names_several_hosts() const;
  // Whether a pooler stands between, through which LISTEN cannot be relied on.
  bool is_pooled();

 private:
  Result run(const std::string& sql, const Parameters& parameters, bool binary);
  Result finish_statement();
  void await_reply();
  bool await_input(double seconds);
  [[noreturn]] void throw_lost() const;

  // On the heap so that libpq's pointer to it survives a move.
  std::unique_ptr<std::function<void(const Notice&)>> notice_handler_;
  std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
  std::unique_ptr<pg_cancel, void (*)(pg_cancel*)> cancel_;
  double reply_timeout_ = 0;
};

// Rolls back unless commit() was called.
class Transaction {
 public:
  explicit Transaction(Connection& connection, const std::string& begin = "BEGIN");
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();

  void commit();

 private:
  Connection& connection_;
  bool open_ = true;
};

}  // namespace errand::connection
