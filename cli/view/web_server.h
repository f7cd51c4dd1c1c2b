#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>

#include "cli/command.h"

// HTTP for `errand view` and `errand serve`: the page's files, and the guards that every request passes.
namespace errand::cli {

enum class Status : int {
  bad_request = 400,
  unauthorized = 401,
  forbidden = 403,
  not_found = 404,
  method_not_allowed = 405,
  conflict = 409,
  length_required = 411,
  too_large = 413,
  unsupported_type = 415,
  too_many_requests = 429,
  unavailable = 503,
};

// Ends a request with a reason for whoever reads the page.
class Refusal : public std::runtime_error {
 public:
  Refusal(Status status, const std::string& reason) : std::runtime_error(reason), status_(status) {}
  Status status() const { return status_; }

 private:
  Status status_;
};

struct WebRequest {
  std::map<std::string, std::string> fields;  // from the URL and from a form; none has a zero byte
  std::string token;                          // of "Authorization: Bearer"
  std::string client;                         // its address
  std::string_view body;

  std::optional<std::string> optional(const std::string& name) const;
  std::string required(const std::string& name) const;
};

struct Endpoint {
  // The longest form that httplib reads.
  static constexpr size_t kFormBytes = 8192;

  std::function<std::string(const WebRequest&)> answer;  // in JSON
  bool posted = false;
  size_t most_bytes = kFormBytes;
  // May refuse a request before its body is read.
  std::function<void(const WebRequest&)> admit = nullptr;
};
// By what follows /api/ in the path.
using Endpoints = std::map<std::string, Endpoint>;

struct Listener {
  static constexpr const char* kLoopback = "127.0.0.1";

  std::optional<int> port;
  std::string address = kLoopback;
  std::string certificate = {};  // with `key`, the PEM files for TLS
  std::string key = {};
  std::string proxy_origin = {};  // what browsers know a proxy in front as
};

Parameter port_option();
std::optional<int> port_argument(const Arguments& arguments);

// Prints the page's address, and serves until a signal ends the process.
void serve_page(const Listener& listener, const Endpoints& endpoints);

}  // namespace errand::cli
