#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/geometry.h"

// The driver protocol of docs/driver-protocol.md, as both of its sides use it.
namespace errand::protocol {

constexpr int kVersion = 1;

// The other side broke the protocol.
class ProtocolError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A JSON object. A getter throws ProtocolError, naming the field, if it is missing or of another type.
class Message {
 public:
  Message();
  Message(const Message& other);
  Message(Message&& other) noexcept;
  Message& operator=(const Message& other);
  Message& operator=(Message&& other) noexcept;
  ~Message();

  static Message parse(std::string_view line);
  // One line, without its end.
  std::string dump() const;

  Message& set(const char* key, std::string_view value);
  Message& set(const char* key, const char* value) { return set(key, std::string_view(value)); }
  Message& set(const char* key, bool value);
  Message& set(const char* key, double value);
  Message& set(const char* key, int64_t value);
  Message& set(const char* key, int value) { return set(key, int64_t{value}); }
  Message& set(const char* key, Point value);        // [x, y]
  Message& set(const char* key, const Pose& value);  // [x, y, yaw]
  Message& set(const char* key, const Polyline& values);
  Message& set(const char* key, const std::vector<double>& values);
  Message& set(const char* key, const std::vector<std::string>& values);
  Message& set(const char* key, const std::vector<Message>& values);
  // Leaves the field out if there is no value.
  template <typename Value>
  Message& set(const char* key, const std::optional<Value>& value) {
    return value ? set(key, *value) : *this;
  }

  // A null counts as missing.
  bool has(const char* key) const;
  std::string text(const char* key) const;
  std::string text_or(const char* key, const std::string& fallback) const;
  bool flag(const char* key) const;
  double number(const char* key) const;
  int64_t integer(const char* key) const;
  Point point(const char* key) const;
  Pose pose(const char* key) const;
  Polyline points(const char* key) const;
  std::vector<double> numbers(const char* key) const;
  std::vector<std::string> texts(const char* key) const;

  // Whether this is a reply with that status.
  bool is(std::string_view status) const { return text("status") == status; }

 private:
  struct Json;
  std::unique_ptr<Json> json_;
};

inline Message request(std::string_view op) {
  return Message().set("op", op);
}
inline Message done() {
  return Message().set("status", "done");
}
inline Message working() {
  return Message().set("status", "working");
}
inline Message blocked(std::string_view reason) {
  return Message().set("status", "blocked").set("reason", reason);
}
inline Message failed(std::string_view reason) {
  return Message().set("status", "failed").set("reason", reason);
}

}  // namespace errand::protocol
