#include "lib/connection/connection.h"

#include <libpq-fe.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <exception>

namespace errand::connection {
namespace {

constexpr size_t kCopyChunkBytes = 1 << 16;

std::string diagnostic(const PGresult* result, int field) {
  const char* text = PQresultErrorField(result, field);
  return text == nullptr ? "" : text;
}

std::string without_last_newline(std::string text) {
  while (text.ends_with('\n')) text.pop_back();
  return text;
}

void print_notice(const Notice& notice) {
  std::string text = (notice.severity == "WARNING" ? "warning: " : "") + notice.message + '\n';
  if (!notice.hint.empty()) text += "hint: " + notice.hint + '\n';
  std::fputs(text.c_str(), stderr);
}

void receive_notice(void* handler, const PGresult* result) noexcept {
  (*static_cast<std::function<void(const Notice&)>*>(handler))(
      {diagnostic(result, PG_DIAG_SEVERITY_NONLOCALIZED), diagnostic(result, PG_DIAG_MESSAGE_PRIMARY),
       diagnostic(result, PG_DIAG_MESSAGE_HINT)});
}

PGconn* open_connection(const std::string& conninfo, const Settings& defaults, const Settings& overrides) {
  std::vector<const char*> keys;
  std::vector<const char*> values;
  const auto add = [&](const char* key, const char* value) {
    keys.push_back(key);
    values.push_back(value);
  };
  // libpq takes the last value of a keyword, and expands dbname in place.
  add("fallback_application_name", "errand");
  for (const auto& [key, value] : defaults) add(key.c_str(), value.c_str());
  add("dbname", conninfo.c_str());
  for (const auto& [key, value] : overrides) add(key.c_str(), value.c_str());
  add("client_encoding", "UTF8");
  add(nullptr, nullptr);
  return PQconnectdbParams(keys.data(), values.data(), 1);
}

void append_copy_field(const Parameter& field, std::string& out) {
  const std::optional<std::string>& value = field.value();
  if (!value) {
    out += "\\N";
  } else if (field.binary()) {
    constexpr std::string_view kDigits = "0123456789abcdef";
    out += "\\\\x";
    for (const unsigned char byte : *value) out += {kDigits[byte / 16], kDigits[byte % 16]};
  } else {
    for (const char c : *value) {
      if (c == '\\' || c == '\t' || c == '\n' || c == '\r') out += '\\';
      out += c == '\n' ? 'n' : c == '\r' ? 'r' : c;
    }
  }
}

}  // namespace

Connection::Connection(const std::string& conninfo, const Settings& defaults, const Settings& overrides)
    : notice_handler_(std::make_unique<std::function<void(const Notice&)>>(print_notice)),
      connection_(open_connection(conninfo, defaults, overrides), PQfinish),
      cancel_(nullptr, PQfreeCancel) {
  if (PQstatus(connection_.get()) != CONNECTION_OK) throw_lost();
  PQsetNoticeReceiver(connection_.get(), receive_notice, notice_handler_.get());
  cancel_.reset(PQgetCancel(connection_.get()));
}

void Connection::throw_lost() const {
  throw ConnectionLost(without_last_newline(PQerrorMessage(connection_.get())));
}

Result Connection::query(const std::string& sql, const Parameters& parameters) {
  return run(sql, parameters, false);
}

Result Connection::query_binary(const std::string& sql, const Parameters& parameters) {
  return run(sql, parameters, true);
}

void Connection::execute(const std::string& sql) {
  if (PQsendQuery(connection_.get(), sql.c_str()) == 0) throw_lost();
  finish_statement();
}

Result Connection::run(const std::string& sql, const Parameters& parameters, bool binary) {
  std::vector<const char*> values;
  std::vector<int> lengths;
  std::vector<int> formats;
  for (const Parameter& parameter : parameters) {
    const std::optional<std::string>& value = parameter.value();
    values.push_back(value ? value->c_str() : nullptr);
    lengths.push_back(value ? static_cast<int>(value->size()) : 0);
    formats.push_back(parameter.binary() ? 1 : 0);
  }
  if (PQsendQueryParams(connection_.get(), sql.c_str(), static_cast<int>(values.size()), nullptr,
                        values.data(), lengths.data(), formats.data(), binary ? 1 : 0) == 0) {
    throw_lost();
  }
  return finish_statement();
}

// Reads every result, so that the connection is ready again even when this throws.
Result Connection::finish_statement() {
  Result last(nullptr);
  std::optional<ServerError> failure;
  for (;;) {
    await_reply();
    PGresult* result = PQgetResult(connection_.get());
    if (result == nullptr) break;
    last = Result(result);
    if (PQresultStatus(result) == PGRES_COPY_IN) break;
    if (PQresultStatus(result) == PGRES_FATAL_ERROR && !failure) {
      // An error without a SQLSTATE is libpq's own, and FATAL ends the session.
      const std::string sqlstate = diagnostic(result, PG_DIAG_SQLSTATE);
      if (sqlstate.empty() || diagnostic(result, PG_DIAG_SEVERITY_NONLOCALIZED) != "ERROR") throw_lost();
      failure.emplace(diagnostic(result, PG_DIAG_MESSAGE_PRIMARY), sqlstate,
                      diagnostic(result, PG_DIAG_MESSAGE_HINT), diagnostic(result, PG_DIAG_MESSAGE_DETAIL));
    }
  }
  if (failure) throw ServerError(*failure);
  return last;
}

void Connection::await_reply() {
  const auto start = std::chrono::steady_clock::now();
  while (PQisBusy(connection_.get()) != 0) {
    if (await_input(reply_timeout_ > 0 ? reply_timeout_ : 3600) || reply_timeout_ <= 0) continue;
    if (std::chrono::steady_clock::now() - start >= std::chrono::duration<double>(reply_timeout_)) {
      shutdown(PQsocket(connection_.get()), SHUT_RDWR);
      throw ConnectionLost("the server did not answer in time");
    }
  }
}

bool Connection::await_input(double seconds) {
  pollfd socket{PQsocket(connection_.get()), POLLIN, 0};
  if (socket.fd < 0) throw_lost();
  if (poll(&socket, 1, static_cast<int>(std::ceil(seconds * 1000))) <= 0) return false;
  if (PQconsumeInput(connection_.get()) == 0) throw_lost();
  return true;
}

int64_t Connection::copy_in(const std::string& sql, const std::function<bool(Parameters&)>& next_row) {
  execute(sql);
  std::string chunk;
  const auto send = [&] {
    if (PQputCopyData(connection_.get(), chunk.data(), static_cast<int>(chunk.size())) != 1) throw_lost();
    chunk.clear();
  };
  std::exception_ptr failure;
  try {
    for (Parameters row; next_row(row); row.clear()) {
      for (size_t i = 0; i < row.size(); ++i) {
        append_copy_field(row[i], chunk);
        chunk += i + 1 < row.size() ? '\t' : '\n';
      }
      if (chunk.size() >= kCopyChunkBytes) send();
    }
    send();
  } catch (...) {
    failure = std::current_exception();
  }
  PQputCopyEnd(connection_.get(), failure ? "the client gave up" : nullptr);
  try {
    return finish_statement().affected();
  } catch (const ServerError&) {
    if (failure) std::rethrow_exception(failure);
    throw;
  }
}

void Connection::listen(const std::string& channel) {
  execute(query("SELECT pg_catalog.format('LISTEN %I', $1::text)", {channel}).value().text());
}

std::vector<Notification> Connection::notifications(double seconds) {
  std::vector<Notification> arrived;
  const auto collect = [&] {
    while (PGnotify* next = PQnotifies(connection_.get())) {
      const std::unique_ptr<PGnotify, decltype(&PQfreemem)> owner(next, PQfreemem);
      arrived.push_back({next->relname, next->extra});
    }
  };
  collect();
  if (await_input(arrived.empty() ? seconds : 0)) collect();
  return arrived;
}

void Connection::cancel() const noexcept {
  std::array<char, 256> ignored{};
  if (cancel_) PQcancel(cancel_.get(), ignored.data(), ignored.size());
}

bool Connection::names_several_hosts() const {
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(PQconninfo(connection_.get()),
                                                                             PQconninfoFree);
  for (const PQconninfoOption* option = options.get(); option != nullptr && option->keyword != nullptr;
       ++option) {
    if (std::string_view(option->keyword).starts_with("host") && option->val != nullptr &&
        std::string_view(option->val).find(',') != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

bool Connection::is_pooled() {
  return query("SELECT pg_catalog.pg_backend_pid()").value().integer() != PQbackendPID(connection_.get());
}

Transaction::Transaction(Connection& connection, const std::string& begin) : connection_(connection) {
  connection_.execute(begin);
}

Transaction::~Transaction() {
  if (!open_) return;
  try {
    connection_.execute("ROLLBACK");
  } catch (const ServerError&) {
    // The connection is gone, and the server rolls back by itself.
    return;
  }
}

void Transaction::commit() {
  // COMMIT after a failed statement rolls back without an error; the SELECT makes that one.
  connection_.execute("SELECT; COMMIT");
  open_ = false;
}

}  // namespace errand::connection
