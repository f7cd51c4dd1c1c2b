#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace errand::connection {

// The value of a $n. It converts implicitly, so a call reads query(sql, {name, 3, 0.5, bytes}).
// The server infers the type from the statement; add a cast there where it cannot.
class Parameter {
 public:
  Parameter(std::nullopt_t) {}
  Parameter(std::string_view text);
  Parameter(const std::string& text) : Parameter(std::string_view(text)) {}
  Parameter(const char* text) : Parameter(std::string_view(text)) {}
  Parameter(bool value) : value_(value ? "t" : "f") {}
  Parameter(double value);
  template <std::integral Integer>
  Parameter(Integer value) : value_(std::to_string(value)) {}

  // Sent in binary: a bytea, or a geometry as WKB.
  Parameter(std::span<const uint8_t> bytes)
      : value_(std::string(bytes.begin(), bytes.end())), binary_(true) {}
  Parameter(const std::vector<uint8_t>& bytes) : Parameter(std::span(bytes)) {}

  // One-dimensional arrays.
  Parameter(const std::vector<double>& values);
  Parameter(const std::vector<float>& values);
  Parameter(const std::vector<int32_t>& values);
  Parameter(const std::vector<int64_t>& values);
  Parameter(const std::vector<std::string>& values);

  template <typename Value>
  Parameter(const std::optional<Value>& value)
      : Parameter(value ? Parameter(*value) : Parameter(std::nullopt)) {}

  const std::optional<std::string>& value() const { return value_; }
  bool binary() const { return binary_; }

 private:
  std::optional<std::string> value_;
  bool binary_ = false;
};

using Parameters = std::vector<Parameter>;

}  // namespace errand::connection
