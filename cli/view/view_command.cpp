// Serves the live page and the answers to its questions.
#include <fmt/core.h>
#include <httplib.h>

#include <algorithm>
#include <csignal>
#include <cstdio>

#include "cli/database.h"
#include "cli/io/console.h"
#include "cli/io/words.h"
#include "cli/view/questions.h"
#include "cli/view/reader.h"

namespace errand::cli {
namespace {

constexpr const char* kLoopback = "127.0.0.1";
constexpr int kUsualPort = 8420;

struct PageFile {
  std::string_view path;
  std::string_view content;
};
constexpr PageFile kPageFiles[] = {
#include "view_page.inc"
};

void refuse(httplib::Response& response, int status, const std::string& reason) {
  response.status = status;
  response.set_content(reason, "text/plain; charset=utf-8");
}

// A site whose name was made to resolve to 127.0.0.1 still sends its own name. A tunnel may change the port.
bool names_loopback(const httplib::Request& request) {
  std::string host = request.get_header_value("Host");
  const size_t port = host.find_last_not_of("0123456789");
  if (port != std::string::npos && host[port] == ':') host.resize(port);
  host = ascii_lower(host);
  return request.get_header_value_count("Host") == 1 &&
         (host == kLoopback || host == "localhost" || host == "[::1]");
}

void send_page_file(std::string_view path, httplib::Response& response) {
  const auto* file = std::ranges::find(kPageFiles, path == "/" ? "/index.html" : path, &PageFile::path);
  if (file == std::end(kPageFiles)) return refuse(response, 404, "There is no such page.");
  const char* type = path.ends_with(".js") ? "javascript" : path.ends_with(".css") ? "css" : "html";
  response.set_content(std::string(file->content), fmt::format("text/{}; charset=utf-8", type));
}

int http_status(const connection::ServerError& error) {
  const std::string& state = error.sqlstate();
  if (state == "42704") return 404;
  return state == "42725" || state.starts_with("22") ? 400 : 503;
}

void send_answer(Reader& reader, const Question& question, const httplib::Request& request,
                 httplib::Response& response) {
  connection::Parameters values;
  for (const std::string& name : question.parameters) {
    const std::string value = request.get_param_value(name);
    if (value.find('\0') != std::string::npos) return refuse(response, 400, name + " has a zero byte in it");
    values.emplace_back(request.has_param(name) ? std::optional(value) : std::nullopt);
  }
  try {
    // With its charset the type is not one that httplib compresses, which on loopback only takes time.
    response.set_content(reader.json(question.sql, values), "application/json; charset=utf-8");
  } catch (const connection::ServerError& error) {
    refuse(response, http_status(error), error.what());
  }
}

void respond(Reader& reader, const httplib::Request& request, httplib::Response& response) {
  if (!names_loopback(request)) return refuse(response, 403, "Open this page as 127.0.0.1 or localhost.");
  if (request.method != "GET" && request.method != "HEAD") {
    response.set_header("Allow", "GET, HEAD");
    return refuse(response, 405, "This page only reads.");
  }
  for (const Question& question : questions()) {
    if (request.path == "/api/" + question.name) return send_answer(reader, question, request, response);
  }
  send_page_file(request.path, response);
}

void configure(httplib::Server& server, Reader& reader) {
  server.set_default_headers({
      {"Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'"},
      {"Cross-Origin-Resource-Policy", "same-origin"},
      {"X-Content-Type-Options", "nosniff"},
      {"Cache-Control", "no-store"},
  });
  // The default, SO_REUSEPORT, would let two servers share a port and each get half of the requests.
  server.set_socket_options([](int socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  // No body is read, so on a kept connection one would be taken for the next request.
  server.set_keep_alive_max_count(1);
  server.set_pre_routing_handler([&](const httplib::Request& request, httplib::Response& response) {
    respond(reader, request, response);
    return httplib::Server::HandlerResponse::Handled;
  });
}

int open_port(httplib::Server& server, std::optional<int> asked) {
  const int wanted = asked.value_or(kUsualPort);
  if (wanted != 0 && server.bind_to_port(kLoopback, wanted)) return wanted;
  const int any = asked.value_or(0) == 0 ? server.bind_to_any_port(kLoopback) : -1;
  if (any > 0) return any;
  throw std::runtime_error(fmt::format("cannot listen on port {}; give another with --port", wanted));
}

void serve_view(const Arguments& arguments) {
  std::optional<int> asked;
  if (arguments.has("--port")) asked = arguments.integer("--port", 0, 65535);
  Reader reader(std::move(database(arguments)), arguments.has("--db") ? arguments.text("--db") : "");
  // Nothing is written, so there is nothing to wait for.
  for (const int stop : {SIGINT, SIGTERM}) std::signal(stop, [](int) { std::_Exit(0); });

  httplib::Server server;
  configure(server, reader);
  fmt::print("http://{}:{}/\n", kLoopback, open_port(server, asked));
  std::fflush(stdout);
  note("Open that address in a browser. Ctrl-C ends it.");
  if (!server.listen_after_bind()) throw std::runtime_error("cannot accept connections");
}

const Registration kView{
    {"view",
     "Show floors, robots, tasks and objects on a live, read-only page on this machine",
     "errand view --port 8420",
     {option("--port", "N", "On 127.0.0.1, or 0 for any free one; else 8420 if that is free")},
     serve_view}};

}  // namespace
}  // namespace errand::cli
