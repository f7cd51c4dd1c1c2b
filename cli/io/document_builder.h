#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/io/document.h"

namespace errand::cli {

// Makes a Node of a parser's events, and holds the limits that YAML and JSON share. In a map, keys and values
// take turns. An `anchor` of 0 means none.
class DocumentBuilder {
 public:
  static constexpr size_t kMostDepth = 64;

  explicit DocumentBuilder(const std::string& path) : path_(std::make_shared<const std::string>(path)) {}

  void scalar(Node::Kind kind, std::string text, size_t line, size_t anchor = 0);
  void open(Node::Kind kind, size_t line, size_t anchor = 0);
  void close();
  void alias(size_t anchor, size_t line);
  Node finish();

  Error too_deep(size_t line) const;

 private:
  struct OpenNode {
    Node node;
    size_t anchor;
    std::optional<std::string> next_key;
  };

  Node make_node(Node::Kind kind, size_t line);
  void add(Node node, size_t anchor);
  void charge_copy(const Node& node, size_t depth, size_t line);

  std::shared_ptr<const std::string> path_;
  std::vector<OpenNode> open_;
  std::map<size_t, Node> anchors_;
  Node root_;
  size_t values_ = 0;
  size_t copied_bytes_ = 0;
};

}  // namespace errand::cli
