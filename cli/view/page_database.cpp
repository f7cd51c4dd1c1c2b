#include "cli/view/page_database.h"

#include <fmt/core.h>

#include "cli/database.h"
#include "cli/io/document.h"

namespace errand::cli {
namespace {

constexpr int kQuestionSeconds = 30;
// Splitting a room cuts its floor's tiles anew.
constexpr int kChangeSeconds = 120;
// A reply may take this much longer than its statement, so that only a frozen server is given up.
constexpr int kReplySlackSeconds = 10;

std::string sql_literal(const connection::Parameter& parameter) {
  if (!parameter.value()) return "NULL";
  std::string literal = "'";
  for (const char byte : *parameter.value()) literal.append(byte == '\'' ? 2 : 1, byte);
  return literal + "'";
}

}  // namespace

connection::Parameters Statement::values(const WebRequest& request) const {
  connection::Parameters given;
  for (const std::string& field : parameters) {
    given.emplace_back(field.ends_with('?') ? request.optional(field.substr(0, field.size() - 1))
                                            : request.required(field));
  }
  return given;
}

std::string Statement::typed(const connection::Parameters& values) const {
  std::string text;
  for (size_t i = 0; i < sql.size(); ++i) {
    if (sql[i] == '$') {
      text += sql_literal(values.at(sql[++i] - '1'));
    } else {
      text += sql[i];
    }
  }
  return text + ";";
}

std::string json_rows(connection::Connection& db, const std::string& sql,
                      const connection::Parameters& values) {
  return db.query(fmt::format("SELECT coalesce(json_agg(answer), '[]') FROM ({}) answer", sql), values)
      .value()
      .text();
}

std::string PageDatabase::ask(const Statement& question, const WebRequest& request) {
  const connection::Parameters values = question.values(request);
  std::string rows;
  transact(Access::read, [&](connection::Connection& db) { rows = json_rows(db, question.sql, values); });
  return fmt::format(R"({{"sql": {}, "rows": {}}})", json_string(question.typed(values)), rows);
}

void PageDatabase::transact(Access access, const std::function<void(connection::Connection&)>& work) {
  const int seconds = access == Access::read ? kQuestionSeconds : kChangeSeconds;
  const std::string begin = fmt::format("BEGIN {}; SET LOCAL statement_timeout = '{}s'; SET LOCAL jit = off",
                                        access == Access::read ? "READ ONLY" : "", seconds);
  const std::scoped_lock lock(turn_);
  for (bool is_fresh = !connection_;; is_fresh = true) {
    if (is_fresh) {
      connection_.reset();
      connection_.emplace(connect_());
      opened_ = std::chrono::steady_clock::now();
    }
    bool may_have_committed = false;
    try {
      connection_->set_reply_timeout(seconds + kReplySlackSeconds);
      connection::Transaction transaction(*connection_, begin);
      use_postgis(*connection_);
      work(*connection_);
      may_have_committed = access == Access::write;
      if (may_have_committed) transaction.commit();
      return;
    } catch (const connection::ConnectionLost&) {
      if (is_fresh || may_have_committed) throw;
    }
  }
}

void PageDatabase::close_if_older_than(std::chrono::seconds age) {
  const std::unique_lock lock(turn_, std::try_to_lock);
  if (lock && std::chrono::steady_clock::now() - opened_ > age) connection_.reset();
}

}  // namespace errand::cli
