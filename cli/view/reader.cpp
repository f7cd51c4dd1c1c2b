#include "cli/view/reader.h"

#include <fmt/core.h>

namespace errand::cli {
namespace {

// Longer than the statement's own limit, so that only a frozen server meets it.
constexpr double kReplySeconds = 40;
constexpr const char* kBegin = "BEGIN READ ONLY; SET LOCAL statement_timeout = '30s'; SET LOCAL jit = off";

std::string sql_literal(const connection::Parameter& parameter) {
  if (!parameter.value()) return "NULL";
  std::string literal = "'";
  for (const char byte : *parameter.value()) literal.append(byte == '\'' ? 2 : 1, byte);
  return literal + "'";
}

// Only for showing: the server gets the values as parameters.
std::string as_typed(const std::string& sql, const connection::Parameters& parameters) {
  std::string typed;
  for (size_t i = 0; i < sql.size(); ++i) {
    if (sql[i] == '$') {
      typed += sql_literal(parameters.at(sql[++i] - '1'));
    } else {
      typed += sql[i];
    }
  }
  return typed + ";";
}

}  // namespace

std::string Reader::json(const std::string& sql, const connection::Parameters& parameters) {
  connection::Parameters with_text = parameters;
  with_text.emplace_back(as_typed(sql, parameters));
  const std::string wrapped = fmt::format(
      "SELECT json_build_object('sql', ${}::text, 'rows', coalesce(json_agg(answer), '[]')) FROM ({}) answer",
      with_text.size(), sql);

  const std::scoped_lock lock(turn_);
  try {
    return read(wrapped, with_text);
  } catch (const connection::ConnectionLost&) {
    connection_ = connection::Connection(conninfo_, {{"fallback_application_name", "errand"}});
    return read(wrapped, with_text);
  }
}

std::string Reader::read(const std::string& sql, const connection::Parameters& parameters) {
  connection_.set_reply_timeout(kReplySeconds);
  const connection::Transaction never_committed(connection_, kBegin);
  return connection_.query(sql, parameters).value().text();
}

}  // namespace errand::cli
