#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <sstream>

#include "cli/io/document.h"
#include "cli/io/document_builder.h"
#include "cli/io/file.h"
#include "cli/io/title_line.h"

namespace errand::cli {
namespace {

constexpr size_t kYamlFileLimit = 16 * kMebibyte;

size_t line_of(const YAML::Mark& mark) {
  return mark.is_null() ? 0 : static_cast<size_t>(mark.line) + 1;
}

class YamlEvents : public YAML::EventHandler {
 public:
  explicit YamlEvents(DocumentBuilder& builder) : builder_(builder) {}

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    builder_.scalar(Node::Kind::null, "", line_of(mark), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    builder_.alias(anchor, line_of(mark));
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    builder_.scalar(tag == "?" ? Node::Kind::word : Node::Kind::string, value, line_of(mark), anchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    builder_.open(Node::Kind::list, line_of(mark), anchor);
  }
  void OnSequenceEnd() override { builder_.close(); }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    builder_.open(Node::Kind::map, line_of(mark), anchor);
  }
  void OnMapEnd() override { builder_.close(); }

 private:
  DocumentBuilder& builder_;
};

// yaml-cpp queues every token of a nest of brackets before it reports the first. The count here is rough, as
// it takes no notice of quotes and comments, so it allows far more than the builder does.
void refuse_bracket_flood(const std::string& text, const DocumentBuilder& builder) {
  size_t depth = 0;
  size_t line = 1;
  for (const char c : text) {
    if (c == '\n') ++line;
    if ((c == ']' || c == '}') && depth > 0) --depth;
    if ((c == '[' || c == '{') && ++depth > 100 * DocumentBuilder::kMostDepth) throw builder.too_deep(line);
  }
}

// Two faults that cannot be seen in an editor, and that the parser's message does not name.
std::string invisible_cause(std::string_view text, const YAML::Mark& mark) {
  const size_t at = std::min(static_cast<size_t>(std::max(mark.pos, 0)), text.size());
  const std::string_view line = text.substr(text.substr(0, at).rfind('\n') + 1);
  if (line.substr(0, line.find_first_not_of(" \t")).find('\t') != std::string_view::npos) {
    return "The line is indented with a tab. YAML takes only spaces.";
  }
  return text.find(":\u00A0") == std::string_view::npos
             ? ""
             : "A colon in this file is followed by a no-break space. YAML takes only plain spaces.";
}

}  // namespace

Node parse_yaml(std::string text, const std::string& path) {
  DocumentBuilder builder(path);
  if (text.size() > kYamlFileLimit) {
    throw file_error(path, 0, fmt::format("larger than the limit of {} MiB", kYamlFileLimit / kMebibyte));
  }
  refuse_bracket_flood(text, builder);
  blank_title_line(text, "{[:", path);
  try {
    std::istringstream stream(text);
    YamlEvents events(builder);
    YAML::Parser(stream).HandleNextDocument(events);
  } catch (const YAML::Exception& error) {
    throw file_error(path, line_of(error.mark), fmt::format("not valid YAML: {}", error.msg),
                     invisible_cause(text, error.mark));
  }
  return builder.finish();
}

Node read_yaml(const std::string& path, const std::string& encoding) {
  return parse_yaml(read_text(path, encoding, kYamlFileLimit), path);
}

}  // namespace errand::cli
