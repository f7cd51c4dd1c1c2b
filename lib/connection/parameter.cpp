#include "lib/connection/parameter.h"

#include <array>
#include <charconv>

#include "lib/connection/server_error.h"

namespace errand::connection {
namespace {

// The shortest text that reads back as the same number, whatever the locale.
template <typename Number>
std::string element_text(Number value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

std::string element_text(const std::string& text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

template <typename Element>
std::string array_text(const std::vector<Element>& values) {
  std::string text = "{";
  for (const Element& value : values) {
    if (text.size() > 1) text += ',';
    text += element_text(value);
  }
  return text + '}';
}

}  // namespace

Parameter::Parameter(std::string_view text) : value_(text) {
  // libpq would silently cut the text short there.
  if (text.find('\0') != std::string_view::npos) throw ServerError("text contains a zero byte", "22021");
}

Parameter::Parameter(double value) : value_(element_text(value)) {}
Parameter::Parameter(const std::vector<double>& values) : value_(array_text(values)) {}
Parameter::Parameter(const std::vector<float>& values) : value_(array_text(values)) {}
Parameter::Parameter(const std::vector<int32_t>& values) : value_(array_text(values)) {}
Parameter::Parameter(const std::vector<int64_t>& values) : value_(array_text(values)) {}
Parameter::Parameter(const std::vector<std::string>& values) : Parameter(array_text(values)) {}

}  // namespace errand::connection
