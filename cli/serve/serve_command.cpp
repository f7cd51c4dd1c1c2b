// The live page with a login. The program has no rights of its own: it connects only as who has logged in.
#include <arpa/inet.h>
#include <fmt/core.h>

#include "cli/io/file.h"
#include "cli/io/words.h"
#include "cli/serve/map_upload.h"
#include "cli/serve/statements.h"
#include "cli/serve/visits.h"
#include "cli/view/questions.h"

namespace errand::cli {
namespace {

bool is_loopback_address(const std::string& address) {
  in_addr four{};
  in6_addr six{};
  if (inet_pton(AF_INET, address.c_str(), &four) == 1)
    return ntohl(four.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  if (inet_pton(AF_INET6, address.c_str(), &six) == 1) return IN6_IS_ADDR_LOOPBACK(&six);
  throw UsageError(fmt::format("--listen takes an IP address, such as 0.0.0.0, not {}", excerpt(address)));
}

// As browsers give it: without a path, and without the usual port.
std::string proxy_origin_of(const std::string& url) {
  constexpr std::string_view kScheme = "https://";
  constexpr std::string_view kUsualTlsPort = ":443";
  std::string origin = url.substr(0, url.find('/', kScheme.size()));
  if (!origin.starts_with(kScheme) || origin == kScheme) {
    throw UsageError("--behind-proxy takes the https:// address that people open");
  }
  if (origin.ends_with(kUsualTlsPort)) origin.resize(origin.size() - kUsualTlsPort.size());
  return origin;
}

Listener listener_of(const Arguments& arguments) {
  Listener listener{port_argument(arguments), arguments.text("--listen")};
  if (arguments.has("--tls-cert") || arguments.has("--tls-key")) {
    listener.certificate = arguments.text("--tls-cert");
    listener.key = arguments.text("--tls-key");
  }
  if (arguments.has("--behind-proxy"))
    listener.proxy_origin = proxy_origin_of(arguments.text("--behind-proxy"));
  if (!is_loopback_address(listener.address) && listener.certificate.empty() &&
      listener.proxy_origin.empty()) {
    throw UsageError(
        "passwords would cross the network in the clear; add --tls-cert and --tls-key, or --behind-proxy");
  }
  return listener;
}

void check_may_import(connection::Connection& db) {
  if (!db.query("SELECT has_table_privilege('errand.tile', 'INSERT')").value().boolean()) {
    throw Refusal(Status::forbidden, "This role may not import maps.");
  }
}

void serve_site(const Arguments& arguments) {
  const Listener listener = listener_of(arguments);
  const size_t upload_bytes = arguments.integer("--max-upload", 1, 1024) * kMebibyte;
  Visits visits(arguments.has("--db") ? arguments.text("--db") : "");

  // A password that the database no longer accepts ends the visit.
  const auto for_visitor = [&](const std::function<std::string(Visitor&, const WebRequest&)>& work) {
    return [&visits, work](const WebRequest& request) {
      try {
        return work(*visits.visitor(request), request);
      } catch (const Refusal& refusal) {
        if (refusal.status() == Status::unauthorized) visits.log_out(request);
        throw;
      }
    };
  };

  Endpoints endpoints;
  endpoints["about"] = {[&](const WebRequest&) {
    return fmt::format(R"({{"login": true, "upload_bytes": {}}})", upload_bytes);
  }};
  endpoints["log_in"] = {.answer =
                             [&](const WebRequest& request) {
                               return fmt::format(R"({{"token": "{}"}})", visits.log_in(request));
                             },
                         .posted = true};
  endpoints["log_out"] = {.answer =
                              [&](const WebRequest& request) {
                                visits.log_out(request);
                                return "{}";
                              },
                          .posted = true};
  for (const std::vector<Statement>* list : {&questions(), &visitors_questions()}) {
    for (const Statement& question : *list) {
      endpoints[question.name] = {for_visitor(
          [&](Visitor& visitor, const WebRequest& request) { return visitor.db.ask(question, request); })};
    }
  }
  for (const Statement& action : actions()) {
    endpoints[action.name] = {.answer = for_visitor([&](Visitor& visitor, const WebRequest& request) {
                                return act(visitor.db, action, request);
                              }),
                              .posted = true};
  }
  endpoints["import_map"] = {.answer = for_visitor([](Visitor& visitor, const WebRequest& request) {
                               return import_uploaded_map(visitor.credentials, request);
                             }),
                             .posted = true,
                             .most_bytes = upload_bytes,
                             .admit = for_visitor([](Visitor& visitor, const WebRequest&) {
                               visitor.db.transact(PageDatabase::Access::read, check_may_import);
                               return "";
                             })};
  serve_page(listener, endpoints);
}

const Registration kServe{
    {"serve",
     "Serve the live page with a login, to set up a site and ask for deliveries",
     "errand serve --db 'host=localhost dbname=site'",
     {port_option(),
      option("--listen", "ADDRESS", "Beyond loopback only with TLS or a proxy", Listener::kLoopback),
      option("--tls-cert", "FILE", "Serve HTTPS with this certificate chain, in PEM"),
      option("--tls-key", "FILE", "The certificate's private key"),
      option("--behind-proxy", "URL", "The https:// address of a proxy in front"),
      option("--max-upload", "MIB", "The largest map that may be uploaded", "64")},
     serve_site}};

}  // namespace
}  // namespace errand::cli
