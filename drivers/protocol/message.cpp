#include "drivers/protocol/message.h"

#include <nlohmann/json.hpp>

namespace errand::protocol {
namespace {

using Value = nlohmann::json;

constexpr int kMaxDepth = 16;
constexpr size_t kExcerptBytes = 80;
// Metres. No building is larger, and sums of such coordinates stay finite.
constexpr double kMaxCoordinate = 1e8;

std::string one_line(const Value& value) {
  return value.dump(-1, ' ', false, Value::error_handler_t::replace);
}

[[noreturn]] void refuse(const char* key, const char* expected) {
  throw ProtocolError(std::string("\"") + key + "\" must be " + expected);
}

const Value& field(const Value& object, const char* key, bool (Value::*fits)() const noexcept,
                   const char* expected) {
  const auto found = object.find(key);
  if (found == object.end() || !((*found).*fits)()) refuse(key, expected);
  return *found;
}

Pose coordinates(const Value& list, size_t count, const char* key, const char* expected) {
  if (!list.is_array() || list.size() != count) refuse(key, expected);
  for (const Value& value : list) {
    if (!value.is_number() || std::abs(value.get<double>()) > kMaxCoordinate) refuse(key, expected);
  }
  return {list[0].get<double>(), list[1].get<double>(), count > 2 ? list[2].get<double>() : 0};
}

}  // namespace

struct Message::Json {
  Value value = Value::object();
};

Message::Message() : json_(std::make_unique<Json>()) {}
Message::Message(const Message& other) : json_(std::make_unique<Json>(*other.json_)) {}
Message::Message(Message&& other) noexcept = default;
Message& Message::operator=(Message&& other) noexcept = default;
Message::~Message() = default;

Message& Message::operator=(const Message& other) {
  return *this = Message(other);
}

Message Message::parse(std::string_view line) {
  const auto limit_depth = [](int depth, Value::parse_event_t, const Value&) {
    if (depth > kMaxDepth) throw ProtocolError("the JSON is nested too deeply");
    return true;
  };
  Message message;
  message.json_->value = Value::parse(line, limit_depth, false);
  if (!message.json_->value.is_object()) {
    throw ProtocolError("not a JSON object: " + one_line(line.substr(0, kExcerptBytes)));
  }
  return message;
}

std::string Message::dump() const {
  return one_line(json_->value);
}

Message& Message::set(const char* key, std::string_view value) {
  json_->value[key] = value;
  return *this;
}

Message& Message::set(const char* key, bool value) {
  json_->value[key] = value;
  return *this;
}

Message& Message::set(const char* key, double value) {
  json_->value[key] = value;
  return *this;
}

Message& Message::set(const char* key, int64_t value) {
  json_->value[key] = value;
  return *this;
}

Message& Message::set(const char* key, Point value) {
  return set(key, std::vector{value.x, value.y});
}

Message& Message::set(const char* key, const Pose& value) {
  return set(key, std::vector{value.x, value.y, value.yaw});
}

Message& Message::set(const char* key, const Polyline& values) {
  Value& list = json_->value[key] = Value::array();
  for (const Point point : values) list.push_back(Value::array({point.x, point.y}));
  return *this;
}

Message& Message::set(const char* key, const std::vector<double>& values) {
  json_->value[key] = values;
  return *this;
}

Message& Message::set(const char* key, const std::vector<std::string>& values) {
  json_->value[key] = values;
  return *this;
}

Message& Message::set(const char* key, const std::vector<Message>& values) {
  Value& list = json_->value[key] = Value::array();
  for (const Message& message : values) list.push_back(message.json_->value);
  return *this;
}

bool Message::has(const char* key) const {
  const auto found = json_->value.find(key);
  return found != json_->value.end() && !found->is_null();
}

std::string Message::text(const char* key) const {
  std::string value = field(json_->value, key, &Value::is_string, "a string").get<std::string>();
  if (value.find('\0') != std::string::npos) refuse(key, "a string without \\u0000");
  return value;
}

std::string Message::text_or(const char* key, const std::string& fallback) const {
  return has(key) ? text(key) : fallback;
}

bool Message::flag(const char* key) const {
  return field(json_->value, key, &Value::is_boolean, "true or false").get<bool>();
}

double Message::number(const char* key) const {
  return field(json_->value, key, &Value::is_number, "a number").get<double>();
}

int64_t Message::integer(const char* key) const {
  return field(json_->value, key, &Value::is_number_integer, "a whole number").get<int64_t>();
}

Point Message::point(const char* key) const {
  return coordinates(field(json_->value, key, &Value::is_array, "[x, y]"), 2, key, "[x, y]").position();
}

Pose Message::pose(const char* key) const {
  return coordinates(field(json_->value, key, &Value::is_array, "[x, y, yaw]"), 3, key, "[x, y, yaw]");
}

Polyline Message::points(const char* key) const {
  Polyline values;
  for (const Value& value : field(json_->value, key, &Value::is_array, "a list of [x, y]")) {
    values.push_back(coordinates(value, 2, key, "a list of [x, y]").position());
  }
  return values;
}

std::vector<double> Message::numbers(const char* key) const {
  std::vector<double> values;
  for (const Value& value : field(json_->value, key, &Value::is_array, "a list of numbers")) {
    if (!value.is_number()) refuse(key, "a list of numbers");
    values.push_back(value.get<double>());
  }
  return values;
}

std::vector<std::string> Message::texts(const char* key) const {
  std::vector<std::string> values;
  for (const Value& value : field(json_->value, key, &Value::is_array, "a list of strings")) {
    if (!value.is_string()) refuse(key, "a list of strings");
    values.push_back(value.get<std::string>());
  }
  return values;
}

}  // namespace errand::protocol
