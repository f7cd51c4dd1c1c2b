#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lib/base/error.h"

namespace errand::cli {

// A value of a YAML or JSON file. Asking for what it is not throws an error that names the file and line.
class Node {
 public:
  // A `word` is a scalar without quotes: in JSON a number, true or false.
  enum class Kind : uint8_t { null, word, string, list, map };

  Kind kind() const { return kind_; }
  size_t line() const { return line_; }
  // What its parent calls it, if that is a map.
  const std::string& key() const { return key_; }

  // A map's value, or nullptr if it is absent or null. Where no key matches exactly, case is ignored.
  const Node* find(std::string_view key) const;
  const Node& operator[](std::string_view key) const;
  // The elements of a list, of which there must be `least`, or the values of a map.
  std::span<const Node> items(size_t least = 0) const;
  // The same for a key that may be absent.
  std::span<const Node> items_of(std::string_view key) const;

  // As written, so that 00123 stays 00123. Empty for null.
  const std::string& text() const;
  // The same without blanks around it, and with its accents composed.
  std::string name() const;
  double number() const;
  int64_t integer() const;
  bool boolean() const;

  Error error(std::string_view message, std::string hint = {}) const;

 private:
  friend class DocumentBuilder;

  Error unexpected(std::string_view wanted) const;

  Kind kind_ = Kind::null;
  size_t line_ = 0;
  std::string key_;
  std::string text_;
  std::vector<Node> items_;
  std::shared_ptr<const std::string> path_;
};

// `text` comes from read_text; `path` is for messages. Deep nesting and alias bombs are refused.
Node parse_yaml(std::string text, const std::string& path);
Node parse_json(const std::string& text, const std::string& path);
Node read_yaml(const std::string& path, const std::string& encoding);
Node read_json(const std::string& path, const std::string& encoding);

// A value from parse_json as JSON again.
std::string to_json(const Node& node);
// In double quotes, which serves in YAML as well.
std::string json_string(std::string_view text);

}  // namespace errand::cli
