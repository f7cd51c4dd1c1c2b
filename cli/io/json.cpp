#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "cli/io/document.h"
#include "cli/io/document_builder.h"
#include "cli/io/file.h"
#include "cli/io/title_line.h"
#include "cli/io/words.h"

namespace errand::cli {
namespace {

using Json = nlohmann::json;

// The parser reports no positions with its events, but how far it has read tells the line.
class LineCounter : public std::stringbuf {
 public:
  explicit LineCounter(const std::string& text) : std::stringbuf(text, std::ios::in), counted_(eback()) {}

  size_t line() {
    // The last character read may be the line end that closed a number.
    for (; gptr() - counted_ > 1; ++counted_) line_ += *counted_ == '\n' ? 1 : 0;
    return line_;
  }

  // The end of what has been read, within one line and in whole characters.
  std::string_view just_read() const {
    const char* start = gptr() - std::min(gptr() - eback(), std::ptrdiff_t{40});
    const char* end = gptr();
    const auto continues = [&](const char* at) { return at < egptr() && (*at & 0xC0) == 0x80; };
    while (continues(start)) ++start;
    while (continues(end)) ++end;
    const std::string_view read = trim({start, end});
    return trim(read.substr(read.rfind('\n') + 1));
  }

 private:
  const char* counted_;
  size_t line_ = 1;
};

class JsonEvents : public Json::json_sax_t {
 public:
  JsonEvents(DocumentBuilder& builder, LineCounter& input, const std::string& path)
      : builder_(builder), input_(input), path_(path) {}

  bool null() override { return scalar(Node::Kind::null, ""); }
  bool boolean(bool value) override { return scalar(Node::Kind::word, value ? "true" : "false"); }
  bool number_integer(int64_t value) override { return scalar(Node::Kind::word, std::to_string(value)); }
  bool number_unsigned(uint64_t value) override { return scalar(Node::Kind::word, std::to_string(value)); }
  bool number_float(double /*value*/, const std::string& text) override {
    return scalar(Node::Kind::word, text);
  }
  bool string(std::string& text) override { return scalar(Node::Kind::string, text); }
  bool key(std::string& text) override { return string(text); }
  bool binary(Json::binary_t& /*bytes*/) override { return false; }
  bool start_object(size_t /*size*/) override { return open(Node::Kind::map); }
  bool end_object() override { return close(); }
  bool start_array(size_t /*size*/) override { return open(Node::Kind::list); }
  bool end_array() override { return close(); }

  bool parse_error(size_t /*offset*/, const std::string& /*token*/, const Json::exception& error) override {
    // The library's message has its own position before the reason, and the whole token after it.
    std::string_view reason = error.what();
    const size_t dash = reason.find(" - ");
    reason.remove_prefix(dash != std::string_view::npos ? dash + 3 : reason.find("] ") + 2);
    reason = reason.substr(0, std::min(reason.find("; last read"), size_t{100}));
    throw file_error(path_, input_.line(),
                     fmt::format("not valid JSON near {}: {}", excerpt(input_.just_read()), reason));
  }

 private:
  bool scalar(Node::Kind kind, std::string text) {
    builder_.scalar(kind, std::move(text), input_.line());
    return true;
  }
  bool open(Node::Kind kind) {
    builder_.open(kind, input_.line());
    return true;
  }
  bool close() {
    builder_.close();
    return true;
  }

  DocumentBuilder& builder_;
  LineCounter& input_;
  const std::string& path_;
};

}  // namespace

Node parse_json(const std::string& text, const std::string& path) {
  DocumentBuilder builder(path);
  if (!trim(text).empty()) {
    LineCounter input(text);
    std::istream stream(&input);
    JsonEvents events(builder, input, path);
    Json::sax_parse(stream, &events, Json::input_format_t::json, /*strict=*/true, /*ignore_comments=*/true);
  }
  return builder.finish();
}

Node read_json(const std::string& path, const std::string& encoding) {
  std::string text = read_text(path, encoding);
  blank_title_line(text, "{[", path);
  return parse_json(text, path);
}

}  // namespace errand::cli
