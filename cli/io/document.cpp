#include "cli/io/document.h"

#include <fmt/format.h>

#include <cmath>

#include "cli/io/decimal.h"
#include "cli/io/file.h"
#include "cli/io/words.h"

namespace errand::cli {

const Node* Node::find(std::string_view key) const {
  if (kind_ != Kind::map) throw unexpected("keys and values");
  const Node* exact = nullptr;
  const Node* other_case = nullptr;
  const Node* merged = nullptr;
  for (const Node& item : items_) {
    if (item.key_ == key) {
      // Parsers disagree on whether the first or the last counts.
      if (exact != nullptr && to_json(*exact) != to_json(item)) {
        throw item.error(fmt::format("{} was given another value on line {}", key, exact->line_));
      }
      exact = &item;
    } else if (item.key_.size() == key.size() && ascii_lower(item.key_) == ascii_lower(key)) {
      other_case = &item;
    } else if (item.key_ == "<<" && item.kind_ == Kind::map) {
      merged = &item;
    }
  }
  const Node* found = exact != nullptr ? exact : other_case;
  if (found == nullptr) return merged == nullptr ? nullptr : merged->find(key);
  return found->kind_ == Kind::null ? nullptr : found;
}

const Node& Node::operator[](std::string_view key) const {
  const Node* found = find(key);
  if (found == nullptr) {
    throw error(key_.empty() ? fmt::format("{} is missing", key)
                             : fmt::format("{} has no {}", excerpt(key_), key));
  }
  return *found;
}

std::span<const Node> Node::items(size_t least) const {
  if (kind_ == Kind::word || kind_ == Kind::string) throw unexpected("a list");
  if (items_.size() < least) throw unexpected(fmt::format("a list of at least {}", least));
  return items_;
}

std::span<const Node> Node::items_of(std::string_view key) const {
  const Node* found = find(key);
  return found == nullptr ? std::span<const Node>() : found->items();
}

const std::string& Node::text() const {
  if (kind_ == Kind::list || kind_ == Kind::map) throw unexpected("a single value");
  return text_;
}

std::string Node::name() const {
  return composed(trim(text()));
}

double Node::number() const {
  if (const std::optional<double> plain = parse_number(text_)) return *plain;
  const DecimalReadings readings = read_decimal(text_);
  if (readings.with_point || !readings.with_comma) throw unexpected("a number");
  return *readings.with_comma;
}

int64_t Node::integer() const {
  if (const std::optional<int64_t> plain = parse_integer(text_)) return *plain;
  // GIS programs write 7.0 for 7.
  const std::optional<double> value = parse_number(text_);
  if (!value || std::abs(*value) > 1e15 || *value != std::floor(*value)) throw unexpected("a whole number");
  return static_cast<int64_t>(*value);
}

bool Node::boolean() const {
  const std::string word = ascii_lower(trim(text_));
  if (word == "true" || word == "yes" || word == "on" || word == "y") return true;
  if (word == "false" || word == "no" || word == "off" || word == "n") return false;
  const std::optional<double> value = parse_number(word);
  if (!value) throw unexpected("true or false");
  return *value != 0;
}

Error Node::error(std::string_view message, std::string hint) const {
  return file_error(*path_, line_, message, std::move(hint));
}

Error Node::unexpected(std::string_view wanted) const {
  std::string found = excerpt(text_);
  if (kind_ == Kind::null) found = "nothing";
  if (kind_ == Kind::list) found = fmt::format("a list of {}", items_.size());
  if (kind_ == Kind::map) found = "keys and values";
  return error(fmt::format("expected {}{}, but found {}", wanted, key_.empty() ? "" : " for " + key_, found));
}

std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (static_cast<unsigned char>(c) < ' ') {
      quoted += fmt::format("\\u{:04x}", static_cast<int>(c));
      continue;
    }
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c;
  }
  return quoted + '"';
}

std::string to_json(const Node& node) {
  if (node.kind() == Node::Kind::null) return "null";
  if (node.kind() == Node::Kind::word) return node.text();
  if (node.kind() == Node::Kind::string) return json_string(node.text());
  const bool is_map = node.kind() == Node::Kind::map;
  std::string inner;
  for (const Node& item : node.items()) {
    if (!inner.empty()) inner += ',';
    if (is_map) inner += json_string(item.key()) + ':';
    inner += to_json(item);
  }
  return is_map ? '{' + inner + '}' : '[' + inner + ']';
}

}  // namespace errand::cli
