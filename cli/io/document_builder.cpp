#include "cli/io/document_builder.h"

#include <fmt/format.h>

#include "cli/io/file.h"

namespace errand::cli {
namespace {

constexpr size_t kMostDocumentValues = 4'000'000;
constexpr size_t kMostAliasBytes = 32 * kMebibyte;

}  // namespace

Error DocumentBuilder::too_deep(size_t line) const {
  return file_error(*path_, line, fmt::format("nested deeper than the limit of {} levels", kMostDepth));
}

Node DocumentBuilder::make_node(Node::Kind kind, size_t line) {
  if (++values_ > kMostDocumentValues) {
    throw file_error(*path_, line, fmt::format("more than the limit of {} values", kMostDocumentValues));
  }
  Node node;
  node.kind_ = kind;
  node.line_ = line;
  node.path_ = path_;
  return node;
}

void DocumentBuilder::scalar(Node::Kind kind, std::string text, size_t line, size_t anchor) {
  if (text.find('\0') != std::string::npos) throw file_error(*path_, line, "text holds a zero character");
  Node node = make_node(kind, line);
  node.text_ = std::move(text);
  add(std::move(node), anchor);
}

void DocumentBuilder::open(Node::Kind kind, size_t line, size_t anchor) {
  if (open_.size() == kMostDepth) throw too_deep(line);
  open_.push_back({make_node(kind, line), anchor, std::nullopt});
}

void DocumentBuilder::close() {
  OpenNode closed = std::move(open_.back());
  open_.pop_back();
  add(std::move(closed.node), closed.anchor);
}

void DocumentBuilder::alias(size_t anchor, size_t line) {
  const auto found = anchors_.find(anchor);
  if (found == anchors_.end()) throw file_error(*path_, line, "an alias refers to a value that holds it");
  charge_copy(found->second, open_.size(), line);
  add(found->second, 0);
}

void DocumentBuilder::charge_copy(const Node& node, size_t depth, size_t line) {
  if (depth > kMostDepth) throw too_deep(line);
  copied_bytes_ += sizeof(Node) + node.key_.size() + node.text_.size();
  if (copied_bytes_ > kMostAliasBytes) {
    throw file_error(*path_, line,
                     fmt::format("aliases expand past the limit of {} MiB", kMostAliasBytes / kMebibyte));
  }
  for (const Node& item : node.items_) charge_copy(item, depth + 1, line);
}

void DocumentBuilder::add(Node node, size_t anchor) {
  if (anchor != 0) {
    charge_copy(node, 0, node.line_);
    anchors_[anchor] = node;
  }
  if (open_.empty()) {
    root_ = std::move(node);
    return;
  }
  OpenNode& parent = open_.back();
  if (parent.node.kind_ == Node::Kind::map) {
    if (!parent.next_key) {
      parent.next_key = node.text();
      return;
    }
    node.key_ = std::move(*parent.next_key);
    parent.next_key.reset();
  }
  parent.node.items_.push_back(std::move(node));
}

Node DocumentBuilder::finish() {
  if (root_.kind_ == Node::Kind::null) throw file_error(*path_, 0, "the file is empty");
  return std::move(root_);
}

}  // namespace errand::cli
