// No other file includes httplib.
#include "cli/view/web_server.h"

#include <fmt/core.h>
#include <httplib.h>

#include <csignal>
#include <cstdio>

#include "cli/io/console.h"
#include "cli/io/words.h"
#include "cli/view/page_files.h"
#include "lib/base/error.h"
#include "lib/connection/server_error.h"

namespace errand::cli {
namespace {

constexpr int kUsualPort = 8420;
// A page has up to six questions under way, and they wait while its edit is tried.
constexpr size_t kWebThreads = 48;

// A site whose name was made to resolve to 127.0.0.1 still sends its own name. A tunnel may change the port.
bool names_loopback(const httplib::Request& request, const std::string& address) {
  std::string host = request.get_header_value("Host");
  const size_t port = host.find_last_not_of("0123456789");
  if (port != std::string::npos && host[port] == ':') host.resize(port);
  host = ascii_lower(host);
  return request.get_header_value_count("Host") == 1 &&
         (host == address || host == Listener::kLoopback || host == "localhost" || host == "[::1]");
}

void send_page_file(std::string_view path, httplib::Response& response) {
  const std::optional<std::string_view> file = page_file(path == "/" ? "/index.html" : path);
  if (!file) throw Refusal(Status::not_found, "There is no such page.");
  const char* type = path.ends_with(".js") ? "javascript" : path.ends_with(".css") ? "css" : "html";
  response.set_content(std::string(*file), fmt::format("text/{}; charset=utf-8", type));
}

Status status_of(const connection::ServerError& error) {
  const std::string& state = error.sqlstate();
  if (state == "42501") return Status::forbidden;
  if (state == "42704") return Status::not_found;
  if (state == "42710" || state == "55000" || state.starts_with("23")) return Status::conflict;
  return state == "42725" || state.starts_with("22") ? Status::bad_request : Status::unavailable;
}

// Says whether `work` succeeded. If not, the response has the reason.
bool attempt(httplib::Response& response, const std::function<void()>& work) {
  const auto refuse = [&](Status status, const std::string& reason, const std::string& hint = {}) {
    response.status = static_cast<int>(status);
    response.set_content(hint.empty() ? reason : reason + ". " + hint, "text/plain; charset=utf-8");
  };
  try {
    work();
    return true;
  } catch (const Refusal& refusal) {
    refuse(refusal.status(), refusal.what());
  } catch (const connection::ServerError& error) {
    refuse(status_of(error), error.what(), error.hint());
  } catch (const Error& error) {
    refuse(Status::bad_request, error.what(), error.hint());
  } catch (const std::exception& error) {
    refuse(Status::unavailable, error.what());
  }
  return false;
}

class Router {
 public:
  Router(const Listener& listener, const Endpoints& endpoints) : listener_(listener), endpoints_(endpoints) {}

  // Answers all but a POST that may go on to have its body read, and says whether it did.
  bool answer_from_head(const httplib::Request& request, httplib::Response& response) const {
    bool wants_body = false;
    attempt(response, [&] {
      const bool is_plain = listener_.certificate.empty() && listener_.proxy_origin.empty();
      if (is_plain && !names_loopback(request, listener_.address)) {
        throw Refusal(Status::forbidden, "Open this page as 127.0.0.1 or localhost.");
      }
      // httplib would build every one of them in memory.
      if (request.ranges.size() > 1) throw Refusal(Status::bad_request, "Ask for one range at a time.");
      const Endpoint* endpoint = endpoint_of(request);
      const bool posted = endpoint != nullptr && endpoint->posted;
      if (posted ? request.method != "POST" : request.method != "GET" && request.method != "HEAD") {
        response.set_header("Allow", posted ? "POST" : "GET, HEAD");
        throw Refusal(Status::method_not_allowed, posted ? "This takes a POST." : "This only reads.");
      }
      if (endpoint == nullptr) return send_page_file(request.path, response);
      if (!posted) return answer(request, response);
      check_origin(request);
      check_body(request, endpoint->most_bytes);
      if (endpoint->admit) endpoint->admit(gathered(request));
      wants_body = true;
    });
    return !wants_body;
  }

  void answer(const httplib::Request& request, httplib::Response& response) const {
    // With its charset the type is not one that httplib compresses, for which it takes seconds.
    response.set_content(endpoint_of(request)->answer(gathered(request)), "application/json; charset=utf-8");
  }

  const char* scheme() const { return listener_.certificate.empty() ? "http" : "https"; }

 private:
  const Endpoint* endpoint_of(const httplib::Request& request) const {
    constexpr std::string_view kPrefix = "/api/";
    if (!request.path.starts_with(kPrefix)) return nullptr;
    const auto found = endpoints_.find(request.path.substr(kPrefix.size()));
    return found == endpoints_.end() ? nullptr : &found->second;
  }

  // Browsers name the page that makes a POST, and no page can make them name another.
  void check_origin(const httplib::Request& request) const {
    const std::string own = listener_.proxy_origin.empty()
                                ? fmt::format("{}://{}", scheme(), request.get_header_value("Host"))
                                : listener_.proxy_origin;
    if (ascii_lower(request.get_header_value("Origin")) != ascii_lower(own)) {
      throw Refusal(Status::forbidden, fmt::format("Only the page at {} may ask for this.", own));
    }
  }

  // httplib would unpack a body, or join its chunks, to any length.
  static void check_body(const httplib::Request& request, size_t most_bytes) {
    const std::optional<int64_t> length = parse_integer(request.get_header_value("Content-Length"));
    if (!length || *length < 0 || request.has_header("Transfer-Encoding")) {
      throw Refusal(Status::length_required, "Say how long the request is.");
    }
    if (request.has_header("Content-Encoding") || request.is_multipart_form_data()) {
      throw Refusal(Status::unsupported_type, "Send the request as it is, in one part.");
    }
    if (static_cast<size_t>(*length) > most_bytes) {
      throw Refusal(Status::too_large, fmt::format("The request is over the limit of {} bytes.", most_bytes));
    }
  }

  // A proxy adds the address that it saw to the end of the list. The client may have made up the rest. Newer
  // versions of httplib lose the order of repeated headers, so those count as the proxy's own.
  std::string client_of(const httplib::Request& request) const {
    if (listener_.proxy_origin.empty() || request.get_header_value_count("X-Forwarded-For") != 1)
      return request.remote_addr;
    const std::string list = request.get_header_value("X-Forwarded-For");
    return std::string(trim(split(list, ',').back()));
  }

  WebRequest gathered(const httplib::Request& request) const {
    constexpr std::string_view kBearer = "Bearer ";
    const std::string authorization = request.get_header_value("Authorization");
    for (const auto& [name, value] : request.params) {
      if (value.find('\0') != std::string::npos)
        throw Refusal(Status::bad_request, name + " has a zero byte in it");
    }
    return {{request.params.begin(), request.params.end()},
            authorization.starts_with(kBearer) ? authorization.substr(kBearer.size()) : "",
            client_of(request),
            request.body};
  }

  const Listener& listener_;
  const Endpoints& endpoints_;
};

std::unique_ptr<httplib::Server> make_server(const Listener& listener) {
  if (listener.certificate.empty()) return std::make_unique<httplib::Server>();
  auto server = std::make_unique<httplib::SSLServer>(listener.certificate.c_str(), listener.key.c_str());
  if (!server->is_valid()) {
    throw std::runtime_error(fmt::format("cannot read {} and {} as a certificate and its key, in PEM",
                                         listener.certificate, listener.key));
  }
  SSL_CTX_set_min_proto_version(server->ssl_context(), TLS1_2_VERSION);
  return server;
}

void configure(httplib::Server& server, const Router& router) {
  server.set_default_headers({
      {"Content-Security-Policy",
       "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
      {"Cross-Origin-Resource-Policy", "same-origin"},
      {"X-Content-Type-Options", "nosniff"},
      {"Cache-Control", "no-store"},
  });
  // The default, SO_REUSEPORT, would let two servers share a port and each get half of the requests.
  server.set_socket_options([](int socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  server.new_task_queue = [] { return new httplib::ThreadPool(kWebThreads); };
  // A refused body is not read, so on a kept connection it would be taken for the next request.
  server.set_keep_alive_max_count(1);
  server.set_pre_routing_handler([&](const httplib::Request& request, httplib::Response& response) {
    using enum httplib::Server::HandlerResponse;
    return router.answer_from_head(request, response) ? Handled : Unhandled;
  });
  server.Post("/api/[a-z_]+", [&](const httplib::Request& request, httplib::Response& response) {
    attempt(response, [&] { router.answer(request, response); });
  });
}

int open_port(httplib::Server& server, const Listener& listener) {
  const int wanted = listener.port.value_or(kUsualPort);
  if (wanted != 0 && server.bind_to_port(listener.address, wanted)) return wanted;
  // A proxy, or people's bookmarks, would not find another port.
  const bool any_will_do =
      listener.port ? wanted == 0 : listener.certificate.empty() && listener.proxy_origin.empty();
  const int any = any_will_do ? server.bind_to_any_port(listener.address) : -1;
  if (any > 0) return any;
  throw std::runtime_error(
      fmt::format("cannot listen on port {} of {}; give another with --port", wanted, listener.address));
}

}  // namespace

std::optional<std::string> WebRequest::optional(const std::string& name) const {
  const auto found = fields.find(name);
  return found == fields.end() || found->second.empty() ? std::nullopt : std::optional(found->second);
}

std::string WebRequest::required(const std::string& name) const {
  if (const std::optional<std::string> value = optional(name)) return *value;
  throw Refusal(Status::bad_request, name + " is missing");
}

Parameter port_option() {
  return option("--port", "N", "Or 0 for any free one; else 8420 if that is free");
}

std::optional<int> port_argument(const Arguments& arguments) {
  if (!arguments.has("--port")) return std::nullopt;
  return static_cast<int>(arguments.integer("--port", 0, 65535));
}

void serve_page(const Listener& listener, const Endpoints& endpoints) {
  // The database rolls back what is under way, so there is nothing to wait for.
  for (const int stop : {SIGINT, SIGTERM}) std::signal(stop, [](int) { std::_Exit(0); });
  const Router router(listener, endpoints);
  const std::unique_ptr<httplib::Server> server = make_server(listener);
  configure(*server, router);
  const bool is_ipv6 = listener.address.find(':') != std::string::npos;
  fmt::print("{}://{}:{}/\n", router.scheme(), is_ipv6 ? "[" + listener.address + "]" : listener.address,
             open_port(*server, listener));
  std::fflush(stdout);
  note(fmt::format("Open {} in a browser. Ctrl-C ends it.",
                   listener.proxy_origin.empty() ? "that address" : listener.proxy_origin));
  if (!server->listen_after_bind()) throw std::runtime_error("cannot accept connections");
}

}  // namespace errand::cli
